"""Long runs in chunks of draws, which workers can share and a cache can keep."""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import closing

import numpy as np

from hybridan._arrays import Real
from hybridan.cache import Cache, cache_key, source_digest
from hybridan.runs import Experiment

Progress = Callable[[int], object]
"""Called with the number of draws that have just been finished."""

_CHUNK_SECONDS = 0.1
_MOST_IN_FLIGHT = 1024  # enough for a cluster, and a bound on the memory for pending work


def sample(
    experiment: Experiment,
    seed: int,
    draws: range,
    executor: Executor | None = None,
    progress: Progress | None = None,
    cache: Cache | None = None,
) -> Real:
    """An experiment's results on every draw."""
    samples = np.empty((len(draws), *experiment.shape))
    prefix = cache_key(experiment, seed) if cache else ""

    def keep(chunk: range, values: Real) -> None:
        samples[chunk.start - draws.start : chunk.stop - draws.start] = values
        if progress:
            progress(len(chunk))

    def missing() -> Iterator[range]:
        # The cuts depend on the experiment alone, so a longer run reuses a shorter one's chunks.
        size = math.ceil(_CHUNK_SECONDS / experiment.seconds)
        for start in range(0, len(draws), size):
            chunk = draws[start : start + size]
            stored = cache.load(f"{prefix} {chunk}") if cache else np.empty(0)
            if stored.size:
                keep(chunk, stored.reshape(-1, *experiment.shape))
            else:
                yield chunk

    with closing(_compute(experiment, seed, missing(), executor)) as results:
        for chunk, values in results:
            if cache:
                cache.save(f"{prefix} {chunk}", values, remember=False)
            keep(chunk, values)
    return samples


def _compute(
    experiment: Experiment, seed: int, chunks: Iterable[range], executor: Executor | None
) -> Generator[tuple[range, Real], None, None]:
    """Each chunk with its results, in order. Closing it cancels what has not started."""
    if executor is None:
        yield from ((chunk, experiment.run(seed, chunk)) for chunk in chunks)
        return
    pending: deque[tuple[range, Future[Real]]] = deque()
    try:
        for chunk in chunks:
            pending.append((chunk, executor.submit(_run, experiment, seed, chunk, source_digest())))
            while pending and (len(pending) >= _MOST_IN_FLIGHT or pending[0][1].done()):
                yield pending[0][0], pending[0][1].result()
                pending.popleft()
        while pending:
            yield pending[0][0], pending[0][1].result()
            pending.popleft()
    finally:
        for _, future in pending:
            future.cancel()


def _run(experiment: Experiment, seed: int, draws: range, digest: str) -> Real:
    if digest != source_digest():
        raise ValueError("A worker has another version of hybridan. Install the same one on all.")
    return experiment.run(seed, draws)
