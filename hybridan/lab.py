"""Where a study gets its draws: all at once for a script, or a slice at a time for a page.

A study is a plain function that takes a lab. On a page it is simply called again and again, and
gets further each time, because what it has asked for before comes from the cache.
"""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from hybridan._arrays import Real
from hybridan.cache import Cache, Folder
from hybridan.chunks import Progress, sample
from hybridan.engine import Plan
from hybridan.montecarlo import open_cache
from hybridan.results import Simulation
from hybridan.runs import Probe, Run, Slice, batches
from hybridan.scenario import Scenario

Result = TypeVar("Result")


class Lab(Protocol):
    """A source of samples, all from one seed."""

    seed: int

    def rates(self, draws: range, *groups: Sequence[Scenario]) -> Real:
        """The groups' rates, one after another, laid out as `Plan.run` gives them.

        A group is a list of scenarios that are best computed together.
        """

    def probe(self, draws: range, probe: Probe) -> Real:
        """A probe's results."""


@dataclass
class DirectLab:
    """Computes whatever it is asked for, however long that takes."""

    seed: int
    executor: Executor | None = None
    progress: Progress | None = None
    cache: Folder | None = None

    @cached_property
    def _opened(self) -> Cache | None:
        return open_cache(self.cache)

    def rates(self, draws: range, *groups: Sequence[Scenario]) -> Real:
        plan = Plan([scenario for group in groups for scenario in group])
        return sample(plan, self.seed, draws, self.executor, self.progress, self._opened)

    def probe(self, draws: range, probe: Probe) -> Real:
        return sample(probe, self.seed, draws, self.executor, self.progress, self._opened)


def simulations(scenarios: Sequence[Scenario], draws: range, lab: Lab) -> list[Simulation]:
    """Each scenario's averages, on the same draws."""
    samples = lab.rates(draws, scenarios)
    return [
        Simulation.of(samples[:, column], scenario=scenario, seed=lab.seed)
        for column, scenario in enumerate(scenarios)
    ]


class OutOfTime(Exception):
    """The slice has ended. What was computed is in the cache."""


class SlicedLab:
    """Works until its slice ends, and then raises `OutOfTime` for anything not in the cache."""

    def __init__(self, seed: int, cache: Cache, work: Slice) -> None:
        self.seed, self._cache, self._slice = seed, cache, work

    def rates(self, draws: range, *groups: Sequence[Scenario]) -> Real:
        plans = [plan for group in groups for plan in batches(tuple(group))]
        samples = np.concatenate(self._samples(draws, plans), axis=1)
        dealt = [scenario for plan in plans for scenario in plan.scenarios]
        columns = {scenario: column for column, scenario in enumerate(dealt)}
        return samples[:, [columns[scenario] for group in groups for scenario in group]]

    def probe(self, draws: range, probe: Probe) -> Real:
        return self._samples(draws, [probe])[0]

    def _samples(self, draws: range, experiments: Sequence[Plan | Probe]) -> list[Real]:
        runs = [Run(each, self.seed, self._cache, draws.start) for each in experiments]
        if not self._slice.advance(runs, len(draws)):
            raise OutOfTime
        return [run.samples[: len(draws)] for run in runs]


class Climb(NamedTuple, Generic[Result]):
    """How far a study has come."""

    result: Result | None
    trials: int
    done: bool


def climb(
    study: Callable[[int], Result],
    ladder: Iterable[int],
    is_enough: Callable[[Result], bool] = lambda _: False,
) -> Climb[Result]:
    """Repeat a study with more and more draws, until it is good enough or the time runs out."""
    result, reached = None, 0
    for trials in ladder:
        try:
            result, reached = study(trials), trials
        except OutOfTime:
            return Climb(result, reached, done=False)
        if is_enough(result):
            break
    return Climb(result, reached, done=True)
