"""Sharing a page: the dialog, and the routes behind its QR code and its downloads."""

from collections.abc import Mapping
from typing import Any

import flask
import segno
from dash import Dash, html
from dash.development.base_component import Component

from components import figures
from components.actions import edit_button
from components.controls import aria
from components.page import Export, Fragments, Page, View
from components.standalone import standalone
from components.text import rich
from hybridan import __version__
from hybridan.cache import Cache
from hybridan.export import to_csv, to_json
from hybridan.link import KEYS, Link
from hybridan.link_options import OPTIONS, Subset
from hybridan.parameters import spell

FORMATS = {
    "svg": "SVG",
    "png": "PNG",
    "csv": "CSV",
    "json": "JSON",
    "html": "HTML",
    "py": "Copy Python",
}
_TYPES = {"csv": "text/csv", "json": "application/json", "html": "text/html"}
_EXPORT_SECONDS = 3
_LONGEST_QR = 1200
_PART_WORDS = {"snr_db": "SNR", "x": "Axis", "more": "Everything else"}


def dialog() -> Component:
    """The frame, which assets/share.js fills in."""
    close = html.Button("×", id="share-close", className="close", **aria(label="Close"))
    link = [
        html.P(id="share-link"),
        html.Button("Copy link", id="share-copy", className="button"),
        html.P(id="share-local", className="note"),
        html.H3("Controls that the link shows"),
        html.Div(id="share-controls", className="buttons"),
        html.H3("Take the results"),
        html.Div(id="share-formats", className="buttons"),
        html.P(id="share-status", className="note", role="status"),
    ]
    return html.Dialog(
        [
            html.Div([html.H2("Share this page", id="share-title"), close], className="card-head"),
            html.Div([html.Div(id="share-qr"), html.Div(link)], className="share-body"),
        ],
        id="share",
        className="card",
        **aria(labelledby="share-title"),
    )


def fragments(page: Page, link: Link) -> Fragments:
    """The header's presenter button, and the parts of the dialog that depend on the page."""
    parts = OPTIONS["controls"]
    assert isinstance(parts, Subset)

    def toggle(name: str) -> Component:
        chosen = ",".join(sorted(set(link.controls) ^ {name}))
        words = rich(_PART_WORDS.get(name) or KEYS[name].symbol)
        pressed = aria(pressed=str(name in link.controls).lower())
        return edit_button(words, {"controls": chosen}, id=f"show-{name}", **pressed)

    def download(name: str) -> Component:
        props: dict[str, Any] = {"data-format": name}
        return html.Button(FORMATS[name], id=f"export-{name}", className="button", **props)

    pressed = aria(pressed=str(bool(link.present)).lower())
    return {
        "presenter": edit_button("Present", {"present": 1 - link.present}, id="present", **pressed),
        "share-controls": list(map(toggle, parts.options)),
        "share-formats": list(map(download, page.formats)),
    }


def caption(link: Link, draws: str) -> list[str]:
    """Lines that say all that it takes to compute a figure again."""
    fields = [f"{name}={spell(value)}" for name, value in vars(link.scenario).items()]
    lines = [", ".join(fields), f"hybridan {__version__}, seed={link.seed}, {draws}"]
    return lines + [f"pins={KEYS['pins'].spell(link.pins)}"] * bool(link.pins)


def connect(app: Dash, pages: Mapping[str, Page], cache: Cache) -> None:
    """Add the routes."""
    prefix = app.config.routes_pathname_prefix

    @app.server.post(f"{prefix}_qr")
    def qr_code() -> flask.Response:
        address = flask.request.get_data()
        if len(address) > _LONGEST_QR:
            return _text("This link is too long for a QR code.", 413)
        return _text(segno.make(address, micro=False).svg_data_uri(light="#fff", omitsize=True))

    @app.server.post(f"{prefix}_export")
    def export() -> flask.Response:
        match flask.request.get_json(silent=True):
            case {
                "page": str(path),
                "query": str(query),
                "trials": int(trials),
                "format": str(kind),
            } if path in pages and kind in pages[path].formats:
                page = pages[path]
            case _:
                return _text("The server did not understand the request.", 400)
        link, _ = page.read(query)
        if page.refines:  # what is on screen, even if refinement has gone on since
            link, refusals = link.edit({"trials": trials})
            if refusals:
                return _text("There is nothing to export yet.", 409)
        view = page.view(link, cache, _EXPORT_SECONDS)
        if not view.export or not view.done:
            return _text("The results are not ready. Try again when the page has finished.", 409)
        return _text(_render(kind, page, link, view, view.export()), kind=_TYPES.get(kind))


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


def _text(content: str, status: int = 200, kind: str | None = None) -> flask.Response:
    headers = {"Content-Disposition": "attachment", "X-Content-Type-Options": "nosniff"}
    return flask.Response(content, status, headers, mimetype=kind or "text/plain")
