"""The explorer: exact rates along one axis, beside the paper's bounds."""

from dash import html
from dash.development.base_component import Component

from components import controls, figures, status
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
    tiles = [
        html.Div([html.Span(words), html.Strong(id=f"rate-{key}")], className=f"tile {key}")
        for key, words in _HEADLINE.items()
    ]
    headline = [
        html.Div(tiles, className="tiles"),
        html.P(id="comment"),
        html.P("Averages in bits/s/Hz, with 95% intervals.", className="note units"),
        status.status_bar(),
    ]
    key = "Solid: exact, in its 95% band. Dashed: bounds, faded outside their assumptions."
    main = [
        html.Div([html.H2("Secrecy rate"), controls.choice("x", link)], className="card-head"),
        figures.graph("plot", "The exact secrecy rate beside its lower bounds"),
        html.P(key, className="note wide-only"),
    ]
    rates = figures.graph("plot-rates", "Bob's and Eve's rates beside equations (74) and (26)")
    loss = figures.graph("plot-loss", "The rate lost to Eve beside its upper bounds")
    checks = html.Div(id="bounds", className="live")
    return html.Div(
        [
            html.Section(headline, className="card headline"),
            html.Section(main, className="card main-plot"),
            controls.panel(link),
            html.Section([html.H2("Bob and Eve"), rates], className="card upper"),
            html.Section([html.H2("Rate lost to Eve"), loss], className="card lower"),
            html.Section(
                [html.H2("Do the bounds hold at your setting?"), checks, *table.explanation()],
                className="card below",
            ),
        ],
        className="dashboard",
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
    fragments = controls.readouts(scenario)
    fragments["bounds"] = table.bounds_table(found, at_setting)
    for key in _HEADLINE:
        fragments[f"rate-{key}"] = measured(getattr(here, key)) if here else "…"
    fragments["comment"] = ""
    if here and noiseless in at_setting:
        fragments["comment"] = comment(scenario, here, at_setting[noiseless])

    plots = Plots(scenario, curve, on_curve, here).all()
    text = status.describe(snapshot, relative_precision(here) if here else None, bool(link.trials))
    return View(
        plots, fragments, text, snapshot.trials, snapshot.done, current=bool(on_curve.trials)
    )


PAGE = Page(path="", title="Explorer", layout=layout, view=view)
