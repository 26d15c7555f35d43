"""Monte Carlo in short slices, each of which goes on from what the cache holds.

A slice keeps no state of its own, so any process can run the next one. The stopping rule is
tested only at fixed draw counts, so the final numbers depend on neither timing nor the cache.
"""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hybridan._arrays import Real
from hybridan.cache import Cache, cache_key
from hybridan.engine import Plan
from hybridan.results import Averages
from hybridan.scenario import Scenario

TOLERANCE = 0.005
"""Refinement stops when the secrecy rate's 95% half-width is this share of Bob's rate."""
CHECKPOINTS = (*range(32, 128, 16), 128, 160, 192, 256, 384, 512, 768, 1024, 1536, 2048)

_FIRST_DRAWS = 2  # the fewest that have an interval
_FIRST_ANSWER_SECONDS = 0.3
_STEP_SECONDS = 0.015
_BATCH_SECONDS = 0.4
_WORTH_SPLITTING = 0.8  # points that share nearly all their work stay together


@dataclass(frozen=True)
class Task:
    """Scenarios to simulate on the same draws."""

    watched: tuple[Scenario, ...]
    """The stopping rule compares their widest interval with Bob's highest rate among them."""
    others: tuple[Scenario, ...] = ()


@dataclass(frozen=True)
class Estimates:
    """What is known so far of one task. A heavy task's scenarios may arrive in parts."""

    samples: Real
    columns: Mapping[Scenario, int]

    @property
    def trials(self) -> int:
        """The number of draws behind every average here."""
        return len(self.samples)

    def __contains__(self, scenario: Scenario) -> bool:
        return scenario in self.columns

    def __getitem__(self, scenario: Scenario) -> Averages:
        return Averages.of(self.samples[:, self.columns[scenario]])

    def get(self, scenario: Scenario) -> Averages | None:
        """A scenario's averages, if it has any yet."""
        return self[scenario] if scenario in self.columns else None

    def along(self, scenarios: Iterable[Scenario]) -> Averages:
        """Averages with one entry per scenario."""
        return Averages.of(self.samples[:, [self.columns[each] for each in scenarios]])


@dataclass(frozen=True)
class Snapshot:
    """The state of all the tasks after a slice."""

    estimates: Mapping[str, Estimates]
    trials: int
    """The number of draws that every task has reached."""
    done: bool


def relative_precision(result: Averages) -> float:
    """The widest 95% half-width of the secrecy rate, as a share of Bob's highest rate."""
    # Clipping only narrows the interval, so the unclipped rate speaks for both.
    widest, highest = np.max(result.secrecy_unclipped.ci95), np.max(result.bob.mean)
    return float(widest / highest) if highest else 0.0


def refine(
    tasks: Mapping[str, Task], seed: int, cache: Cache, seconds: float, trials: int | None = None
) -> Snapshot:
    """Work for about `seconds` towards `trials` draws, or towards the stopping rule."""
    start = time.perf_counter()
    runs = {name: [_Run(batch, seed, cache) for batch in _batches(t)] for name, t in tasks.items()}
    every_run = [run for group in runs.values() for run in group]

    def advance(target: int) -> bool:
        """Bring the runs that lag up to the target. False if the time runs out first."""
        while behind := [run for run in every_run if run.trials < target]:
            run = min(behind, key=lambda run: run.trials // _FIRST_DRAWS)
            allowed = seconds if run.trials >= _FIRST_DRAWS else max(seconds, _FIRST_ANSWER_SECONDS)
            expected = time.perf_counter() - start + run.batch.plan.seconds
            if expected > allowed and any(each.grown for each in every_run):
                return False
            run.grow(target)
        return True

    def snapshot(most: int, done: bool) -> Snapshot:
        estimates = {name: _gather(group, most) for name, group in runs.items()}
        return Snapshot(estimates, min(most, *(run.trials for run in every_run)), done)

    try:
        for target in (trials,) if trials else CHECKPOINTS:
            if not advance(target):
                return snapshot(trials or CHECKPOINTS[-1], done=False)
            result = snapshot(target, done=True)
            watched = (result.estimates[name].along(task.watched) for name, task in tasks.items())
            if all(relative_precision(each) <= TOLERANCE for each in watched):
                break
        return result
    finally:
        for run in every_run:
            run.save()


@dataclass(frozen=True)
class _Batch:
    scenarios: tuple[Scenario, ...]
    plan: Plan


@lru_cache(maxsize=256)
def _batches(task: Task) -> tuple[_Batch, ...]:
    """Deal a task's scenarios into batches so that no single draw makes a slice too long."""

    def deal(scenarios: tuple[Scenario, ...]) -> tuple[_Batch, ...]:
        plan = Plan(scenarios)
        if plan.seconds > _BATCH_SECONDS and len(scenarios) > 1:
            halves = scenarios[::2], scenarios[1::2]
            if max(Plan(half).seconds for half in halves) < _WORTH_SPLITTING * plan.seconds:
                return deal(halves[0]) + deal(halves[1])
        return (_Batch(scenarios, plan),)

    return deal(tuple(dict.fromkeys(task.watched + task.others)))


class _Run:
    """One batch's samples, from draw zero on."""

    def __init__(self, batch: _Batch, seed: int, cache: Cache) -> None:
        self.batch, self._seed, self._cache = batch, seed, cache
        self._key = cache_key(batch.scenarios, seed)
        self.samples = cache.load(self._key).reshape(-1, len(batch.scenarios), 3)
        self.grown = False

    @property
    def trials(self) -> int:
        return len(self.samples)

    def grow(self, target: int) -> None:
        step = max(int(_STEP_SECONDS / self.batch.plan.seconds), 1)
        draws = range(self.trials, min(self.trials + step, target))
        fresh = self.batch.plan.run(self._seed, draws, self._cache.memo)
        self.samples = np.concatenate([self.samples, fresh])
        self.grown = True

    def save(self) -> None:
        if self.grown:
            self._cache.save(self._key, self.samples)


def _gather(runs: Sequence[_Run], most: int) -> Estimates:
    ready = [run for run in runs if run.trials >= _FIRST_DRAWS]
    if not ready:
        return Estimates(np.empty((0, 0, 3)), {})
    trials = min(most, *(run.trials for run in ready))
    scenarios = [scenario for run in ready for scenario in run.batch.scenarios]
    samples = np.concatenate([run.samples[:trials] for run in ready], axis=1)
    return Estimates(samples, {scenario: column for column, scenario in enumerate(scenarios)})
