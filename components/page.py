"""What a page has to provide."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dash.development.base_component import Component

from components.figures import Figure
from hybridan.cache import Cache
from hybridan.link import Link

Fragments = dict[str, Any]
"""New contents for elements, by their ids: text and `dash.html` components only.

The gate builds these itself, because Dash's renderer needs longer for one table than the server
needs for a whole answer.
"""


@dataclass(frozen=True)
class View:
    """What a page shows after one slice of work."""

    figures: dict[str, Figure]
    """By the ids of their graphs, the most important first."""
    fragments: Fragments
    status: str
    trials: int
    done: bool
    current: bool = True
    """False while the figures hold nothing simulated, so that old plots should stay, dimmed."""


@dataclass(frozen=True, kw_only=True)
class Page:
    """A layout, and the function that fills it in."""

    path: str
    """Below the app's root, without slashes."""
    title: str
    layout: Callable[[Link], Component]
    view: Callable[[Link, Cache, float], View]
    """Works for about the given number of seconds, and returns the whole current estimate."""
