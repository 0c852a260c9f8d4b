"""Simulations on a local Dask cluster of two worker processes."""

import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from distributed import Client, LocalCluster

from tests.support import ROOT
from tests.topics.market.test_systemic_report import tables
from tests.topics.network.test_cascade import DYNAMICS, NETWORK, WEAK, figures
from xlrisk.catalogue import EXERCISES
from xlrisk.errors import InputError
from xlrisk.models.cascade import Cascade, Stress
from xlrisk.models.frailty import Lenders
from xlrisk.progress import Cancelled, Progress, watching
from xlrisk.report.paint import to_steps
from xlrisk.simulation import cluster, run_tasks
from xlrisk.tables.files import as_sheets
from xlrisk.topics.frailty import example

PATIENCE = 120


def scheduler():
    return LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0", scheduler_kwargs={"dashboard": False}
    )


@contextmanager
def worker(address):
    options = [
        "--no-nanny",
        "--no-dashboard",
        "--nthreads",
        "1",
        "--host",
        "127.0.0.1",
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    command = [sys.executable, "-m", "distributed.cli.dask_worker", address, *options]
    with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def observer():
    """A client of a cluster with one lasting worker."""
    with scheduler() as local, worker(local.scheduler_address), Client(local, set_as_default=False) as client:
        client.wait_for_workers(1, PATIENCE)
        yield client


@pytest.fixture
def connect(observer, monkeypatch):
    return lambda: monkeypatch.setenv("XLRISK_SCHEDULER", observer.scheduler.address)


def tasks_done(observer):
    return list(observer.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_the_digits_are_those_of_one_computer_though_a_worker_is_killed_midway(observer, connect, monkeypatch):
    cascade = Cascade(NETWORK, DYNAMICS, Stress("index", -0.15), trigger=WEAK)
    local, at_the_kill = figures(cascade, 20_000), []
    with worker(observer.scheduler.address) as doomed:

        def advance(_, done, total):
            if done == total // 2 and not at_the_kill:
                at_the_kill.extend(tasks_done(observer))
                doomed.kill()

        observer.wait_for_workers(2, PATIENCE)
        monkeypatch.setattr(cluster, "advance", advance)
        connect()
        found = figures(cascade, 20_000)
    assert found == local
    assert len(at_the_kill) == 2
    assert min(at_the_kill) > 0
    assert len(tasks_done(observer)) == 1


@pytest.mark.parametrize(
    ("exercise", "given"),
    [
        ("systemic-risk", tables),
        ("frailty", lambda: example.tables() | {"Frailty assumptions": [["assumption", "value"], ["paths", 2000]]}),
    ],
)
@pytest.mark.slow
def test_whole_reports_are_the_same(observer, connect, exercise, given):
    local, before = to_steps(EXERCISES[exercise].run(as_sheets(given()))), sum(tasks_done(observer))
    connect()
    assert to_steps(EXERCISES[exercise].run(as_sheets(given()))) == local
    assert sum(tasks_done(observer)) > before + 20


def refuse(loans):
    return Lenders(loans, 0.05, 0.02, 0.2, 0.5).failure_probability


def test_bad_input_keeps_its_message(connect):
    connect()
    with pytest.raises(InputError, match="loans"):
        list(run_tasks(refuse, [[-1.0]], ""))


def test_a_worker_with_other_versions_is_refused(connect, monkeypatch):
    connect()
    monkeypatch.setattr(cluster, "_versions", lambda: "xlrisk 0.0")
    with pytest.raises(InputError, match=r"numpy .* but this computer has xlrisk 0\.0"):
        list(run_tasks(abs, [1], ""))


def test_cancelling_leaves_no_work_behind(observer, connect):
    connect()
    progress, before = Progress(), sum(tasks_done(observer))
    with watching(progress):
        results = run_tasks(time.sleep, [0.1] * 1000, "Weeks")
        next(results)
        progress.cancelled.set()
        with pytest.raises(Cancelled):
            next(results)
    assert list(run_tasks(abs, [-1], "")) == [1]
    assert sum(tasks_done(observer)) < before + 20


def test_a_cluster_without_workers_or_that_goes_away_gives_a_message(monkeypatch):
    with scheduler() as local:
        monkeypatch.setenv("XLRISK_SCHEDULER", local.scheduler_address)
        with monkeypatch.context() as patch:
            patch.setattr(cluster, "_WITHOUT_WORKERS", 0)
            with pytest.raises(InputError, match="has had no worker"):
                list(run_tasks(abs, [1], ""))
        monkeypatch.setattr(cluster, "_CONNECTING", 1)
        monkeypatch.setattr(cluster, "advance", lambda *_: local.close())
        with pytest.raises(InputError, match="was lost"):
            list(run_tasks(abs, [1], ""))


def test_no_scheduler_or_no_dask_gives_a_message(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECTING", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("XLRISK_SCHEDULER", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
        with pytest.raises(InputError, match="where no Dask scheduler answers"):
            list(run_tasks(abs, [1], ""))
    monkeypatch.setenv("XLRISK_SCHEDULER", "tpc://127.0.0.1:1")
    with pytest.raises(InputError, match="where no Dask scheduler answers"):
        list(run_tasks(abs, [1], ""))
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="Dask is not installed"):
        list(run_tasks(abs, [1], ""))
    monkeypatch.delenv("XLRISK_SCHEDULER")
    assert list(run_tasks(abs, [-1], "")) == [1]
