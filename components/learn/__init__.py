"""The lessons page: predict, watch the explorer's plot move, and read why."""

from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from components.dashboard import dashboard
from components.explorer import main_card
from components.explorer.curve import curve_through
from components.explorer.results import TILES, Results
from components.figures import Figure, rate_axis
from components.learn.card import lesson_card
from components.learn.lesson import Step, lessons
from components.page import Page, View
from components.text import exact, measured
from hybridan import Scenario, bounds, closed_forms
from hybridan.cache import Cache
from hybridan.link import Link
from hybridan.parameters import quote
from hybridan.power_split import peak
from hybridan.propositions import PROPOSITIONS
from hybridan.refinement import Estimates, Task
from hybridan.results import QUANTITIES
from hybridan.runs import Slice

_CLOSED_FORMS = {*PROPOSITIONS, "paper_theta"}


def layout(link: Link) -> Component:
    """The empty page."""
    lesson = [html.Div(id="lesson")]
    return dashboard(
        link, tiles=TILES, curves=True, main=main_card(link), aside=lesson, kind="learn"
    )


def opening(link: Link) -> str:
    """A step sets the controls, and sets them again once the student has guessed."""
    step = _step(*_locate(link)[:2])
    return (step.after if link.guess else step.before).query


def view(link: Link, cache: Cache, work: Slice) -> View:
    """The explanation's numbers are those of the step's own settings, wherever the sliders are."""
    name, number, notices = _locate(link)
    step = _step(name, number)
    tasks = {each: _task(step, each) for _, each in step.parts if each and link.guess}
    sources = {task: f"lesson{index}" for index, task in enumerate(filter(None, tasks.values()))}
    results = Results(link, cache, work, {source: task for task, source in sources.items()})

    def value(placeholder: str) -> Any:
        task = tasks[placeholder]
        return _number(
            step, placeholder, results.snapshot.estimates[sources[task]] if task else None
        )

    shown = results.view()
    if not any(_split(step, each)[1] in _CLOSED_FORMS for _, each in step.parts if each):
        _put_away_closed_forms(shown.figures["plot"])
    fragments = shown.fragments | {"bounds": None, "lesson": lesson_card(link, name, number, value)}
    return replace(shown, fragments=fragments, notices=notices)


def _put_away_closed_forms(figure: Figure) -> None:
    """A step that is not about them starts without them, on an axis that fits the rest."""
    for trace in figure["data"]:
        if trace["meta"].partition("_")[0] in _CLOSED_FORMS:
            trace["visible"] = "legendonly"
    if exact_rates := [y for t in figure["data"] if "visible" not in t for y in t["y"] if y > 0]:
        figure["layout"]["yaxis"] |= rate_axis(0, 1.15 * max(exact_rates))
    shapes = figure["layout"].get("shapes", [])
    figure["layout"]["shapes"] = [shape for shape in shapes if shape["name"] not in _CLOSED_FORMS]


def _locate(link: Link) -> tuple[str, int, list[str]]:
    """The lesson and step that a link names, or else the nearest, with a notice."""
    name, notices = link.lesson or next(iter(lessons())), []
    if name not in lessons():
        notices.append(f"lesson must be one of {', '.join(lessons())}, not {quote(name)}.")
        name = next(iter(lessons()))
    count = len(lessons()[name].steps)
    if link.step > count:
        notices.append(f"step must be from 1 to {count} in this lesson, not {link.step}.")
    return name, min(link.step, count), notices


def _step(name: str, number: int) -> Step:
    return lessons()[name].steps[number - 1]


def _split(step: Step, placeholder: str) -> tuple[Scenario, str]:
    when, _, name = placeholder.partition(".")
    return getattr(step, when).scenario, name


def _task(step: Step, placeholder: str) -> Task | None:
    scenario, name = _split(step, placeholder)
    if name == "best_theta":
        return Task(curve_through(scenario, "theta").points)
    return Task((scenario,)) if name in QUANTITIES else None


def _number(step: Step, placeholder: str, estimates: Estimates | None) -> Any:
    scenario, name = _split(step, placeholder)
    if estimates is None:
        is_theta = name == "paper_theta"
        return exact(
            closed_forms.paper_theta(scenario) if is_theta else bounds(scenario)[name].value, 2
        )
    if name != "best_theta":
        return measured(getattr(estimates[scenario], name)) if scenario in estimates else "…"
    points = curve_through(scenario, "theta").points
    if not all(point in estimates for point in points):
        return "…"
    top = peak([point.theta for point in points], estimates.along(points).secrecy)
    return f"about {top.position:.2f}" if top else "none"


PAGE = Page(path="learn", title="Learn", layout=layout, view=view, opening=opening, follows=False)
