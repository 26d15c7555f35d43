"""The layout that the pages with sliders share: a headline, one main plot and two small cards."""

from collections.abc import Mapping, Sequence

from dash import html
from dash.development.base_component import Component

from components import controls, status
from hybridan.link import Link

Card = Sequence[Component]


def dashboard(
    link: Link,
    *,
    tiles: Mapping[str, str],
    units: str = "Averages in bits/s/Hz, with 95% intervals.",
    main: Card,
    upper: Card,
    lower: Card,
    below: Card,
) -> Component:
    """Each tile is filled through the id `rate-<key>`, and the sentence through `comment`."""
    numbers = [
        html.Div([html.Span(words), html.Strong(id=f"rate-{key}")], className=f"tile {key}")
        for key, words in tiles.items()
    ]
    headline = [
        html.Div(numbers, className="tiles"),
        html.P(id="comment", className="live"),
        html.P(units, className="note units"),
        status.status_bar(),
    ]
    stage = [html.Section(main, className="card main-plot"), controls.panel(link)]
    return html.Div(
        [
            html.Section(headline, className="card headline"),
            html.Div(stage, className="stage"),
            html.Section(upper, className="card upper"),
            html.Section(lower, className="card lower"),
            html.Section(below, className="card below"),
        ],
        className="dashboard",
    )


def heading(title: str, aside: str | Component = "") -> Component:
    """A card's title, with a remark or a control beside it."""
    beside = html.Span(aside, className="note") if isinstance(aside, str) else aside
    return html.Div([html.H2(title), beside], className="card-head")
