"""The simulation core, and the correlations that its models take."""

import pickle
import threading
import tracemalloc

import numpy as np
import pytest

from tests.support import csv_rows
from xlrisk.errors import InputError, collect_warnings
from xlrisk.functions.simulated import CORRELATION
from xlrisk.models.correlation import checked_correlation, square_root
from xlrisk.progress import Cancelled, Progress, advance, watching
from xlrisk.simulation import BATCHES, plan, run_tasks, simulate
from xlrisk.tables.cells import Grid
from xlrisk.tables.correlation import read_correlation

PATIENCE = 60  # seconds after which a test that would hang fails instead


def normal_sums(block):
    draws = block.generator().standard_normal(block.paths)
    return {"powers": [draws.sum(), (draws**2).sum()], "tail": (draws > 1).sum(), "in_tail": draws[draws > 1].sum()}


@pytest.mark.parametrize(("paths", "block_paths"), [(100, 1), (100, 1000), (1001, 7), (123_457, 500)])
def test_a_plan_has_exactly_its_paths_in_even_batches(paths, block_paths):
    blocks = plan(paths, 1, block_paths)
    by_batch = np.bincount([block.batch for block in blocks], [block.paths for block in blocks])
    assert by_batch.sum() == paths
    assert len(by_batch) == BATCHES
    assert np.ptp(by_batch) <= 1
    assert all(0 < block.paths <= block_paths for block in blocks)


@pytest.mark.parametrize(("paths", "seed"), [(99, 1), (100.5, 1), (float("nan"), 1), (100, -1)])
def test_a_plan_refuses_bad_numbers(paths, seed):
    with pytest.raises(InputError, match="must be a whole number"):
        plan(paths, seed, 10)


def test_every_block_seed_and_stream_has_numbers_of_its_own_which_survive_pickling():
    blocks = [*plan(640, 1, 10), *plan(640, 2, 10), *plan(640, 1, 10, stream=1)]
    first = [block.generator().random() for block in blocks]
    assert len(set(first)) == len(blocks)
    assert [block.generator().random() for block in pickle.loads(pickle.dumps(blocks))] == first


def test_the_digits_do_not_depend_on_the_threads(monkeypatch):
    found = []
    for threads in ("1", "2", "7"):
        monkeypatch.setenv("XLRISK_THREADS", threads)
        estimate = simulate(normal_sums, plan(100_000, 5, 300)).mean("powers")
        found.append((estimate.value.tolist(), estimate.std_error.tolist()))
    assert found[0] == found[1] == found[2]
    monkeypatch.setenv("XLRISK_THREADS", "all")
    with pytest.raises(InputError, match='XLRISK_THREADS is "all"'):
        simulate(normal_sums, plan(100, 5, 300))


def test_standard_errors_of_means_and_of_a_ratio_are_those_of_theory():
    tallies = [simulate(normal_sums, plan(10_000, seed, 1000)) for seed in range(25)]
    errors = np.mean([tally.mean("powers").std_error for tally in tallies], axis=0)
    assert errors == pytest.approx([0.01, 0.01 * 2**0.5], rel=0.06)
    # Beyond 1, a normal has probability 0.15866, mean 1.52514 and variance 0.19910.
    ratios = [tally.estimate(lambda mean: mean["in_tail"] / mean["tail"]) for tally in tallies]
    error = (0.19910 / 1586.6) ** 0.5
    assert np.mean([ratio.std_error for ratio in ratios]) == pytest.approx(error, rel=0.06)
    assert np.mean([ratio.value for ratio in ratios]) == pytest.approx(1.52514, abs=3 * error / 5)


def test_memory_does_not_grow_with_the_paths(monkeypatch):
    monkeypatch.setenv("XLRISK_THREADS", "2")
    tracemalloc.start()
    simulate(lambda block: {"wide": np.full(10_000, block.paths)}, plan(200_000, 1, 100))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * BATCHES * 80_000  # the 2,048 blocks' sums would take 16 times as much


def test_tasks_overlap_and_results_keep_their_order(monkeypatch):
    monkeypatch.setenv("XLRISK_THREADS", "2")
    second_is_done = threading.Event()

    def task(item):
        return second_is_done.wait(PATIENCE) if item == "first" else second_is_done.set()

    assert list(run_tasks(task, ["first", "second"], "")) == [True, None]


