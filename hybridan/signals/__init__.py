"""Real symbols through the real chain of equation (1). No rate formula is used here."""

from hybridan.signals.transmission import Transmission, transmit

__all__ = ["Transmission", "transmit"]
