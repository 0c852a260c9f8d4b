"""The server calculates again just the exercises whose input has changed, and its report is that of a fresh run."""

from dataclasses import replace

import pytest

from tests.support import SYSTEM, csv_rows
from xlrisk.catalogue import EXERCISES
from xlrisk.errors import InputError
from xlrisk.exercises.reuse import built, reusing
from xlrisk.report.content import Report
from xlrisk.server import wire
from xlrisk.server.answers import Answers
from xlrisk.simulation import cluster, run_tasks
from xlrisk.tables.cells import Grid

SHEETS = {
    "Banks": SYSTEM["banks"],
    "Assumptions": "assumption,value\nunit,USD million\nnpl_increase,0.4",
    "Soundness data": "bank,date,capital,rwa,total_assets,spare\nA,2025,120,1000,1500,7.5\nB,2025,50,500,700,9.1",
    "Soundness assumptions": "assumption,value\ntitle,Soundness",
}
BOTH = ["stress-test", "soundness"]


def painted(answers, sheets):
    blocks = "".join(
        f"\n{name}\t{name}\t1\t1\t{len(text.splitlines())}\n{wire.encode_rows(csv_rows(text))}"
        for name, text in sheets.items()
    )
    answer = answers.answer("/exercises/assessment/run", "1", blocks)
    assert answer.startswith("ok\n"), answer
    return answer


def test_only_what_changed_is_calculated_and_no_cell_shows_it(monkeypatch):
    calls, server, sheets = [], Answers(), SHEETS

    def counting(exercise):
        return replace(exercise, build=lambda inputs: calls.append(exercise.name) or exercise.build(inputs))

    for name in BOTH:
        monkeypatch.setitem(EXERCISES, name, counting(EXERCISES[name]))
    before = painted(server, sheets)
    assert "spare" in before  # the sheet Data read, which a reused exercise must still fill
    for sheet, old, new, calculated in (
        ("Assumptions", "0.4", "40", ["stress-test"]),  # with a warning
        ("Soundness data", "120", "121", ["soundness"]),
        ("Assumptions", "USD", "EUR", BOTH),
    ):
        sheets = sheets | {sheet: sheets[sheet].replace(old, new)}
        calls.clear()
        after = painted(server, sheets)
        assert calls == calculated
        assert before != after == painted(Answers(), sheets)
        before = after


@pytest.mark.parametrize(
    "change",
    [
        {"rows": [["a", True]]},
        {"rows": [["a", 1 + 2**-52]]},
        {"source": "Other"},
        {"top": 1},
        {"decimal_mark": ","},
        {"without": frozenset("a")},
        {"units": {1: "USD"}},
        {"origin": lambda row, column: f"Return!B{column + 1}"},
    ],
    ids=lambda change: next(iter(change)),
)
def test_anything_that_a_reader_could_see_of_a_sheet_counts_as_a_change(change):
    def grid():
        return Grid([["a", 1.0]], "Banks", origin=lambda row, column: f"Return!A{column + 1}")

    def build(_):
        return Report("", [])

    with reusing({}):
        first, same, other = (built("", build, each, []) for each in (grid(), grid(), replace(grid(), **change)))
    assert same is first
    assert other is not first


def test_a_report_that_went_on_without_the_cluster_is_calculated_again(monkeypatch):
    def lost(_address):
        raise InputError("The connection was lost")

    def build(_):
        try:
            return Report(str(*run_tasks(abs, [-7], "")), [])
        except InputError as error:  # as a history leaves out a quarter
            return Report(str(error), [])

    monkeypatch.setattr(cluster, "_connect", lost)
    monkeypatch.setenv(cluster.SCHEDULER, "unused")
    with reusing({}):
        assert built("", build, 0, []).title == "The connection was lost"
        monkeypatch.delenv(cluster.SCHEDULER)
        assert built("", build, 0, []).title == "7"
