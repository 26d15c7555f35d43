"""Recently prepared channels, so that a change of θ, α or SNR need not prepare them again."""

import threading
from collections.abc import Callable, Hashable

from cachetools import LRUCache

from hybridan.engine.covariances import Prepared

_BYTES = 32 * 2**20


class Memo:
    """A bounded memory that threads can share."""

    def __init__(self) -> None:
        self._entries = LRUCache[Hashable, Prepared](_BYTES, lambda prepared: prepared.nbytes)
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], Prepared]) -> Prepared:
        """What is remembered under a key, or else what `compute` gives."""
        with self._lock:
            prepared = self._entries.get(key)
        if prepared is None:
            prepared = compute()
            if prepared.nbytes <= _BYTES:
                with self._lock:
                    self._entries[key] = prepared
        return prepared
