"""Keeps a worker's memory near what it really uses."""

import ctypes
import sys

_trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def hand_back() -> None:
    """Return freed pages to the system. glibc keeps those that lie between blocks still in use."""
    if _trim:
        _trim(0)
