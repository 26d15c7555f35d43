"""Channel taps: random ones that can be drawn again, and the checks on a user's own."""

import math

import numpy as np
from numpy.typing import ArrayLike

from hybridan._arrays import Complex
from hybridan.parameters import Number
from hybridan.scenario import Scenario

SEED = Number(name="seed", label="random seed", default=0, whole=True, limits=(0, 2**32 - 1))
_INDEX = Number(name="index", label="number of the draw", default=0, whole=True, limits=(0, 2**53))
_BOB, _EVE = 0, 1
_WEAKEST_STREAM = 1e-5
"""The smallest singular value, relative to the largest, that still counts as a stream."""


def draw_channels(scenario: Scenario, *, seed: int = 0, index: int = 0) -> tuple[Complex, Complex]:
    """Bob's and Eve's taps in draw `index` of a simulation, each as [tap, receive, transmit].

    Taps are independent CN(0, σ²). A link between two antennas keeps its taps when antennas are
    added anywhere, which is what makes curves over N_A and N_E smooth.

    >>> h, g = draw_channels(Scenario(n_e=3))
    >>> h.shape, g.shape
    ((17, 2, 10), (17, 3, 10))
    """
    seed, index = SEED.check(seed), _INDEX.check(index)

    def taps(receiver: int, antennas: int, variance: float) -> Complex:
        # One stream for each receive antenna, read one transmit antenna after another.
        parts = np.empty((antennas, scenario.n_a, scenario.nu + 1, 2))
        for antenna, row in enumerate(parts):
            stream = np.random.SeedSequence(seed, spawn_key=(index, receiver, antenna))
            np.random.Generator(np.random.PCG64(stream)).standard_normal(out=row)
        parts *= math.sqrt(variance / 2)
        return parts.view(np.complex128)[..., 0].transpose(2, 0, 1)

    return taps(_BOB, scenario.n_b, scenario.var_b), taps(_EVE, scenario.n_e, scenario.var_e)


def frequency_response(taps: Complex, n_fft: int) -> Complex:
    """Σ_l taps[l]·ω^(kl) on each subcarrier k, equation (57)."""
    spectrum = np.fft.fft(taps[:n_fft], n_fft, axis=0)
    if len(taps) > n_fft:  # ν = N: the last tap has turned a full circle
        spectrum += taps[n_fft]
    return spectrum


def check_bob_taps(scenario: Scenario, h: ArrayLike) -> Complex:
    """Bob's taps as an array, if they can carry the scenario's streams on every subcarrier."""
    taps = _check_taps("h", h, scenario, "n_b")
    strengths = np.linalg.svd(frequency_response(taps, scenario.n_fft), compute_uv=False)
    too_weak = strengths[:, scenario.n_s - 1] <= _WEAKEST_STREAM * strengths.max()
    if too_weak.any():
        raise ValueError(
            f"h must have rank n_s = {scenario.n_s} on every subcarrier, or the precoders are "
            f"undefined; on subcarrier {too_weak.argmax()} its rank is lower."
        )
    return taps


def check_eve_taps(scenario: Scenario, g: ArrayLike) -> Complex:
    """Eve's taps as an array, if they fit the scenario."""
    return _check_taps("g", g, scenario, "n_e")


def _check_taps(name: str, value: ArrayLike, scenario: Scenario, antennas: str) -> Complex:
    shape = (scenario.nu + 1, getattr(scenario, antennas), scenario.n_a)
    wanted = f"{name} must be an array of shape (nu + 1, {antennas}, n_a) = {shape}"
    try:
        taps = np.asarray(value, dtype=np.complex128)
    except (TypeError, ValueError):
        raise ValueError(f"{wanted} that holds only numbers.") from None
    if taps.shape != shape:
        raise ValueError(f"{wanted}, not {taps.shape}.")
    if not np.isfinite(taps).all():
        raise ValueError(f"{name} must be finite, but it holds NaN or infinity.")
    return taps
