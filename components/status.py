"""The line that says how far the simulation has come."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from hybridan.montecarlo import TRIALS
from hybridan.refinement import TOLERANCE, Snapshot

_FURTHER = 4


def status_bar() -> Component:
    """The draw count and precision, with the button that asks for more draws."""
    state: dict[str, Any] = {"data-state": "computing", "data-trials": 0}
    return html.Div(
        [
            html.Span(id="status", **state),
            html.Button("Refine further", id="refine", className="button"),
        ],
        className="status-bar",
    )


def describe(snapshot: Snapshot, precision: float | None, fixed: bool) -> str:
    """The status text. `precision` is a share of Bob's rate, once there is one."""
    if precision is None or snapshot.trials < 2:
        return "Computing the first draws…"
    text = f"{snapshot.trials:,} draws · ±{precision:.2%} of Bob's rate"
    if snapshot.done and not fixed and precision > TOLERANCE:
        return f"{text} · stopped short of ±{TOLERANCE:.1%}"
    return text


def further(trials: int) -> int | None:
    """The draw count that the button asks for next, if there is one."""
    most = int(TRIALS.on_page().limits[1])
    return min(_FURTHER * trials, most) if trials < most else None
