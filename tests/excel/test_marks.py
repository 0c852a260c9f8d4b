"""A run from the ribbon fills marked cells, and its audit sheet agrees with the saved workbook."""

from tests.excel.conftest import one_of_each
from tests.runs.test_audit import command
from tests.support import exactly


@one_of_each
def test_a_run_fills_marks_takes_away_what_it_lacks_and_can_be_verified(excel, folder):
    excel.fill("Mine", "Mine,System CAR\nReported,0.99\n0.99,0.99,0.99")
    marks = {"capital.labelled": "A1:B2", "capital.reported.large_car": "A3", "capital.reportd.large_car": "B3"}
    for name, cells in (marks | {"summary.title": "C3"}).items():
        excel.vba(f'Worksheets("Mine").Range("{cells}").Name = "xlr.{name}"')
    excel.vba('Worksheets("Mine").Range("A3").NumberFormat = "0.000%"')
    message, mine = excel.run_stress_test(), excel.sheet("Mine")
    assert 'Mine!B3, marked xlr.capital.reportd.large_car: "reportd"' in message
    assert [mine.value(at) for at in ("B2", "A3", "C3")] == exactly([190 / 1700, 0.12, "Bank stress test"])
    assert [mine.sheet.vba_get("Range", [at]).vba_get("Text") for at in ("A3", "B3")] == ["12.000%", "#N/A"]
    assert "xlr.capital" in str(excel.sheet("Result names").value("A1:A9"))
    excel.app.save(folder / "saved.xlsx", workbook=excel.book)
    status, lines = command("verify", "saved.xlsx", "saved.xlsx")
    assert status == 0, lines
