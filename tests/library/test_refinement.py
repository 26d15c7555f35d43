import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hybridan as hy
from hybridan import runs
from hybridan.cache import Cache
from hybridan.engine import Plan
from hybridan.refinement import CHECKPOINTS, Task, refine
from hybridan.runs import Slice

SMALL = hy.Scenario(n_a=16, n_fft=16, n_cp=8, nu=8)
TASKS = {"only": Task((SMALL,), (SMALL.at("theta", 1),))}


def finish(cache, seconds, tasks=TASKS, trials=None):
    history = [refine(tasks, 0, cache, Slice(seconds), trials)]
    while not history[-1].done:
        history.append(refine(tasks, 0, cache, Slice(seconds), trials))
    return history


def test_it_stops_at_the_first_checkpoint_that_meets_the_rule(cache):
    def is_precise(trials):
        result = hy.simulate(SMALL, trials)
        return result.secrecy.ci95 <= 0.005 * result.bob.mean

    final = finish(cache, 10)[-1]
    assert final.trials == next(filter(is_precise, CHECKPOINTS)) > CHECKPOINTS[0]
    expected = hy.simulate(SMALL, final.trials).secrecy.samples
    assert_allclose(final.estimates["only"][SMALL].secrecy.samples, expected, atol=1e-12)


def test_the_end_depends_on_neither_timing_nor_the_cache(tmp_path):
    at_once = finish(Cache(tmp_path / "a"), 10)[-1]
    history = finish(Cache(tmp_path / "b"), 0)
    counts = [snapshot.trials for snapshot in history]
    assert len(counts) > 2 and counts == sorted(counts)
    assert finish(Cache(tmp_path / "b"), 10, trials=700)[-1].trials == 700
    for other in (history[-1], finish(Cache(tmp_path / "b"), 0)[-1]):
        assert_array_equal(other.estimates["only"].samples, at_once.estimates["only"].samples)


def test_another_process_goes_on_without_computing_again(tmp_path, monkeypatch):
    first = finish(Cache(tmp_path), 10)[-1]
    monkeypatch.setattr(Plan, "run", lambda *_: pytest.fail("computed again"))
    assert refine(TASKS, 0, Cache(tmp_path), Slice(0)).trials == first.trials


def test_it_has_a_floor_and_a_cap(cache):
    silent = {"only": Task((SMALL.at("theta", 0),))}
    assert finish(cache, 10, silent)[-1].trials == CHECKPOINTS[0]
    wild = hy.Scenario(n_a=1, n_b=1, n_s=1, n_fft=1, n_cp=0, nu=0)
    assert finish(cache, 10, {"only": Task((wild,))})[-1].trials == CHECKPOINTS[-1]


def test_a_heavy_curve_fills_in(cache, monkeypatch):
    monkeypatch.setattr(runs, "_BATCH_SECONDS", 0)
    monkeypatch.setattr(runs, "_FIRST_ANSWER_SECONDS", 0)
    points = tuple(SMALL.at("n_a", n) for n in (3, 5, 7))
    history = finish(cache, 0, {"curve": Task(points)}, trials=4)
    assert {len(each.estimates["curve"].columns) for each in history} >= {1, 2, 3}
    found = history[-1].estimates["curve"].along(points).eve.samples
    assert_allclose(found, hy.sweep(SMALL, "n_a", [3, 5, 7], 4).eve.samples, atol=1e-12)
