"""The engine's speed, as ratios of times from one run with one BLAS thread.

Run it with `python -m benchmarks.engine`, on a machine that is doing nothing else.
"""

import sys
import timeit
from collections.abc import Callable
from functools import partial

import hybridan as hy
from hybridan import reference
from hybridan.engine.threads import one_blas_thread


def seconds(work: Callable[[], object]) -> float:
    """The best of three runs."""
    return min(timeit.repeat(work, number=1, repeat=3))


def main() -> int:
    missed = False
    print("| one draw | engine | reference | ratio | target |\n|---|---|---|---|---|")
    for words, scenario, target in [
        ("the defaults", hy.Scenario(), 50),
        ("N_A = 20", hy.Scenario(n_a=20), 250),
    ]:
        with one_blas_thread():
            fast = seconds(partial(hy.simulate, scenario, trials=200)) / 200
            slow = seconds(partial(reference.rates, scenario, *hy.draw_channels(scenario)))
        missed |= slow / fast < target
        print(f"| {words} | {fast * 1e3:.1f} ms | {slow:.2f} s | {slow / fast:.0f}× | {target}× |")
    return missed


if __name__ == "__main__":
    sys.exit(main())
