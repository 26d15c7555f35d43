"""How to get the rates of many scenarios from one draw with the least work."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import numpy as np

from hybridan._arrays import Complex, Real
from hybridan.channels import draw_channels
from hybridan.engine import cost
from hybridan.engine.covariances import Covariances, Prepared, prepare
from hybridan.engine.memo import Memo
from hybridan.engine.receivers import RECEIVERS, joint_along_line
from hybridan.engine.threads import one_blas_thread
from hybridan.scenario import Scenario

Item = TypeVar("Item")

_AFTER_THE_CHANNEL = {"theta", "alpha", "snr_b_db", "snr_e_db", "n_cp", "n_e", "eve"}
"""Scenarios that differ only in these fields can share one prepared channel."""

_LINES = ("theta", "alpha", "snr_e_db")
_SMALLEST_SHARE_ON_A_LINE = 0.01
"""Below this θ or α, the terms of a line cancel too far, so the point is factorised by itself."""


class Plan:
    """The work that one draw takes for a list of scenarios, arranged once for all draws."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        self._size = len(scenarios)
        groups = _group(range(self._size), lambda i: _apart_from(scenarios[i], _AFTER_THE_CHANNEL))
        self._channels = [(rows, SharedChannel([scenarios[i] for i in rows])) for rows in groups]

    @property
    def seconds(self) -> float:
        """A rough time for one draw. It is a formula, so every machine gets the same answer."""
        return sum(channel.seconds for _, channel in self._channels)

    def run(self, seed: int, draws: range, memo: Memo | None = None) -> Real:
        """Rates in bits/s/Hz, as [draw, scenario, (bob, eve, bob_no_eve)]."""
        _keep_freed_memory()
        samples = np.empty((len(draws), self._size, 3))
        with one_blas_thread():
            for sample, index in zip(samples, draws, strict=True):
                for rows, channel in self._channels:
                    sample[rows] = channel.rates(channel.draw(seed, index, memo))
        return samples


class SharedChannel:
    """Scenarios whose rates all come from the same taps."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        self.largest = max(scenarios, key=lambda s: s.n_e)
        self._temporal = any(s.theta and s.symbol_powers.temporal for s in scenarios)
        cost.check_size(self.largest, self._temporal)
        self._identity = (_apart_from(self.largest, _AFTER_THE_CHANNEL - {"n_e"}), self._temporal)
        self._bits_per_nat = np.array([1 / (math.log(2) * s.block_length) for s in scenarios])
        bob_powers = [
            (s.snr_b * s.symbol_powers.data, s.snr_b / s.dimensions.data) for s in scenarios
        ]
        self._bob_powers, self._bob_rows = np.unique(bob_powers, return_inverse=True)
        self._steps = _eve_steps(scenarios)

    @property
    def seconds(self) -> float:
        """This channel's part of `Plan.seconds`."""
        steps = sum(step.seconds(self.largest.n_fft) for step in self._steps)
        return cost.preparation(self.largest, self._temporal) + steps

    def prepare(self, h: Complex, g: Complex) -> Prepared:
        """Whatever these scenarios need to know about a channel."""
        return prepare(self.largest, h, g, with_temporal=self._temporal)

    def draw(self, seed: int, index: int, memo: Memo | None) -> Prepared:
        """One random channel, prepared."""

        def fresh() -> Prepared:
            return self.prepare(*draw_channels(self.largest, seed=seed, index=index))

        return memo.get((self._identity, seed, index), fresh) if memo else fresh()

    def rates(self, prepared: Prepared) -> Real:
        """Rates in bits/s/Hz, as [scenario, (bob, eve, bob_no_eve)]."""
        gains, covariances = prepared
        nats = np.zeros((len(self._bits_per_nat), 3))
        nats[:, ::2] = np.log1p(np.outer(self._bob_powers, gains)).sum(axis=1)[self._bob_rows]
        for step in self._steps:
            nats[step.rows, 1] = np.maximum(step.nats(covariances), 0)  # rounding can go below
        return nats * self._bits_per_nat[:, None]


