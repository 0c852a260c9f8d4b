"""What the sheet Start says, and the button that removes the example, in the template for everything."""

import pytest

from tests.libreoffice.office import uno_python
from tests.runs.test_own_data import PLAN, banks
from tests.support import cells
from xlrisk.excel.template import build

pytestmark = pytest.mark.skipif(not uno_python(), reason="LibreOffice with python3-uno is not installed")


def states(office):
    """Of the methods, which come first, and of the sheets."""
    rows = office.used("Start")
    split = next(at for at, row in enumerate(rows) if row[0] == "Sheet")
    return {row[0]: (row[1], row[2]) for row in rows[:split]}, {row[0]: row[1] for row in rows[split:]}


@pytest.mark.slow
def test_start_follows_the_data_and_clearing_spares_what_is_the_users(shared_office, tmp_path):
    office = shared_office
    (tmp_path / "mine.xlsm").write_bytes(build(PLAN))
    office.open(tmp_path / "mine.xlsm")
    stored = office.used("Start")
    office.recalculate()
    assert office.used("Start") == stored
    assert office.macro("XlrClear.XlrChangedSheets") == ""

    office.paste("Banks", "A4", banks(14))
    office.paste("Gaps", "B5", [[-1000.0]])
    office.paste("Assumptions", "B8", [["USD thousand"]])
    assert office.macro("XlrClear.XlrChangedSheets") == "Banks, Gaps"
    assert office.macro("XlrClear.XlrRemoveExample", False) == ""
    methods, sheets = states(office)
    assert (sheets["Banks"], sheets["Gaps"], sheets["CDS"]) == ("Mixed", "Mixed", "Empty")
    assert methods["Deposit run"][0] == "See Check data"
    assert office.read("Banks", "A5:B5") == [["Banco 0", 1000]]
    assert office.read("Assumptions", "B6:B9") == [[""], [""], ["USD thousand"], [""]]

    marked = {"Summary", "Front page", "Mapping draft", "Previous figures", "Summary 2024"}
    for name in marked:
        office.add_sheet(name)
        office.paste(name, "A1", [["xlrisk report"]])
    office.clear("Assumptions", "B8")
    assert office.macro("XlrClear.XlrRemoveExample", True) == ""
    assert marked - set(office.sheets()) == {"Summary", "Front page"}
    for name, rows in PLAN.blank.items():
        shown = office.used(name)[3:]
        if name.lower().endswith("assumptions"):
            assert {row[3]: row[1] for row in shown[1:] if row[1] != ""} == {
                key: value for key, value, _ in rows[1:] if value is not None
            }
        else:
            assert cells(shown) == cells(rows), name

    office.paste("Banks", "A4", banks(3))
    methods, _ = states(office)
    assert methods["Rise in NPLs, and downgrades"] == ("Can run", "")
    assert methods["Exchange rate shocks"] == ("Needs data", "column fx_position")
    assert methods["Sector shocks"] == ("Needs data", "sheet Sectors")
    assert [row[0].partition(":")[0] for row in office.read("Live CAR", "B7:B15")] == ["OK"] * 2 + ["Not run"] * 7
