import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from pytest import approx

import hybridan as hy
from app import PAGES
from components.live import reply
from components.serving import desk as module
from components.serving.answers import Answers
from components.serving.desk import Busy, Desk
from hybridan.cache import Cache
from hybridan.engine import Plan
from tests.components.reading import traces

FOREVER = 1e9


@pytest.fixture
def threads():
    with ThreadPoolExecutor(40) as pool:
        yield pool


def endless(started):
    """A job that goes on for as long as its slice lets it."""

    def job(work):
        while work.admits(0):
            started.set()
            time.sleep(0.001)
        return "gave way"

    return job


def test_a_refinement_never_queues_and_gives_way_to_a_first_answer(threads):
    desk, started = Desk(), threading.Event()
    refinement = threads.submit(desk.spare, endless(started), 60)
    assert started.wait(60)
    with pytest.raises(Busy):
        desk.spare(lambda _: None, 0)
    assert desk.first(lambda work: work.admits(0), 0)
    assert refinement.result(timeout=30) == "gave way"
    assert desk.spare(lambda _: "idle again", 0) == "idle again"


def test_a_full_queue_turns_first_answers_away(monkeypatch):
    monkeypatch.setattr(module, "_LONGEST_QUEUE", 1)
    desk = Desk()
    with pytest.raises(Busy):
        desk.first(lambda _: desk.first(lambda _: None, 0), 0)


@pytest.mark.parametrize("is_crowded", [False, True])
def test_long_steps_are_rationed_only_in_a_crowd(threads, is_crowded):
    now, started = [0.0], threading.Event()
    desk = Desk(clock=lambda: now[0])

    def admits(seconds, at):
        now[0] = at
        return desk.first(lambda work: work.admits(seconds), FOREVER)

    if is_crowded:
        threads.submit(desk.spare, endless(started), 60)
        assert started.wait(60) and admits(0, at=0)
    desk.first(lambda _: now.__setitem__(0, 0.6), 0)  # a job of 0.6 s earns a rest of 2.4 s
    assert admits(0.01, at=1)
    assert admits(0.8, at=2.9) is not is_crowded
    assert admits(0.8, at=3.1)


def test_forty_users_on_one_link_share_their_draws_across_workers(tmp_path, threads, monkeypatch):
    draws, run = [], Plan.run
    monkeypatch.setattr(
        Plan,
        "run",
        lambda plan, seed, some, memo: draws.extend(some) or run(plan, seed, some, memo),
    )

    def visit(workers, number):
        query = "n_fft=8&n_cp=2&nu=2&trials=400"
        request = {"page": "", "query": query, "changes": {}, "seen": 0, "refining": False}
        while True:
            number += 1  # any worker may get any request
            sent = json.loads(reply(request, PAGES, workers[number % len(workers)]))
            if answer := sent["answer"]:
                if answer["done"]:
                    return traces(answer)["current"]["y"][0]
                request |= {"seen": answer["stamp"], "refining": answer["current"]}
            time.sleep(0.1 * sent["wait"])

    visit([Answers(Cache(tmp_path / "alone"), Desk())], 0)
    alone = len(draws)
    draws.clear()
    workers = [Answers(Cache(tmp_path / "shared"), Desk()) for _ in range(2)]
    shown = set(threads.map(lambda number: visit(workers, number), range(40)))
    assert alone <= len(draws) <= 1.5 * alone
    monkeypatch.undo()
    assert list(shown) == approx(
        [hy.simulate(hy.Scenario(n_fft=8, n_cp=2, nu=2), 400).secrecy.mean]
    )