@dataclass(frozen=True)
class _Points:
    """Settings of the powers to take one by one. Each serves any number of Eve's antennas."""

    rows: list[int]
    antennas: int
    powers: Real
    receiver: str
    picks: tuple[list[int], list[int]]
    """For each row, its setting and its last antenna."""

    def nats(self, covariances: Covariances) -> Real:
        return RECEIVERS[self.receiver](covariances.first(self.antennas), self.powers)[self.picks]

    def seconds(self, n_fft: int) -> float:
        return len(self.powers) * cost.point(self.receiver, n_fft, self.antennas)


@dataclass(frozen=True)
class _Line:
    """Many settings of the powers on one straight line, for the joint receiver."""

    rows: list[int]
    antennas: int
    powers: Real
    origin: Real

    def nats(self, covariances: Covariances) -> Real:
        return joint_along_line(covariances.first(self.antennas), self.powers, self.origin)

    def seconds(self, n_fft: int) -> float:
        return cost.line(n_fft, self.antennas)


def _eve_steps(scenarios: Sequence[Scenario]) -> list[_Points | _Line]:
    """Take out the lines that are long enough to pay; what is left goes point by point."""
    powers = np.array([_eve_powers(s) for s in scenarios])
    # Without temporal noise nothing ties the subcarriers together.
    receivers = [
        s.eve if c else "per_subcarrier" for s, c in zip(scenarios, powers[:, 2], strict=True)
    ]
    left = [row for row, s in enumerate(scenarios) if s.theta]  # no data, no rate
    steps: list[_Points | _Line] = []

    for axis in _LINES:
        candidates = [i for i in left if receivers[i] == "joint" and _fits_line(scenarios[i], axis)]
        fixed = {i: _apart_from(scenarios[i], {axis, "snr_b_db"}) for i in candidates}
        for rows in _group(candidates, fixed.__getitem__):
            first = scenarios[rows[0]]
            one_by_one = len(set(powers[rows, 2])) * cost.point("joint", first.n_fft, first.n_e)
            if cost.line(first.n_fft, first.n_e) < one_by_one:
                steps.append(_Line(rows, first.n_e, powers[rows], _origin(first, axis)))
                left = sorted(set(left) - set(rows))

    settings = _group(left, lambda i: (receivers[i], *powers[i]))
    for alike in _group(settings, lambda s: (receivers[s[0]], max(scenarios[i].n_e for i in s))):
        rows = [row for setting in alike for row in setting]
        last = [scenarios[row].n_e - 1 for row in rows]
        picks = ([number for number, setting in enumerate(alike) for _ in setting], last)
        firsts = [setting[0] for setting in alike]
        steps.append(_Points(rows, max(last) + 1, powers[firsts], receivers[rows[0]], picks))
    return steps


@cache
def _keep_freed_memory() -> None:
    """Have glibc reuse a draw's matrices, where it would fault their pages in for every draw.

    It keeps freed memory up to twice the largest block that it has seen freed, 32 MB at most.
    """
    np.empty(30 * 2**20, dtype=np.uint8)


def _eve_powers(scenario: Scenario) -> Real:
    return scenario.snr_e * np.array(scenario.symbol_powers)


def _fits_line(scenario: Scenario, axis: str) -> bool:
    return axis == "snr_e_db" or getattr(scenario, axis) >= _SMALLEST_SHARE_ON_A_LINE


def _origin(scenario: Scenario, axis: str) -> Real:
    """The powers at the end of an axis where no temporal noise is left."""
    return np.zeros(3) if axis == "snr_e_db" else _eve_powers(scenario.at(axis, 1))


def _apart_from(scenario: Scenario, names: set[str]) -> Hashable:
    return tuple(value for name, value in vars(scenario).items() if name not in names)


def _group(items: Iterable[Item], key: Callable[[Item], Hashable]) -> list[list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())