def test_a_quick_simulation_does_not_queue_behind_a_long_one(monkeypatch):
    monkeypatch.setenv("XLRISK_THREADS", "1")
    started, release, waited = threading.Event(), threading.Event(), []

    def long_task(_):
        started.set()
        return release.wait(PATIENCE)

    long = threading.Thread(target=lambda: waited.extend(run_tasks(long_task, [0], "")))
    long.start()
    started.wait(PATIENCE)
    assert list(run_tasks(abs, [-1], "")) == [1]
    release.set()
    long.join()
    assert waited == [True]


def test_progress_is_reported_and_cancelling_stops_even_a_simulation_within_a_task():
    progress, stopped = Progress(), []
    with watching(progress):
        assert [progress.message for _ in run_tasks(abs, range(2), "Weeks")] == ["Weeks (0%)", "Weeks (50%)"]

    def inner(_):
        progress.cancelled.set()
        threading.Event().wait(0.01)

    def outer(_):
        try:
            list(run_tasks(inner, range(100 * PATIENCE), ""))
        except Cancelled:
            stopped.append(True)
            raise

    with watching(progress), pytest.raises(Cancelled):
        list(run_tasks(outer, [0], ""))
    assert stopped
    advance("nobody watches any more")


def test_a_tasks_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(run_tasks(lambda item: 1 / item, [1, 0, 2], ""))


def correlation_of(text, names="ABC"):
    return read_correlation(Grid(csv_rows(text), "Sheet"), list(names))


def test_correlations_are_matched_by_name_and_may_be_a_triangle_or_one_number():
    expected = [[1, 0.1, 0.2], [0.1, 1, 0.3], [0.2, 0.3, 1]]
    assert correlation_of(",C,a,B\nB,0.3,0.1,1\nA,0.2,1,0.1\nC,1,20%,0.3").tolist() == expected
    assert correlation_of("bank,A,B,C\nA,1\nB,0.1,1\nC,0.2,0.3,1").tolist() == expected
    assert correlation_of(",A\nA,1", "A").tolist() == [[1]]
    typed = CORRELATION.read(Grid.typed("correlation", "40%"))
    assert read_correlation(typed, ["A", "B"]).tolist() == [[1, 0.4], [0.4, 1]]
    with collect_warnings() as warnings:
        assert correlation_of("bank,A,B,C\nA,1\nB,0.1,1\nC,0.2,0.3,1", "CA").tolist() == [[1, 0.2], [0.2, 1]]
    assert "correlations of B are not used" in warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",A,B,C\nA,1,0.1,0.2\nB,0.5,1,0\nC,0.2,0,1", "Sheet!B3.*differs from the 0.1 in Sheet!C2"),
        (",A,B,C\nA,1,,0.2\nB,,1,0\nC,0.2,0,1", "Sheet!C2.*blank"),
        (",A,B,C\nA,0.04,0,0\nB,0,1,0\nC,0,0,1", "Sheet!B2.*diagonal must be 1"),
        (",A,B,X\nA,1,0,0\nB,0,1,0\nX,0,0,1", "no row for C; it has X instead"),
        ("1,0,0\n0,1,0\n0,0,1", "names in their first row and column"),
        (",A,B,C\nA,1,0.9,0.9\nB,0.9,1,-0.9\nC,0.9,-0.9,1", "cannot all hold at once.*would change one by 0.4"),
        ("60", "Sheet!A1: .*for 60 percent"),
        ("-0.6", "common to 3 series cannot be below -0.5"),
        (",", "Sheet is blank"),
    ],
)
def test_bad_correlations(text, message):
    with pytest.raises(InputError, match=message):
        correlation_of(text)


def test_a_slightly_indefinite_matrix_is_repaired_and_a_singular_one_has_a_root():
    given = np.array([[1, 0.9, 0.9], [0.9, 1, 0.6], [0.9, 0.6, 1]])
    with collect_warnings() as warnings:
        repaired = checked_correlation(given, 3)
    assert f"by more than {np.abs(repaired - given).max():.2g}" in warnings[0]
    assert 0 < np.abs(repaired - given).max() < 0.01
    root = square_root(repaired)
    assert root @ root.T == pytest.approx(repaired, abs=1e-9)
    assert np.diag(repaired).tolist() == [1, 1, 1]
