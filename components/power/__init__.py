"""The power page: how should Alice split her power between data and the two kinds of noise?"""

from dataclasses import dataclass, replace

from dash import html
from dash.development.base_component import Component

from components import controls, figures, status, tables
from components.dashboard import dashboard, heading
from components.page import Export, Page, View
from components.power import plots
from components.text import measured, rich
from hybridan import Estimate, Optimum, Scenario, Simulation, export, snippets
from hybridan.cache import Cache
from hybridan.lab import Lab, SlicedLab, climb
from hybridan.link import Link
from hybridan.power_split import (
    MAP_ALPHAS,
    MAP_THETAS,
    RULES,
    best_theta_by_antennas,
    fresh_rates,
    rule_rates,
    search,
)
from hybridan.refinement import ladder, meets_rule, relative_precision
from hybridan.runs import Slice

_TILES = {"secrecy": "Best secrecy rate", "theta": "at θ", "alpha": "and α"}
_ANTENNA_DRAWS = (2, 12)


@dataclass(frozen=True)
class _Study:
    surface: Estimate
    optimum: Optimum
    here: Simulation
    rules: dict[str, Simulation]
    rules_at_best_alpha: dict[str, Simulation]


def layout(link: Link) -> Component:
    """The empty page."""
    surface = figures.graph("plot", "A map of the secrecy rate over θ and α")
    key = "Colours are interpolated between exact points. Click the map to set θ and α."
    method = (
        "All candidates are tried on the same channels. The rates in the headline and the table "
        "then come from fresh ones, so that the winner's luck does not inflate them. The rules are "
        "made for high SNR and many antennas at Alice. The paper's θ* is the root of its own "
        "equation (80) with the two antenna counts swapped."
    )
    return dashboard(
        link,
        tiles=_TILES,
        main=[heading("Secrecy rate of every split"), surface, html.P(key, className="note")],
        upper=[heading("What each rule achieves"), html.Div(id="rules", className="live compact")],
        lower=[
            heading("Best θ against Eve's antennas", "at your α"),
            figures.graph("plot-antennas", "The best θ and each rule's θ, against Eve's antennas"),
        ],
        below=[
            heading("The rules"),
            tables.definitions({rule.name: f"θ = {rule.formula}" for rule in RULES.values()}),
            html.P(method, className="note"),
        ],
    )


def view(link: Link, cache: Cache, work: Slice) -> View:
    """The map and its optimum come first, and then the plot against N_E."""
    scenario, lab = link.scenario, SlicedLab(link.seed, cache, work)
    study, trials, done = climb(
        lambda trials: _study(scenario, trials, lab),
        ladder(link.trials),
        lambda found: not link.trials and meets_rule(found.optimum),
    )
    peaks = climb(lambda count: best_theta_by_antennas(scenario, count, lab), _ANTENNA_DRAWS)

    fragments = controls.readouts(link)
    drawn = {"plot": plots.surface(scenario, None, None)}
    if study:
        best = study.optimum
        drawn["plot"] = plots.surface(scenario, study.surface, best)
        fragments |= {
            "rate-secrecy": measured(best.secrecy),
            "rate-theta": f"{best.theta:.2f}" if best.has_secrecy else "–",
            "rate-alpha": f"{best.alpha:.2f}" if best.alpha_matters else "any",
            "comment": best.note,
            "rules": _rules_table(study),
        }
    drawn["plot-antennas"] = plots.antennas(scenario, peaks.result or {})
    precision = relative_precision(study.optimum) if study else None
    text = status.describe(trials, precision, stopped=done and not link.trials)
    return View(
        figures=drawn,
        fragments=fragments,
        status=text,
        trials=trials,
        done=done and peaks.done,
        current=study is not None,
        export=(lambda: _export(link, study)) if study else None,
    )


def _export(link: Link, study: _Study) -> Export:
    best, surface = study.optimum, study.surface
    grid = {"theta": MAP_THETAS, "alpha": MAP_ALPHAS, "secrecy": export.interval(surface)}
    cells = [
        {
            "rule": "map",
            "secrecy": surface.mean[row, column],
            "secrecy_ci95": surface.ci95[row, column],
        }
        | export.provenance(
            replace(link.scenario, theta=theta, alpha=alpha), best.search_trials, link.seed
        )
        | {"first_draw": 0}
        for row, alpha in enumerate(MAP_ALPHAS)
        for column, theta in enumerate(MAP_THETAS)
    ]
    return Export(
        record=export.optimum_record(best, study.rules) | {"map": grid, "link": link.query},
        rows=export.optimum_rows(best, study.rules) + cells,
        draws=f"trials={best.trials}, search_trials={best.search_trials}",
        code=snippets.power_map(link.scenario, best.trials, link.seed),
        titles={
            "plot": "Secrecy rate of every split",
            "plot-antennas": "Best θ against Eve's antennas",
        },
        summary=[html.H2(best.note), _rules_table(study)],
    )


def _study(scenario: Scenario, trials: int, lab: Lab) -> _Study:
    surface, optimum = search(scenario, trials, lab)
    (here,) = fresh_rates([scenario], trials, lab)
    rules = (rule_rates(each, trials, lab) for each in (scenario, optimum.scenario))
    return _Study(surface, optimum, here, *rules)


def _rules_table(study: _Study) -> Component:
    def row(name: str, theta: float, *results: Simulation | None) -> list[object]:
        return [rich(name), f"{theta:.2f}", *(measured(r.secrecy) if r else "" for r in results)]

    best, here = study.optimum, study.here
    rows = {"optimum": row("Optimum", best.theta, None, best)} if best.has_secrecy else {}
    for key, rule in RULES.items():
        results = study.rules[key], study.rules_at_best_alpha[key]
        rows[key] = row(rule.name, results[0].scenario.theta, *results)
    rows["current"] = row("Your setting", here.scenario.theta, here, None)
    return tables.table(("Rule", "θ", "at your α", "at the best α"), rows, numeric=range(1, 4))


PAGE = Page(path="power", title="Power", layout=layout, view=view)
