"""Long and short requests side by side, the cache, and the log. The server runs in this process, so that it can
be given a slow function and exercise. Events, not clocks, decide what happens first."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date

import numba
import pandas as pd
import pytest
import uvicorn

from tests.server.test_server import BANKS, poster, rows, typed
from xlrisk.catalogue import CATALOGUE, EXERCISES
from xlrisk.errors import warn
from xlrisk.functions.cache import Cache
from xlrisk.functions.spec import Argument, Function
from xlrisk.limits import MOST_PATHS, MOST_RUNS
from xlrisk.progress import advance
from xlrisk.server import runs
from xlrisk.server.app import create_app
from xlrisk.tables.cells import ErrorCell, Grid
from xlrisk.tables.values import Number

PATIENCE = 120


@numba.njit(nogil=True)
def kernel(paths):
    total = 0
    for path in range(paths):
        total += path % 7
    return total


class Slow:
    """A function and an exercise that keep a kernel busy until they are released."""

    def __init__(self):
        self.started, self.ended, self.release, self.calls = (
            threading.Semaphore(0),
            threading.Event(),
            threading.Event(),
            0,
        )

    def work(self):
        self.started.release()
        try:
            while not self.release.wait(0.001):
                advance("Simulating", 1, 4)
                kernel(100_000)
        finally:
            self.ended.set()

    def compute(self, paths):
        self.calls += 1
        warn("Bank Secret is odd.")
        if paths == 13:
            raise KeyError(f"Bank {'secret'.title()}")
        if paths == 700:
            self.work()
        return lambda show: pd.DataFrame({show: [kernel(paths)]})

    def build(self, inputs):
        self.work()
        return EXERCISES["stress-test"].build(inputs)


@pytest.fixture
def slow():
    return Slow()


@pytest.fixture
def post(slow, monkeypatch):
    inputs = (Argument("paths", "Paths.", Number(whole=True), 7),)
    monkeypatch.setitem(CATALOGUE, "XLR_SLOW", Function("XLR_SLOW", "Slow.", inputs, {"a": "", "b": ""}, slow.compute))
    monkeypatch.setitem(EXERCISES, "slow", replace(EXERCISES["stress-test"], name="slow", build=slow.build))
    monkeypatch.setattr("xlrisk.functions.evaluation._recent", Cache())
    server = uvicorn.Server(uvicorn.Config(create_app("token"), log_config=None, access_log=False))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        yield poster(listener.getsockname()[1], "token")
        slow.release.set()
        server.should_exit = True
        thread.join()


def start(post, slow):
    [[key]] = rows(post("/exercises/slow/start", BANKS))
    assert slow.started.acquire(timeout=PATIENCE)
    return typed("run", key)


def test_quick_formulas_are_answered_during_two_runs_and_a_long_formula(post, slow):
    tickets = [start(post, slow), start(post, slow)]
    with ThreadPoolExecutor() as pool:
        long = pool.submit(post, "/functions/XLR_SLOW", typed("paths", 700))
        assert slow.started.acquire(timeout=PATIENCE)
        assert rows(post("/functions/XLR_SLOW", typed("paths", 14)))[1][0] == 42
        assert rows(post("/functions/XLR_CAR", BANKS))[1][:3] == ["A", 10, 110]
        assert (rows(post("/runs/progress", tickets[0])), long.done()) == ([["Simulating (25%)"]], False)
        slow.release.set()
        assert rows(long.result())[1][0] == 2100
    for ticket in tickets:
        while rows(post("/runs/progress", ticket)) != [[None]]:
            pass
        assert rows(post("/runs/steps", ticket))[-1] == ["show", "Front page"]


def test_cancelling_stops_the_work_and_forgets_the_run(post, slow):
    ticket = start(post, slow)
    post("/runs/end", ticket)
    assert slow.ended.wait(PATIENCE)
    assert "The run was interrupted" in post("/runs/progress", ticket)[1]


def test_runs_are_limited_and_an_abandoned_one_gives_up_its_place(post, slow, monkeypatch):
    for _ in range(MOST_RUNS):
        start(post, slow)
    assert "4 runs are under way" in post("/exercises/slow/start", BANKS)[1]
    monkeypatch.setattr(runs, "_ABANDONED", 0)
    start(post, slow)
    assert slow.ended.wait(PATIENCE)


def test_too_many_paths_are_refused_before_any_work(post, slow):
    assert "100,000,000 paths at most" in rows(post("/functions/XLR_SLOW", typed("paths", MOST_PATHS + 1)))[1][0]
    assert slow.calls == 0


def test_several_views_cost_one_calculation_and_each_has_its_warning(post, slow):
    answers = [rows(post("/functions/XLR_SLOW", typed("show", show)))[0] for show in ("a", "b", "messages", "a")]
    warning = "Warning: Bank Secret is odd."
    assert (answers, slow.calls) == ([["a", warning], ["b", warning], [warning], ["a", warning]], 1)
    post("/functions/XLR_SLOW", typed("paths", 8))
    assert slow.calls == 2


def test_a_fault_is_logged_without_bank_data(post, caplog, capfd):
    assert "has a fault (KeyError in compute" in post("/functions/XLR_SLOW", typed("paths", 13))[1]
    assert "KeyError" in caplog.text
    assert "Secret" not in caplog.text + "".join(capfd.readouterr())


def test_the_cache_tells_apart_whatever_could_change_a_result_or_a_message():
    cells = [1.0, 1.0000000000000002, True, "1.0", None, "", ErrorCell("1.0"), date(2020, 1, 1)]
    grids = [Grid([[cell]], "S") for cell in cells] + [Grid([[1.0, None]], "S"), Grid([[1.0], [None]], "S")]
    grids += [replace(grids[0], **{field: value}) for field, value in {"source": "T", "top": 1, "left": 1}.items()]
    grids += [replace(grids[0], decimal_mark=","), replace(grids[0], kind="csv")]
    requests = [("F", {"a": grid}) for grid in grids] + [("G", {"a": grids[0]}), ("F", {"b": grids[0]})]
    cache = Cache()
    entries = [cache.get(*request, object) for request in requests]
    assert len(set(entries)) == len(requests)
    assert [cache.get(*request, object) for request in requests] == entries


@pytest.mark.parametrize("bound", [{"most_entries": 2}, {"most_cells": 5}])
def test_the_cache_forgets_the_least_recently_used(bound):
    cache, made = Cache(**bound), []
    for value in "abacab":
        cache.get("F", {"x": Grid([[value, value]], "S")}, lambda value=value: made.append(value))
    assert "".join(made) == "abcb"
