"""Rough costs of the engine's steps, in seconds on one ordinary core, and its size limit."""

from hybridan.scenario import Scenario

MAX_ORDER = 12288
"""The largest N·(N_s + N_E) with temporal noise. It takes about 5 GB."""

_MAX_ENTRIES = 2**27
_CALL = 4e-5


def dense_order(scenario: Scenario) -> int:
    """The order of the Gram matrix behind the temporal noise."""
    return scenario.n_fft * (scenario.n_s + scenario.n_e)


def check_size(scenario: Scenario, temporal: bool) -> None:
    """Refuse, before anything is allocated, a scenario that would exhaust the memory."""
    if temporal and dense_order(scenario) > MAX_ORDER:
        raise ValueError(
            f"n_fft·(n_s + n_e) must be at most {MAX_ORDER} when there is temporal noise, not "
            f"{scenario.n_fft}·({scenario.n_s} + {scenario.n_e}) = {dense_order(scenario)}."
        )
    antennas = scenario.n_b + scenario.n_e
    entries = scenario.n_fft * antennas**2 + (scenario.nu + 1) * antennas * scenario.n_a
    if entries > _MAX_ENTRIES:
        raise ValueError(
            f"n_fft·(n_b + n_e)² + (nu + 1)·(n_b + n_e)·n_a must be at most {_MAX_ENTRIES}, "
            f"not {entries}."
        )


def preparation(scenario: Scenario, temporal: bool) -> float:
    """Drawing a channel and preparing its covariances."""
    antennas = scenario.n_b + scenario.n_e
    lags = 2e-10 * (antennas * (scenario.nu + 1)) ** 2 * scenario.n_a
    blocks = 8 * _CALL + lags + _blocks(scenario.n_fft, antennas)
    return blocks + temporal * 2 * _factorisation(dense_order(scenario))


def point(receiver: str, n_fft: int, n_e: int) -> float:
    """Eve's rate at one setting of the powers."""
    return 2 * (_factorisation(n_fft * n_e) if receiver == "joint" else _blocks(n_fft, n_e))


def line(n_fft: int, n_e: int) -> float:
    """The joint receiver's rate at every point of a line."""
    return 6 * point("joint", n_fft, n_e)


def _factorisation(order: int) -> float:
    return _CALL + 5e-9 * order**2 + 4e-11 * order**3


def _blocks(count: int, order: int) -> float:
    return _CALL + 2e-8 * count * order**2
