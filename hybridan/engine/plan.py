"""How to get the rates of many scenarios from one draw with the least work."""

import math
from collections.abc import Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from hybridan._arrays import Complex, Real
from hybridan.channels import draw_channels
from hybridan.engine import cost
from hybridan.engine.covariances import Prepared, Temporal, prepare
from hybridan.engine.memo import Memo
from hybridan.engine.steps import Step, apart_from, eve_steps, group
from hybridan.engine.threads import one_blas_thread
from hybridan.scenario import Scenario

MAX_BYTES = 8 * 2**30
_AFTER_THE_CHANNEL = {"theta", "alpha", "snr_b_db", "snr_e_db", "n_cp", "n_e", "eve"}
"""Scenarios that differ only in these fields can share one prepared channel."""


class Plan:
    """The work that one draw takes for a list of scenarios, arranged once for all draws."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        self.scenarios = tuple(scenarios)
        self.shape = (len(scenarios), 3)
        groups = group(
            range(len(scenarios)), lambda i: apart_from(scenarios[i], _AFTER_THE_CHANNEL)
        )
        self._channels = [(rows, SharedChannel([scenarios[i] for i in rows])) for rows in groups]

    def __repr__(self) -> str:
        return self._description

    @cached_property
    def _description(self) -> str:
        return f"Plan{self.scenarios}"

    @cached_property
    def seconds(self) -> float:
        """A rough time for one draw. It is a formula, so every machine gets the same answer."""
        return sum(channel.route.seconds for _, channel in self._channels)

    def run(self, seed: int, draws: range, memo: Memo | None = None) -> Real:
        """Rates in bits/s/Hz, as [draw, scenario, (bob, eve, bob_no_eve)]."""
        _keep_freed_memory()
        samples = np.empty((len(draws), *self.shape))
        with one_blas_thread():
            for sample, index in zip(samples, draws, strict=True):
                for rows, channel in self._channels:
                    sample[rows] = channel.rates(channel.draw(seed, index, memo))
        return samples


class Route(NamedTuple):
    """One way to the rates of scenarios that share a channel."""

    steps: list[Step]
    wanted: Temporal
    seconds: float
    memory: int


def best_route(scenarios: Sequence[Scenario]) -> Route:
    """The cheaper of the whole matrix and its corners. Nothing large is allocated."""
    largest = max(scenarios, key=lambda s: s.n_e)
    routes = [_route(scenarios, largest, by_corners=False)]
    if _corners_apply(largest):
        routes.append(_route(scenarios, largest, by_corners=True))
    return min(routes, key=lambda route: (route.memory > MAX_BYTES, route.seconds))


def _corners_apply(scenario: Scenario) -> bool:
    """The corners round worse, and share no work along a curve, so the block must be long."""
    return 4 * scenario.nu < scenario.n_fft


def _route(scenarios: Sequence[Scenario], largest: Scenario, *, by_corners: bool) -> Route:
    steps, wanted = eve_steps(scenarios, by_corners=by_corners), Temporal(0)
    for step in steps:
        wanted |= step.wants
    if wanted and not by_corners:
        wanted = Temporal.MATRIX  # which holds the blocks too
    seconds = cost.preparation(largest, wanted) + sum(step.seconds for step in steps)
    return Route(steps, wanted, seconds, cost.memory(largest, wanted))


class SharedChannel:
    """Scenarios whose rates all come from the same taps."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        s = self._largest = max(scenarios, key=lambda s: s.n_e)
        self.route = best_route(scenarios)
        if self.route.memory > MAX_BYTES:
            raise ValueError(
                f"The memory for n_fft = {s.n_fft}, nu = {s.nu}, n_a = {s.n_a}, n_b = {s.n_b} and "
                f"n_e = {s.n_e} must be at most {MAX_BYTES // 2**30} GB, not about "
                f"{self.route.memory / 2**30:.0f} GB. Lower one of them."
            )
        self._identity = (apart_from(s, _AFTER_THE_CHANNEL - {"n_e"}), self.route.wanted)
        self._bits_per_nat = np.array([1 / (math.log(2) * s.block_length) for s in scenarios])
        bob = [(s.snr_b * s.symbol_powers.data, s.snr_b / s.dimensions.data) for s in scenarios]
        self._bob_powers, self._bob_rows = np.unique(bob, return_inverse=True)

    def prepare(self, h: Complex, g: Complex) -> Prepared:
        """Whatever these scenarios need to know about a channel."""
        return prepare(self._largest, h, g, self.route.wanted)

    def draw(self, seed: int, index: int, memo: Memo | None) -> Prepared:
        """One random channel, prepared."""

        def fresh() -> Prepared:
            return self.prepare(*draw_channels(self._largest, seed=seed, index=index))

        return memo.get((self._identity, seed, index), fresh) if memo else fresh()

    def rates(self, prepared: Prepared) -> Real:
        """Rates in bits/s/Hz, as [scenario, (bob, eve, bob_no_eve)]."""
        gains, covariances = prepared
        nats = np.zeros((len(self._bits_per_nat), 3))
        nats[:, ::2] = np.log1p(np.outer(self._bob_powers, gains)).sum(axis=1)[self._bob_rows]
        for step in self.route.steps:
            nats[step.rows, 1] = np.maximum(step.nats(covariances), 0)  # rounding can go below
        return nats * self._bits_per_nat[:, None]


@cache
def _keep_freed_memory() -> None:
    """Have glibc reuse a draw's matrices, where it would fault their pages in for every draw.

    It keeps freed memory up to twice the largest block that it has seen freed, 32 MB at most.
    """
    np.empty(30 * 2**20, dtype=np.uint8)
