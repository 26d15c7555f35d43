"""The newest answer for each link, so that everybody who has it open shares one computation."""

import threading
import time
from typing import NamedTuple

import orjson
from cachetools import LRUCache

from components import share, status
from components.actions import explicit
from components.page import Page
from components.profile import profile_plot
from components.serving.desk import Busy, Desk
from hybridan.cache import Cache
from hybridan.link import KEYS, Link
from hybridan.runs import Slice

REFINING_SLICE_SECONDS = 0.14
_IN_HAND_SECONDS = 1  # so young an answer means that another browser is still refining it
_BYTES = 8 * 2**20
_AS_THEY_ARE = ("notices", "status", "trials", "done", "current")


class Answer(NamedTuple):
    """A page's whole current estimate."""

    json: bytes
    stamp: float
    """When its slice began. A browser sends back the last that it has seen."""
    done: bool
    can_wait: bool
    """Whether asking again at once would be in vain."""


class Answers:
    """Computes a slice only for a browser that has already seen the newest one."""

    def __init__(self, cache: Cache, desk: Desk) -> None:
        self._cache, self._desk = cache, desk
        self._newest = LRUCache[tuple[str, Link], Answer](_BYTES, lambda answer: len(answer.json))
        self._lock = threading.Lock()

    def known(self, page: Page, link: Link, seen: float) -> Answer | None:
        """An answer that needs no computing, if there is a final one or one newer than `seen`."""
        with self._lock:
            answer = self._newest.get((page.path, link))
        if not answer or not (answer.done or answer.stamp > seen):
            return None
        is_in_hand = time.time() - answer.stamp < _IN_HAND_SECONDS
        return answer._replace(can_wait=is_in_hand and not answer.done)

    def next(self, page: Page, link: Link, seen: float, *, refining: bool) -> Answer:
        """An answer newer than `seen`. It raises `Busy` if that has to wait."""

        def first(work: Slice) -> Answer:  # somebody ahead in the queue may have had the same link
            return self.known(page, link, seen) or self._compute(page, link, work)

        def refinement(work: Slice) -> Answer:
            with self._cache.claim(page.path, link) as is_ours:
                if not is_ours:  # another worker is computing these very draws
                    raise Busy
                return self._compute(page, link, work)

        if refining:
            return self._desk.spare(refinement, REFINING_SLICE_SECONDS)
        return self._desk.first(first, 0)  # which leaves time for the first draws alone

    def _compute(self, page: Page, link: Link, work: Slice) -> Answer:
        stamp = time.time()
        view = page.view(link, self._cache, work)
        shown = {
            "stamp": stamp,
            "query": explicit(link) if page.opening else link.query,
            "values": {name: parameter.spell(link[name]) for name, parameter in KEYS.items()},
            "further": status.further(view.trials),
            "fragments": view.fragments | share.fragments(page, link),
            "figures": view.figures | {"plot-profile": profile_plot(link.scenario)},
            **{key: getattr(view, key) for key in _AS_THEY_ARE},
        }
        json = orjson.dumps(shown, lambda part: part.to_plotly_json(), orjson.OPT_SERIALIZE_NUMPY)
        answer = Answer(json, stamp, view.done, work.was_put_off and not view.done)
        with self._lock:
            self._newest[page.path, link] = answer
        return answer
