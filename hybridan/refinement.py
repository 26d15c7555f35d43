"""Monte Carlo in short slices, each of which goes on from what the cache holds.

A slice keeps no state of its own, so any process can run the next one. The stopping rule is
tested only at fixed draw counts, so the final numbers depend on neither timing nor the cache.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from hybridan._arrays import Real
from hybridan.cache import Cache
from hybridan.engine import Plan
from hybridan.results import Averages
from hybridan.runs import FIRST_DRAWS, Run, Slice, batches
from hybridan.scenario import Scenario

TOLERANCE = 0.005
"""Refinement stops when the secrecy rate's 95% half-width is this share of Bob's rate."""
CHECKPOINTS = (*range(32, 128, 16), 128, 160, 192, 256, 384, 512, 768, 1024, 1536, 2048)
_SLOW_SECONDS, _LONG_LINE, _OUTLINE_POINTS = 0.5, 19, 5

Item = TypeVar("Item")


@dataclass(frozen=True)
class Task:
    """Scenarios to simulate on the same draws."""

    watched: tuple[Scenario, ...]
    """The stopping rule compares their widest interval with Bob's highest rate among them."""
    others: tuple[Scenario, ...] = ()

    @cached_property
    def plans(self) -> tuple[Plan, ...]:
        """The work, in the order in which to start it."""
        everything = tuple(dict.fromkeys(self.watched + self.others))
        plans = batches(everything)
        if not any(p.seconds > _SLOW_SECONDS and len(p.scenarios) > _LONG_LINE for p in plans):
            return plans
        # A long line cannot be split, so a few points of their own give a first outline.
        outline = spread(self.watched, _OUTLINE_POINTS)
        return batches(outline) + batches(tuple(s for s in everything if s not in outline))


def spread(items: Sequence[Item], count: int) -> tuple[Item, ...]:
    """Up to `count` evenly spaced items, with both ends.

    >>> spread("abcdefg", 3)
    ('a', 'd', 'g')
    """
    indices = {round(step * (len(items) - 1) / (count - 1)) for step in range(count)}
    return tuple(items[index] for index in sorted(indices))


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


def meets_rule(result: Averages) -> bool:
    """Whether refinement can stop."""
    return result.trials >= CHECKPOINTS[0] and relative_precision(result) <= TOLERANCE


def ladder(trials: int | None, counts: Sequence[int] = (FIRST_DRAWS, 8, *CHECKPOINTS)) -> list[int]:
    """The draw counts at which to show a study, which end on `trials` if that is given."""
    return [*(count for count in counts if count < trials), trials] if trials else list(counts)


def refine(
    tasks: Mapping[str, Task], seed: int, cache: Cache, work: Slice, trials: int | None = None
) -> Snapshot:
    """Spend a slice on getting to `trials` draws, or to the stopping rule."""
    runs = {name: [Run(plan, seed, cache) for plan in task.plans] for name, task in tasks.items()}
    every_run = [run for group in runs.values() for run in group]

    def snapshot(most: int, done: bool) -> Snapshot:
        estimates = {name: _gather(task.plans, runs[name], most) for name, task in tasks.items()}
        return Snapshot(estimates, min(most, *(run.trials for run in every_run)), done)

    for target in (trials,) if trials else CHECKPOINTS:
        if not work.advance(every_run, target):
            return snapshot(trials or CHECKPOINTS[-1], done=False)
        result = snapshot(target, done=True)
        watched = (result.estimates[name].along(task.watched) for name, task in tasks.items())
        if all(map(meets_rule, watched)):
            break
    return result


def _gather(plans: Sequence[Plan], runs: Sequence[Run], most: int) -> Estimates:
    ready = {plan: run for plan, run in zip(plans, runs, strict=True) if run.trials >= FIRST_DRAWS}
    if not ready:
        return Estimates(np.empty((0, 0, 3)), {})
    trials = min(most, *(run.trials for run in ready.values()))
    scenarios = [scenario for plan in ready for scenario in plan.scenarios]
    samples = np.concatenate([run.samples[:trials] for run in ready.values()], axis=1)
    return Estimates(samples, {scenario: column for column, scenario in enumerate(scenarios)})
