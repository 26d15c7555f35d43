"""The simulations behind the paper's figures and claims, each with the draws it can afford."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from hybridan._arrays import Real
from hybridan.engine import Plan
from hybridan.lab import Lab, simulations
from hybridan.parameters import spell
from hybridan.results import Averages, Simulation
from hybridan.runs import Probe
from hybridan.scenario import FIELDS, Scenario, decibels

FEWEST_DRAWS, MOST_DRAWS = 24, 400
_SECONDS_EACH = 0.3


@dataclass(frozen=True)
class Bench:
    """A lab, with a policy on draws."""

    lab: Lab
    trials: int | None = None
    """The draws for every simulation. By default the cheaper ones get more."""

    def simulate(self, *scenarios: Scenario) -> list[Simulation]:
        """Each scenario's averages, on the same draws."""
        return simulations(scenarios, self._draws(_seconds(scenarios)), self.lab)

    def sweep(self, scenario: Scenario, axis: str, values: Iterable[float]) -> Averages:
        """Averages with one entry per value."""
        points = tuple(scenario.at(axis, value) for value in values)
        return Averages.of(self.lab.rates(self._draws(_seconds(points)), points))

    def probe(self, probe: Probe) -> Real:
        """A probe's results, as [quantity, draw]."""
        return self.lab.probe(self._draws(probe.seconds), probe).T

    def _draws(self, seconds: float) -> range:
        return range(
            self.trials or min(max(int(_SECONDS_EACH / seconds), FEWEST_DRAWS), MOST_DRAWS)
        )


@lru_cache(maxsize=512)
def _seconds(scenarios: tuple[Scenario, ...]) -> float:
    return Plan(scenarios).seconds


def setting(snr_db: float = 20, **fields: Any) -> Scenario:
    """The settings of Section IV with some changes. A longer block keeps the SNR per subcarrier."""
    scenario = Scenario(**{"n_b": fields.get("n_s", Scenario.n_b)} | fields)
    snr_db = round(snr_db + decibels(scenario.n_fft / Scenario.n_fft), 2)
    return replace(scenario, snr_b_db=snr_db, snr_e_db=snr_db)


def describe(scenario: Scenario, *, always: Sequence[str] = (), without: Sequence[str] = ()) -> str:
    """N_A, N_E, and whatever else differs from Section IV.

    >>> describe(setting(40, n_a=64, theta=1))
    'N_A = 64, N_E = 2, θ = 1, 40 dB'
    """
    skip = {"n_b", "snr_b_db", "snr_e_db", "eve", *without}
    parts = [
        f"{parameter.symbol} = {spell(round(getattr(scenario, name), 2))}"
        for name, parameter in FIELDS.items()
        if name not in skip
        and (name in ("n_a", "n_e", *always) or getattr(scenario, name) != parameter.default)
    ]
    if "snr_db" not in without and ("snr_db" in always or scenario.snr_db != Scenario.snr_b_db):
        parts.append(f"{scenario.snr_db:.0f} dB".replace("-", "−"))
    if scenario.eve != Scenario.eve:
        parts.append(scenario.eve.replace("_", " "))
    return ", ".join(parts)
