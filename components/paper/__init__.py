"""The paper page: every figure and claim, computed again."""

from functools import partial
from typing import Any

from dash.development.base_component import Component

from components import status
from components.page import Page, View
from components.paper import report
from components.paper.files import paper_export
from hybridan.cache import Cache
from hybridan.lab import OutOfTime, SlicedLab
from hybridan.link import Link
from hybridan.paper import STUDIES
from hybridan.paper.bench import MOST_DRAWS, Bench
from hybridan.runs import Slice

_SKETCH_DRAWS = 3
_SLICE_FACTOR = 3  # no slider waits for this page, so its slices can be longer


def layout(link: Link) -> Component:
    """All the text, with room for the results."""
    return report.document({}, link.seed, root="./", status=status.status_bar(refine=False))


def view(link: Link, cache: Cache, work: Slice) -> View:
    """Sketch the charts from a few draws, and then finish one study after another."""
    work.extend(_SLICE_FACTOR)
    lab = SlicedLab(link.seed, cache, work)
    sketch, full = (
        Bench(lab, min(_SKETCH_DRAWS, link.trials or _SKETCH_DRAWS)),
        Bench(lab, link.trials),
    )
    attempt = partial(_attempt, cache)
    sketches = {key: attempt(key, sketch) for key in report.CHART_KEYS}
    finished = {key: attempt(key, full) for key in STUDIES}
    finished = {key: result for key, result in finished.items() if result is not None}
    results = {key: result for key, result in sketches.items() if result is not None} | finished

    done = len(finished) == len(STUDIES)
    text = f"{len(finished)} of {len(STUDIES)} results are final"
    trials = (link.trials or MOST_DRAWS) if done else 0
    return View(
        figures=report.figures(results),
        fragments=report.fragments(results),
        status=text,
        trials=trials,
        done=done,
        export=lambda: paper_export(results, link.seed),
    )


def _attempt(cache: Cache, key: str, bench: Bench) -> Any:
    """A study's result, if the cache and the time left are enough for it."""
    try:
        return cache.recall((key, bench.lab.seed, bench.trials), partial(STUDIES[key], bench))
    except OutOfTime:
        return None


PAGE = Page(
    path="paper",
    title="Paper",
    layout=layout,
    view=view,
    refines=False,
    formats=("csv", "json", "html"),
)
