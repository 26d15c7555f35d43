"""Experiments whose draws accumulate in the cache, a slice of time after another."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from hybridan._arrays import Real
from hybridan.cache import Cache, cache_key
from hybridan.engine import Plan
from hybridan.engine.memo import Memo
from hybridan.engine.threads import one_blas_thread
from hybridan.scenario import Scenario

FIRST_DRAWS = 2  # the fewest that have an interval
_FIRST_ANSWER_SECONDS = 0.3
_STEP_SECONDS = 0.015
_BATCH_SECONDS = 0.4
_WORTH_SPLITTING = 0.8  # points that share nearly all their work stay together


class Experiment(Protocol):
    """Something to measure on each draw. Its `repr` says everything that affects the result."""

    @property
    def seconds(self) -> float:
        """A rough time for one draw."""

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of one draw's result."""

    def run(self, seed: int, draws: range, memo: Memo | None = None) -> Real:
        """The results, with the draws along the first axis."""


@dataclass(frozen=True, repr=False)
class Probe:
    """An experiment other than the exact rates: `measure(scenario, seed, index)`."""

    measure: Callable[[Scenario, int, int], ArrayLike]
    scenario: Scenario
    shape: tuple[int, ...]
    seconds: float

    def run(self, seed: int, draws: range, memo: Memo | None = None) -> Real:
        with one_blas_thread():
            return np.array([self.measure(self.scenario, seed, index) for index in draws], float)

    def __repr__(self) -> str:
        return f"Probe({self.measure.__module__}.{self.measure.__qualname__}, {self.scenario})"


@lru_cache(maxsize=1024)
def batches(scenarios: tuple[Scenario, ...]) -> tuple[Plan, ...]:
    """Deal scenarios into plans so that no single draw makes a slice too long."""
    plan = Plan(scenarios)
    if plan.seconds > _BATCH_SECONDS and len(scenarios) > 1:
        halves = scenarios[::2], scenarios[1::2]
        if max(Plan(half).seconds for half in halves) < _WORTH_SPLITTING * plan.seconds:
            return batches(halves[0]) + batches(halves[1])
    return (plan,)


class Run:
    """One experiment's samples, from draw `first` on."""

    def __init__(self, experiment: Experiment, seed: int, cache: Cache, first: int = 0) -> None:
        self.experiment, self._seed, self._cache, self._first = experiment, seed, cache, first
        self._key = cache_key(experiment, seed, first)
        self.samples = cache.load(self._key).reshape(-1, *experiment.shape)
        self._saved = self.trials

    @property
    def trials(self) -> int:
        """The number of draws so far."""
        return len(self.samples)

    def grow(self, target: int) -> None:
        """Take one short step towards `target` draws."""
        step = max(int(_STEP_SECONDS / self.experiment.seconds), 1)
        draws = range(self._first + self.trials, self._first + min(self.trials + step, target))
        fresh = self.experiment.run(self._seed, draws, self._cache.memo)
        self.samples = np.concatenate([self.samples, fresh])

    def save(self) -> None:
        """Store whatever is new."""
        if self.trials > self._saved:
            self._cache.save(self._key, self.samples)
            self._saved = self.trials


class Slice:
    """A short time to work in. It always allows one step, so that there is always progress."""

    def __init__(self, seconds: float) -> None:
        self._start, self._seconds, self._worked = time.perf_counter(), seconds, False

    def advance(self, runs: Sequence[Run], target: int) -> bool:
        """Bring the runs up to `target` draws, side by side. False if the time runs out first."""
        try:
            while behind := [run for run in runs if run.trials < target]:
                run = min(behind, key=lambda run: run.trials // FIRST_DRAWS)
                allowed = self._seconds
                if run.trials < FIRST_DRAWS:
                    allowed = max(allowed, _FIRST_ANSWER_SECONDS)
                expected = time.perf_counter() - self._start + run.experiment.seconds
                if self._worked and expected > allowed:
                    return False
                run.grow(target)
                self._worked = True
            return True
        finally:
            for run in runs:
                run.save()
