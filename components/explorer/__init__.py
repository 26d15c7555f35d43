"""The explorer: exact rates along one axis, beside the paper's bounds."""

from dash import html
from dash.development.base_component import Component

from components import controls, figures, status
from components.dashboard import dashboard, heading
from components.explorer import table
from components.explorer.curve import curve_through
from components.explorer.plots import Plots
from components.page import Page, View
from components.text import measured
from hybridan import bounds
from hybridan.cache import Cache
from hybridan.commentary import comment
from hybridan.link import Link
from hybridan.refinement import Task, refine, relative_precision

_HEADLINE = {"secrecy": "Secrecy rate", "bob": "Bob receives", "eve": "Eve overhears"}


def layout(link: Link) -> Component:
    """The empty page."""
    key = "Solid: exact, in its 95% band. Dashed: bounds, faded outside their assumptions."
    return dashboard(
        link,
        tiles=_HEADLINE,
        main=[
            heading("Secrecy rate", controls.choice("x", link)),
            figures.graph("plot", "The exact secrecy rate beside its lower bounds"),
            html.P(key, className="note"),
        ],
        upper=[
            heading("Bob and Eve"),
            figures.graph("plot-rates", "Bob's and Eve's rates beside equations (74) and (26)"),
        ],
        lower=[
            heading("Loss", "Bob's rate at θ = 1, less the secrecy rate"),
            figures.graph("plot-loss", "The rate lost to Eve beside its upper bounds"),
        ],
        below=[
            heading("Do the bounds hold at your setting?"),
            html.Div(id="bounds", className="live"),
            *table.explanation(),
        ],
    )


def view(link: Link, cache: Cache, seconds: float) -> View:
    """Refine the curve and the current setting together, so that both end on the same draws."""
    scenario, found = link.scenario, bounds(link.scenario)
    curve, noiseless = curve_through(scenario, link.x), found["prop8"].scenario
    setting = Task((scenario,), tuple(bound.scenario for bound in found.values()))
    snapshot = refine(
        {"setting": setting, "curve": curve.task}, link.seed, cache, seconds, link.trials
    )
    at_setting, on_curve = snapshot.estimates["setting"], snapshot.estimates["curve"]

    here = at_setting.get(scenario)
    fragments = controls.readouts(link)
    fragments["bounds"] = table.bounds_table(found, at_setting)
    for key in _HEADLINE:
        fragments[f"rate-{key}"] = measured(getattr(here, key)) if here else "…"
    fragments["comment"] = ""
    if here and noiseless in at_setting:
        fragments["comment"] = comment(scenario, here, at_setting[noiseless])

    plots = Plots(scenario, curve, on_curve, here).all()
    precision = relative_precision(here) if here else None
    text = status.describe(at_setting.trials, precision, stopped=snapshot.done and not link.trials)
    if here and on_curve.trials < at_setting.trials / 2:
        text += f" · curve: {on_curve.trials} draws"
    return View(
        plots, fragments, text, snapshot.trials, snapshot.done, current=bool(on_curve.trials)
    )


PAGE = Page(path="", title="Explorer", layout=layout, view=view)
