"""The routes behind the share dialog's QR code and its downloads."""

from collections.abc import Mapping

import flask
import segno
from dash import Dash, html
from dash.development.base_component import Component
from werkzeug.exceptions import BadRequest, Conflict

from components import figures
from components.page import Export, Page, View
from components.serving.desk import Busy, Desk
from components.serving.guards import NOT_UNDERSTOOD, payload
from components.standalone import standalone
from hybridan import __version__
from hybridan.cache import Cache
from hybridan.export import to_csv, to_json
from hybridan.link import KEYS, Link
from hybridan.parameters import spell
from hybridan.runs import Slice

_TYPES = {"csv": "text/csv", "json": "application/json", "html": "text/html"}
_EXPORT_SECONDS = 0.3  # its draws should be in the cache already
_LONGEST_QR = 1200
_NOT_READY = "The results are not ready. Try again when the page has finished."


def caption(link: Link, draws: str) -> list[str]:
    """Lines that say all that it takes to compute a figure again."""
    fields = [f"{name}={spell(value)}" for name, value in vars(link.scenario).items()]
    lines = [", ".join(fields), f"hybridan {__version__}, seed={link.seed}, {draws}"]
    return lines + [f"pins={KEYS['pins'].spell(link.pins)}"] * bool(link.pins)


def connect(app: Dash, pages: Mapping[str, Page], cache: Cache, desk: Desk) -> None:
    """Add the routes."""
    prefix = app.config.routes_pathname_prefix

    @app.server.post(f"{prefix}_qr")
    def qr_code() -> flask.Response:
        address = flask.request.get_data()
        if len(address) > _LONGEST_QR:
            raise BadRequest("This link is too long for a QR code.")
        return _text(segno.make(address, micro=False).svg_data_uri(light="#fff", omitsize=True))

    @app.server.post(f"{prefix}_export")
    def export() -> flask.Response:
        match payload():
            case {
                "page": str(path),
                "query": str(query),
                "trials": int(trials),
                "format": str(kind),
            } if path in pages and kind in pages[path].formats:
                page = pages[path]
            case _:
                raise BadRequest(NOT_UNDERSTOOD)
        link, notices = page.read(query)
        if page.refines:  # what is on screen, even if refinement has gone on since
            if trials == 0:
                raise Conflict("There is nothing to export yet.")
            link, refusals = link.edit({"trials": trials})
            notices += refusals
        if refusal := next((notice.text for notice in notices if notice.refused), None):
            raise BadRequest(refusal)

        def write(work: Slice) -> str:
            view = page.view(link, cache, work)
            if not view.done:
                raise Conflict(_NOT_READY)
            if not view.export:
                raise Conflict(" ".join(["There is nothing to export.", *view.notices]))
            return _render(kind, page, link, view, view.export())

        try:
            return _text(desk.first(write, _EXPORT_SECONDS), _TYPES.get(kind))
        except Busy:
            raise Conflict("The server is busy. Try again in a moment.") from None


def _render(kind: str, page: Page, link: Link, view: View, export: Export) -> str:
    lines = [*filter(None, [export.key]), *caption(link, export.draws)]
    if kind == "html":
        body = _document(export, lines) if export.document is None else export.document
        return standalone(f"hybridan: {page.title}", body, view.figures, link.seed, export.record)
    if kind in ("svg", "png"):  # the browser draws these, with this caption
        return "\n".join(lines)
    return {"json": to_json(export.record), "csv": to_csv(export.rows), "py": export.code}[kind]


def _document(export: Export, lines: list[str]) -> Component:
    charts = [
        html.Section([html.H2(title), figures.graph(name, title)], className="card")
        for name, title in export.titles.items()
    ]
    opening = [*export.summary, *(html.P(line, className="note") for line in lines)]
    code = [html.H2("To compute it again"), html.Pre(export.code, tabIndex=0)]
    return html.Div(
        [
            html.Section(opening, className="card"),
            html.Div(charts, className="sheet"),
            *(html.Section(each, className="card") for each in (export.details, code) if each),
        ],
        className="report",
    )


def _text(content: str, kind: str | None = None) -> flask.Response:
    headers = {"Content-Disposition": "attachment"}
    return flask.Response(content, headers=headers, mimetype=kind or "text/plain")
