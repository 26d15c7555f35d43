"""Average rates over random channels."""

import os
from collections.abc import Iterable
from concurrent.futures import Executor

import numpy as np

from hybridan.cache import Cache, Folder
from hybridan.channels import SEED
from hybridan.chunks import Progress, sample
from hybridan.engine import Plan
from hybridan.parameters import Choice, Number, quote
from hybridan.results import Simulation, Sweep
from hybridan.scenario import AXES, Scenario, check_scenario

TRIALS = Number(
    name="trials",
    label="channel draws",
    default=200,
    whole=True,
    limits=(1, 10**8),
    page_limits=(2, 8192),
)
AXIS = Choice(
    name="axis",
    label="the parameter to vary",
    default="theta",
    options={name: parameter.label for name, parameter in AXES.items()},
)


def simulate(
    scenario: Scenario,
    trials: int = TRIALS.default,
    seed: int = SEED.default,
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
    cache: Folder | None = None,
) -> Simulation:
    """Average the exact rates over `trials` random channels.

    Draw i depends on `seed` and i alone, so an `executor` changes the speed and nothing else.
    With a `cache` folder, a run that was interrupted goes on where it stopped.

    >>> result = simulate(Scenario(), trials=50)
    >>> round(result.secrecy.mean), result.secrecy.samples.shape
    (8, (50,))
    """
    check_scenario(scenario)
    trials, seed = TRIALS.check(trials), SEED.check(seed)
    samples = sample(Plan([scenario]), seed, range(trials), executor, progress, open_cache(cache))
    return Simulation.of(samples[:, 0], scenario=scenario, seed=seed)


def sweep(
    scenario: Scenario,
    axis: str,
    values: Iterable[float],
    trials: int = TRIALS.default,
    seed: int = SEED.default,
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
    cache: Folder | None = None,
) -> Sweep:
    """`simulate` at each of the `values` of one parameter, on the same draws.

    `axis` is any numeric field, or `snr_db`, which sets Bob's SNR and keeps Eve's offset from it.

    >>> sweep(Scenario(), "n_a", [10, 20], trials=50).secrecy.mean.round()
    array([ 8., 10.])
    """
    check_scenario(scenario)
    axis, trials, seed = AXIS.check(axis), TRIALS.check(trials), SEED.check(seed)
    try:
        listed = [] if isinstance(values, str) else list(values)
    except TypeError:
        listed = []
    if not listed:
        raise ValueError(f"values must be a list of one or more numbers, not {quote(values)}.")
    points = [scenario.at(axis, value) for value in listed]
    samples = sample(Plan(points), seed, range(trials), executor, progress, open_cache(cache))
    positions = np.array([getattr(point, axis) for point in points])
    return Sweep.of(samples, scenario=scenario, seed=seed, axis=axis, values=positions)


def open_cache(folder: Folder | None) -> Cache | None:
    """The cache in a folder, if one is given."""
    if folder is not None and not isinstance(folder, str | os.PathLike):
        raise ValueError(f"cache must be the path of a folder, not {quote(folder)}.")
    return Cache.from_environment(folder) if folder else None
