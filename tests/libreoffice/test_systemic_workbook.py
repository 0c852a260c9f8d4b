"""The systemic risk template in headless LibreOffice, against the real server."""

import shutil
from datetime import date, datetime

import pytest

from tests.libreoffice.office import uno_python
from tests.market_support import result
from tests.support import FRONT, SYSTEMIC_TEMPLATE, cells, exactly, report_cells, report_of
from xlrisk.tables.dates import to_serial
from xlrisk.topics.market import example

pytestmark = pytest.mark.skipif(not uno_python(), reason="LibreOffice with python3-uno is not installed")


@pytest.fixture
def office(shared_office, tmp_path):
    shared_office.open(shutil.copy(SYSTEMIC_TEMPLATE, tmp_path))
    return shared_office


def nearly(expected):
    """LibreOffice has dates as numbers."""
    return exactly(
        {at: to_serial(each.date()) if isinstance(each, datetime) else each for at, each in expected.items()}
    )


def test_the_live_sheets_give_their_stored_values_and_follow_an_edit(office):
    office.recalculate()
    for name, stored in report_cells(SYSTEMIC_TEMPLATE).items():
        if name.startswith("Live"):
            assert cells(office.used(name)) == nearly(stored)
    tables = example.snapshot()
    tables["Snapshot"][1][5] = 0.05
    office.paste("Snapshot", "F5", [[0.05]])
    expected = result("XLR_DIP", banks=tables["Snapshot"], correlation=tables["Correlation"], paths=10_000)
    assert office.read("Live premium", "A5:C5") == [["dip", *expected.loc["dip"]]]
    office.paste("Correlation", "C5", [[0.9]])
    assert "differs from the 0.9 in Correlation!C5" in office.read("Live indices", "A3")[0][0]


@pytest.mark.slow
def test_run_equals_xlrisk_run_with_date_cells_and_a_cleared_sheet(office, tmp_path):
    tables = example.tables()
    for name, rows in (("CDS", slice(701, 740)), ("Prices", slice(600, 740)), ("Market caps", slice(1, 800, 21))):
        office.clear(name, "A5:Z1100")
        office.paste(name, "A5", [[to_serial(date.fromisoformat(day)), *rest] for day, *rest in tables[name][rows]])
    office.clear("Physical PD", "A1:Z1100")
    row = [cells[3] for cells in office.used("Market assumptions")].index("paths")
    office.paste("Market assumptions", f"B{row + 1}", [[200]])
    before = office.sheets()
    assert office.macro("XlrExercise.XlrRunExercise", "systemic-risk") == ""
    office.export(tmp_path / "saved.xlsm")
    report = report_of(tmp_path / "saved.xlsm")
    assert office.sheets() == [*before, *FRONT, *report, "Data read", "Audit"]
    for name, expected in report.items():
        assert cells(office.used(name)) == nearly(expected), name
    assert office.look("Premium by week", "A6")["text"] == "2024-09-06"
    assert office.charts("Premium")[:2] == ["The distress insurance premium", "The premium as an amount"]
    assert "XlrCommands.XlrRun?" in office.buttons("Start")["Run"][0]
