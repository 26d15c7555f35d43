"""The keys of a link that are not part of the scenario."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Self

from hybridan.channels import SEED
from hybridan.engine.plan import best_route
from hybridan.montecarlo import TRIALS
from hybridan.parameters import Choice, Number, Parameter, Switch
from hybridan.reliability import RISK, TARGET
from hybridan.scenario import AXES, FIELDS, Scenario
from hybridan.signals.qam import MODULATION

SLIDERS = ("theta", "alpha", "n_a", "n_e", "snr_db")
MORE_AXES = ("csi_error", "correlation", "delay_spread_ns", "sample_rate_mhz")
MOST_PINS = 4
PAGE_SECONDS, PAGE_BYTES = 0.8, 150 * 2**20
"""The most that one draw of one point may take on a page, by the engine's estimate."""
PAGE_LIMIT = f"a draw must take at most {PAGE_SECONDS} s and {PAGE_BYTES // 2**20} MB"
_SIZES = [name for name, parameter in AXES.items() if parameter.whole]


def fits_page(scenario: Scenario) -> bool:
    """Whether a scenario is small enough to be computed live."""
    dearer = {"csi_error": 1 if scenario.csi_error else 0}
    sizes = {name: getattr(scenario, name) for name in _SIZES} | dearer
    return _fits(("eve", "full_block" if scenario.eve == "full_block" else "joint"), *sizes.items())


@lru_cache(maxsize=4096)
def _fits(*sizes: tuple[str, Any]) -> bool:
    route = best_route([Scenario(**dict(sizes))])  # the other defaults are the dearest case
    return route.seconds <= PAGE_SECONDS and route.memory <= PAGE_BYTES


@dataclass(frozen=True, kw_only=True)
class Name(Parameter):
    """A name that something else gives a meaning to."""

    @property
    def allowed(self) -> str:
        return "a name of up to 60 letters, digits, hyphens and underscores"

    def check(self, value: object) -> str:
        if not isinstance(value, str) or not re.fullmatch(r"[\w-]{0,60}", value):
            raise self.refusal(value)
        return value


@dataclass(frozen=True, kw_only=True)
class Subset(Parameter):
    """Some of a few names, with commas between them."""

    options: tuple[str, ...]

    @property
    def allowed(self) -> str:
        return f"a list of any of {', '.join(self.options)}"

    def check(self, value: object) -> tuple[str, ...]:
        names = {name.strip() for name in str(value).split(",")} - {""}
        if not names <= set(self.options):
            raise self.refusal(value)
        return tuple(name for name in self.options if name in names)

    def spell(self, value: tuple[str, ...]) -> str:
        return ",".join(value)


@dataclass(frozen=True, kw_only=True)
class Pins(Parameter):
    """Whole scenarios, each as what differs from the defaults: `n_a:20,theta:0.4~paper`."""

    live: bool = False

    @property
    def allowed(self) -> str:
        return f"up to {MOST_PINS} scenarios, like n_a:20,theta:0.4~n_e:4~paper"

    def check(self, value: object) -> tuple[Scenario, ...]:
        if not isinstance(value, str) or value.count("~") >= MOST_PINS:
            raise self.refusal(value)
        return tuple(dict.fromkeys(self._scenario(text) for text in value.split("~") if text))

    def spell(self, value: tuple[Scenario, ...]) -> str:
        def one(scenario: Scenario) -> str:
            changed = ((n, v) for n, v in vars(scenario).items() if v != FIELDS[n].default)
            return (
                ",".join(f"{name}:{FIELDS[name].spell(value)}" for name, value in changed)
                or "paper"
            )

        return "~".join(map(one, value))

    def on_page(self) -> Self:
        return replace(self, live=True)

    def _scenario(self, text: str) -> Scenario:
        pairs = [part.partition(":")[::2] for part in text.split(",") if text != "paper"]
        if any(name not in FIELDS for name, _ in pairs):
            raise self.refusal(text)
        try:
            known = {name: p.on_page() if self.live else p for name, p in FIELDS.items()}
            scenario = Scenario(**{name: known[name].parse(value) for name, value in pairs})
        except ValueError as error:
            raise ValueError(f"In {self.mention}, {error}") from None
        if self.live and not fits_page(scenario):
            refusal = self.refusal(text, f"small enough for a page, where {PAGE_LIMIT}")
            raise ValueError(f"{refusal} The command line allows more.")
        return scenario


def _whole(name: str, label: str, default: int, low: int, high: int) -> Number:
    return Number(name=name, label=label, default=default, whole=True, limits=(low, high))


_AXIS_WORDS = {name: AXES[name].symbol for name in SLIDERS + MORE_AXES} | {"snr_db": "SNR"}
_PARTS = (*SLIDERS, "x", "more")

OPTIONS: dict[str, Parameter] = {
    each.name: each
    for each in (
        Choice(name="x", label="axis", default="theta", options=_AXIS_WORDS),
        SEED,
        replace(TRIALS, default=None),
        Pins(name="pins", label="pinned curves", default=()),
        Switch(
            name="receivers",
            label="plot Eve's receivers",
            default=False,
            options={"0": "one", "1": "all three"},
        ),
        TARGET,
        RISK,
        MODULATION,
        _whole("channel", "number of the channel draw", 0, 0, 10**9),
        Name(name="lesson", label="name of a lesson", default=""),
        _whole("step", "step of the lesson", 1, 1, 99),
        _whole("guess", "number of the student's prediction", 0, 0, 9),
        _whole("present", "presenter mode", 0, 0, 1),
        Subset(name="controls", label="the controls to show", default=_PARTS, options=_PARTS),
    )
}
