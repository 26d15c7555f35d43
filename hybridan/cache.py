"""A store for samples that processes share and restarts keep. Losing it only costs time."""

import hashlib
import logging
import os
import sqlite3
import threading
import zlib
from collections.abc import Callable, Hashable
from functools import cache
from pathlib import Path
from typing import Any

import cachetools
import diskcache
import numpy as np
import platformdirs
import scipy
from diskcache.core import MODE_BINARY, MODE_RAW

from hybridan._arrays import Real
from hybridan.engine.memo import Memo
from hybridan.parameters import Number

logger = logging.getLogger(__name__)

_SIZE = Number(
    name="HYBRIDAN_CACHE_MB", label="size of the cache", unit="MB", default=512, limits=(1, 10**7)
)
_MEMORY_BYTES = 64 * 2**20
_CONCLUSIONS = 256
_DISK_FAULTS = (OSError, sqlite3.Error, diskcache.Timeout)

Folder = str | os.PathLike[str]


def default_folder() -> str:
    """Where the dashboard and the command line keep their draws."""
    return os.environ.get("HYBRIDAN_CACHE_DIR") or platformdirs.user_cache_dir("hybridan")


class Cache:
    """Samples on disk, with the latest also in memory so that work goes on if the disk fails."""

    def __init__(self, directory: Folder, megabytes: float = _SIZE.default) -> None:
        self._directory, self._bytes = Path(directory), int(_SIZE.check(megabytes) * 2**20)
        self._memory = cachetools.LRUCache[str, Real](_MEMORY_BYTES, lambda array: array.nbytes)
        self._lock = threading.Lock()
        self._disk: diskcache.Cache | None = None
        self._warned = False
        self._conclusions = cachetools.LRUCache[Hashable, Any](_CONCLUSIONS)
        self.memo = Memo()

    @classmethod
    def from_environment(cls, directory: Folder | None = None) -> "Cache":
        """A cache of HYBRIDAN_CACHE_MB, by default in HYBRIDAN_CACHE_DIR."""
        return cls(
            directory or default_folder(), _SIZE.parse(os.environ.get(_SIZE.name) or _SIZE.default)
        )

    def load(self, key: str) -> Real:
        """The longest run of numbers stored under a key, flat. It is empty if there is none."""
        with self._lock:
            remembered = self._memory.get(key, np.empty(0))
        try:
            stored = _unseal(key, self._open().get(key))
        except (*_DISK_FAULTS, ValueError) as fault:
            self._warn(fault)
            return remembered
        return max(remembered, stored, key=len)

    def save(self, key: str, samples: Real, *, remember: bool = True) -> None:
        """Store numbers under a key, on disk and perhaps in memory too."""
        flat = samples.ravel()
        if remember and flat.nbytes <= _MEMORY_BYTES:
            with self._lock:
                self._memory[key] = flat
        try:
            self._open().set(key, _seal(key, flat))
        except _DISK_FAULTS as fault:
            self._warn(fault)

    def recall(self, key: Hashable, compute: Callable[[], Any]) -> Any:
        """Something worked out from samples, which this process keeps for a while."""
        with self._lock:
            result = self._conclusions.get(key)
        if result is None:
            result = compute()
            with self._lock:
                self._conclusions[key] = result
        return result

    def _open(self) -> diskcache.Cache:
        with self._lock:
            if self._disk is None:
                self._disk = diskcache.Cache(
                    self._directory, timeout=2, disk=_BytesOnly, size_limit=self._bytes
                )
            return self._disk

    def _warn(self, fault: Exception) -> None:
        if not self._warned:
            self._warned = True
            logger.warning(
                "The cache in %s is not working (%s). Results stay right, but take longer.",
                self._directory,
                fault,
            )


def cache_key(*parts: object) -> str:
    """A key that changes with the `repr` of any part, and with the code."""
    versions = source_digest(), np.__version__, scipy.__version__
    return hashlib.sha256(repr((*versions, *parts)).encode()).hexdigest()


@cache
def source_digest() -> str:
    """The engine's version: a digest of its source, so that nobody has to raise a number."""
    package, digest = Path(__file__).parent, hashlib.sha256()
    for path in sorted(package.rglob("*.py"), key=Path.as_posix):
        if "_app" not in path.relative_to(package).parts:
            digest.update(path.read_text("utf-8").encode())
    return digest.hexdigest()


class _BytesOnly(diskcache.Disk):
    """diskcache unpickles any row that claims to be a pickle (CVE-2025-69872). This never does."""

    def get(self, key: Any, raw: bool) -> Any:
        if not raw:
            raise ValueError("a key is pickled")
        return super().get(key, raw)

    def fetch(self, mode: int, filename: str, value: Any, read: bool) -> Any:
        if mode not in (MODE_RAW, MODE_BINARY):
            raise ValueError("an entry is not plain bytes")
        return super().fetch(mode, filename, value, read)


def _seal(key: str, numbers: Real) -> bytes:
    payload = numbers.astype("<f8", copy=False).tobytes()
    return _checksum(key, payload) + payload


def _unseal(key: str, entry: object) -> Real:
    if entry is None:
        return np.empty(0)
    if not isinstance(entry, bytes) or entry[:8] != _checksum(key, entry[8:]):
        raise ValueError("an entry is damaged")
    return np.frombuffer(entry, dtype="<f8", offset=8)


def _checksum(key: str, payload: bytes) -> bytes:
    return zlib.crc32(payload, zlib.crc32(key.encode())).to_bytes(8)
