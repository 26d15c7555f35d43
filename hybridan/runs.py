"""Experiments whose draws accumulate in the cache, a slice of time after another."""

import math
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
_FIRST_STEP_DRAWS = 3
_STEP_SECONDS = 0.015
_BATCH_SECONDS = 0.4
_WORTH_SPLITTING = 0.8  # points that share nearly all their work stay together...
LONGEST_STEP_SECONDS = 1.0  # ...unless one draw of them would take longer than this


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


@lru_cache(maxsize=256)
def batches(scenarios: tuple[Scenario, ...]) -> tuple[Plan, ...]:
    """Deal scenarios into plans so that no single draw makes a slice too long."""
    plan = Plan(scenarios)
    if plan.seconds > _BATCH_SECONDS and len(scenarios) > 1:
        halves = scenarios[::2], scenarios[1::2]
        shorter = max(Plan(half).seconds for half in halves)
        if shorter < _WORTH_SPLITTING * plan.seconds or plan.seconds > LONGEST_STEP_SECONDS:
            return batches(halves[0]) + batches(halves[1])
    return (plan,)


def seconds_per_draw(scenarios: tuple[Scenario, ...]) -> float:
    """A rough time for one draw of all the scenarios, when it is done in slices."""
    return sum(plan.seconds for plan in batches(scenarios))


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
        if not self.trials:
            step = min(step, _FIRST_STEP_DRAWS)
        draws = range(self._first + self.trials, self._first + min(self.trials + step, target))
        fresh = self.experiment.run(self._seed, draws, self._cache.memo)
        self.samples = np.concatenate([self.samples, fresh])

    def save(self) -> None:
        """Store whatever is new."""
        if self.trials > self._saved:
            self._cache.save(self._key, self.samples)
            self._saved = self.trials


class Slice:
    """A short time to work in. Its first step may overrun it, so that there is progress.

    It ends early when `is_interrupted` says so, and puts off any step above `longest_step` seconds.
    """

    def __init__(
        self,
        seconds: float,
        longest_step: float = math.inf,
        is_interrupted: Callable[[], bool] = lambda: False,
    ) -> None:
        self._seconds, self._longest_step = seconds, longest_step
        self._is_interrupted = is_interrupted
        self._start = time.perf_counter()
        self._end = self._start + seconds
        self._worked = False
        self.was_put_off = False
        """Whether it has turned down a step for being too long."""

    def extend(self, times: float = 1) -> None:
        """Allow that many times its seconds, from now on."""
        self._end = time.perf_counter() + times * self._seconds

    def admits(self, seconds: float, *, is_first_draw: bool = False) -> bool:
        """Whether to take a step of about this length. If so, it counts as taken."""
        if seconds > self._longest_step:
            self.was_put_off = True
            return False
        end = max(self._end, self._start + _FIRST_ANSWER_SECONDS * is_first_draw)
        if self._worked and (time.perf_counter() + seconds > end or self._is_interrupted()):
            return False
        self._worked = True
        return True

    def advance(self, runs: Sequence[Run], target: int) -> bool:
        """Bring the runs up to `target` draws, side by side. False if the time runs out first."""
        try:
            while behind := [run for run in runs if run.trials < target]:
                run = min(behind, key=lambda run: run.trials // FIRST_DRAWS)
                if not self.admits(run.experiment.seconds, is_first_draw=run.trials < FIRST_DRAWS):
                    return False
                run.grow(target)
            return True
        finally:
            for run in runs:
                run.save()
