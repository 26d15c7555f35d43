"""The explorer: exact rates along one axis, beside the paper's bounds."""

from dash import html
from dash.development.base_component import Component

from components import controls, figures
from components.dashboard import Card, dashboard, heading
from components.explorer import table
from components.explorer.results import TILES, Results
from components.page import Page, View
from hybridan.cache import Cache
from hybridan.link import Link
from hybridan.runs import Slice

_KEY = "Solid: exact, in its 95% band. Dashed: bounds, faded outside their assumptions."


def main_card(link: Link) -> Card:
    """The secrecy rate's plot, with its axis and its pins."""
    tools = html.Div([html.Span(id="pin-button"), controls.choice("x", link)], className="tools")
    return [
        heading("Secrecy rate", tools),
        figures.graph("plot", "The exact secrecy rate beside its lower bounds"),
        html.Div([html.Div(id="pins"), html.P(_KEY, className="note")], className="under-plot"),
    ]


def layout(link: Link) -> Component:
    """The empty page."""
    return dashboard(
        link,
        tiles=TILES,
        curves=True,
        main=main_card(link),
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


def view(link: Link, cache: Cache, work: Slice) -> View:
    """One slice of work."""
    return Results(link, cache, work).view()


PAGE = Page(path="", title="Explorer", layout=layout, view=view)
