"""The kinds of test that the claims are built from."""

from dataclasses import replace
from typing import Any

from hybridan import closed_forms
from hybridan.paper.bench import Bench
from hybridan.paper.probes import large_array_probe
from hybridan.paper.verdicts import Check, Target, Test, near
from hybridan.parameters import spell
from hybridan.propositions import bounds
from hybridan.results import Estimate
from hybridan.scenario import FIELDS, Scenario

NEGLIGIBLE = 0.15
"""In bits/s/Hz: what we take "the same rate" to allow. It is 2% of the rate in Section IV."""
SAME, POSITIVE, NEGATIVE = Target(-NEGLIGIBLE, NEGLIGIBLE), Target(low=0), Target(high=0)
THETAS = tuple(step / 50 for step in range(51))

_WORDS = {
    "secrecy": "secrecy",
    "secrecy_unclipped": "unclipped secrecy",
    "loss_unclipped": "loss",
    "eve": "Eve's rate",
    "bob": "Bob's rate",
    "bob_no_eve": "Bob's rate without Eve",
}


def rate(scenario: Scenario, target: Target, quantity: str = "secrecy") -> Test:
    """One average rate."""

    def test(bench: Bench) -> Check:
        (result,) = bench.simulate(scenario)
        return Check(scenario, _WORDS[quantity], getattr(result, quantity), target)

    return test


def bound(key: str, scenario: Scenario) -> Test:
    """The exact value is on the claimed side of a bound."""
    found = bounds(scenario)[key]
    target = Target(low=found.value) if found.side == "lower" else Target(high=found.value)
    return rate(found.scenario, target, found.quantity)


def bound_is_within(share: float, scenario: Scenario) -> Test:
    """The exact secrecy rate is close to (24)."""
    return rate(scenario, near(closed_forms.secrecy_rate(scenario), share))


def change(
    scenario: Scenario, target: Target, quantity: str = "secrecy_unclipped", **fields: Any
) -> Test:
    """How much a rate rises when some fields change."""

    def test(bench: Bench) -> Check:
        before, after = _pair(bench, scenario, fields, quantity)
        words = f"change in {_WORDS[quantity]} at {_spell(fields)}"
        return Check(scenario, words, Estimate(after.samples - before.samples), target)

    return test


def growth(scenario: Scenario, target: Target, **fields: Any) -> Test:
    """By what factor the secrecy rate grows when some fields change."""

    def test(bench: Bench) -> Check:
        before, after = _pair(bench, scenario, fields, "secrecy")
        words = f"factor on secrecy at {_spell(fields)}"
        return Check(scenario, words, _ratio(after, before), target)

    return test


def quotient(scenario: Scenario, top: str, bottom: str, target: Target) -> Test:
    """One average rate over another."""

    def test(bench: Bench) -> Check:
        (result,) = bench.simulate(scenario)
        measured = _ratio(getattr(result, top), getattr(result, bottom))
        return Check(scenario, f"{_WORDS[top]} over {_WORDS[bottom]}", measured, target)

    return test


def alpha_is_idle(scenario: Scenario, target: Target = SAME) -> Test:
    """All-temporal noise against all-spatial noise."""
    return change(scenario.at("alpha", 1), target, alpha=0)


def receivers_agree(scenario: Scenario, target: Target = SAME) -> Test:
    """What Eve gives up by decoding each subcarrier alone."""
    return change(scenario, target, eve="per_subcarrier")


def approximation_agrees(scenario: Scenario) -> Test:
    """Equation (21) against Eve's exact rate, on the same draws."""

    def test(bench: Bench) -> Check:
        joint, _, approximate = bench.probe(large_array_probe(scenario))
        return Check(scenario, "(21) less Eve's exact rate", Estimate(approximate - joint), SAME)

    return test


def shortfall(scenario: Scenario, theta: float, most: float = NEGLIGIBLE) -> Test:
    """How far the secrecy rate at one θ lies below its peak."""

    def test(bench: Bench) -> Check:
        thetas = sorted({*THETAS, theta})
        curve = bench.sweep(scenario, "theta", thetas).secrecy
        best = curve.mean.argmax()
        words = f"secrecy at the best θ ({thetas[best]:.2g}) less that at θ = {theta:.2g}"
        lost = Estimate(curve.samples[best] - curve.samples[thetas.index(theta)])
        return Check(scenario, words, lost, Target(high=most), varied=("theta",))

    return test


def paper_theta_is_best(scenario: Scenario) -> Test:
    """`shortfall` at the paper's θ*."""
    return shortfall(scenario, closed_forms.paper_theta(scenario))


def best_theta_carries_over(source: Scenario, scenario: Scenario) -> Test:
    """`shortfall` at the θ that is best for another scenario."""

    def test(bench: Bench) -> Check:
        theta = THETAS[bench.sweep(source, "theta", THETAS).secrecy.mean.argmax()]
        return shortfall(scenario, theta)(bench)

    return test


def gain_from_knowing_eve(scenario: Scenario) -> Test:
    """Choosing θ for each channel, against the best fixed θ."""

    def test(bench: Bench) -> Check:
        curve = bench.sweep(scenario, "theta", THETAS).secrecy
        gain = Estimate(curve.samples.max(axis=0) - curve.samples[curve.mean.argmax()])
        return Check(scenario, "gain over the best fixed θ", gain, POSITIVE, varied=("theta",))

    return test


def _pair(bench: Bench, scenario: Scenario, fields: dict[str, Any], name: str) -> list[Estimate]:
    return [getattr(each, name) for each in bench.simulate(scenario, replace(scenario, **fields))]


def _ratio(top: Estimate, bottom: Estimate) -> Estimate:
    """The ratio of two averages on the same draws, with its interval by the delta method."""
    ratio = top.mean / bottom.mean
    return Estimate(ratio + (top.samples - ratio * bottom.samples) / bottom.mean)


def _spell(fields: dict[str, Any]) -> str:
    if "eve" in fields:
        return f"a {fields['eve'].replace('_', '-')} Eve"
    shown = {name: value for name, value in fields.items() if FIELDS[name].unit != "dB"}
    return ", ".join(f"{FIELDS[name].symbol} = {spell(value)}" for name, value in shown.items())
