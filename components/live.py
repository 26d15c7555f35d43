"""The server's half of staying live. The browser's half is assets/gate.js.

The gate keeps one request in flight. Each request gets one short slice of work and the whole
current estimate, so the server holds nothing about a user and any worker can answer.

The requests go to a plain route, and the gate draws the answers itself. Through Dash's renderer
the same trip costs the browser more time than the server spends on computing.
"""

import logging
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import flask
from dash import ALL, ClientsideFunction, Dash, Input, Output, State, html
from dash.development.base_component import Component
from plotly.io.json import to_json_plotly

from components import controls, share, status
from components.actions import explicit
from components.page import Page
from components.profile import profile_plot
from hybridan.cache import Cache
from hybridan.link import KEYS

logger = logging.getLogger(__name__)

FIRST_SLICE_SECONDS = 0.02
REFINING_SLICE_SECONDS = 0.14
_MOST_NOTICES = 6


def toast() -> Component:
    """Where the gate shows notices about input."""
    notice = html.Div(id="notice", role="status")
    close = html.Button(
        "×", id="dismiss", className="close", **controls.aria(label="Dismiss the notice")
    )
    return html.Div([notice, close], className="toast")


def answer(request: object, pages: Mapping[str, Page], cache: Cache) -> dict[str, Any]:
    """Apply a request's changes to its link, and do one slice of the page's work."""
    match request:
        case {
            "page": str(path),
            "query": str(query),
            "changes": dict(changes),
            "refining": bool(refining),
        } if path in pages and len(changes) <= len(KEYS):
            page = pages[path]
        case _:
            return {"error": "The server did not understand the request."}

    link, notices = page.read(query)
    before, (link, more_notices) = link, link.edit(changes)
    if link.scenario != before.scenario and "trials" not in changes:
        link = replace(link, trials=None)  # a new setting goes back to the stopping rule
    seconds = REFINING_SLICE_SECONDS if refining else FIRST_SLICE_SECONDS
    try:
        view = page.view(link, cache, seconds)
    except Exception:
        logger.exception("Could not compute /%s?%s", path, link.query)
        return {"error": "The server could not compute this setting."}
    texts = [*(notice.text for notice in notices + more_notices), *view.notices]
    return {
        "query": explicit(link) if page.opening else link.query,
        "values": {name: parameter.spell(link[name]) for name, parameter in KEYS.items()},
        "notices": texts[:_MOST_NOTICES],
        "further": status.further(view.trials),
        "fragments": view.fragments | share.fragments(page, link),
        "figures": view.figures | {"plot-profile": profile_plot(link.scenario)},
        **{name: getattr(view, name) for name in ("status", "trials", "done", "current")},
    }


def connect(app: Dash, pages: Mapping[str, Page], cache: Cache) -> None:
    """Wire the controls to the gate, and the gate to `answer`."""

    @app.server.post(f"{app.config.routes_pathname_prefix}_slice")
    def serve() -> flask.Response:
        reply = answer(flask.request.get_json(silent=True), pages, cache)
        return flask.Response(to_json_plotly(reply), mimetype="application/json")

    def to_gate(
        function: str, *dependencies: Input | Output | State, initial: bool = False
    ) -> None:
        handler = ClientsideFunction("gate", function)
        app.clientside_callback(handler, *dependencies, prevent_initial_call=not initial)

    box = {"box": ALL}
    # Dash runs a callback for a new layout only if it has an output there.
    to_gate("open", Output("opened", "clear_data"), Input("opened", "data"), initial=True)
    to_gate("moved", Input({"control": ALL, "kind": ALL}, "value"))
    to_gate("typed", Input(box, "n_submit"), Input(box, "n_blur"), State(box, "value"))
