"""The audit sheet and xlrisk verify."""

import hashlib
from datetime import date
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

from tests.support import SYSTEM, csv_rows, edit, report_cells
from xlrisk import __version__
from xlrisk.cli import app
from xlrisk.errors import InputError
from xlrisk.report.content import Column, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.layout import lay_out
from xlrisk.report.xlsx import to_xlsx
from xlrisk.runs import audit, verification
from xlrisk.tables.cells import Grid
from xlrisk.tables.files import read_sheets


def command(*arguments):
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    return result.exit_code, result.stdout.splitlines()


def items(path):
    sheet = report_cells(path)["Audit"]
    return {value: sheet.get((row, 1)) for (row, column), value in sheet.items() if column == 0}


def test_the_audit_sheet_has_versions_seed_paths_assumptions_warnings_and_every_input(folder):
    Path("assumptions.csv").write_text("assumption,value\nbootstrap_seed,7\ngdp,1")
    command("run", ".", "--out", "a.xlsx")
    found = items("a.xlsx")
    assert (found["xlrisk"], found["bootstrap_seed"], found["npl_increase"]) == (__version__, 7, 0.4)
    assert found["bootstrap_paths"] > 0
    assert len({found[name] for name in (*SYSTEM, "assumptions")}) == len(SYSTEM) + 1
    assert [text for text in found if "times GDP" in text]


def test_a_fingerprint_is_of_values_and_places_as_the_docs_state():
    saved = Grid([[], [None, "bank", True], ["", date(2025, 12, 31), 0.3]], "book.xlsx#Banks")
    in_excel = Grid([["bank", 1.0], [46022.0, 0.1 + 0.2]], "Banks", top=1, left=1)
    expected = hashlib.sha256(b"2\t2:'bank\t3:1\n3\t2:46022\t3:0.3\n").hexdigest()[:32]
    assert audit.fingerprint(saved) == audit.fingerprint(in_excel) == expected


@pytest.mark.parametrize("options", [(), ("--publication", "--leave-out-bad-banks")])
def test_verify_names_the_input_assumption_version_and_cell_that_differ(folder, monkeypatch, options):
    command("run", ".", "--out", "a.xlsx", *options)
    status, lines = command("verify", "a.xlsx", ".")
    assert (status, len(lines), lines[0][:15]) == (0, 1, "Nothing differs")
    edit("banks", "A,Large,1500,120", "A,Large,1500,150")
    Path("assumptions.csv").write_text("assumption,value\nrun_days,4")
    monkeypatch.setitem(audit._versions(), "numpy", "9.9")
    status, lines = command("verify", "a.xlsx", ".")
    assert status == 1
    assert [line for line in lines if line.startswith(("Input", "Assumption"))] == [
        "Input: the sheet banks has changed",
        "Assumption: run_days (Assumptions used) is 5 in the report, and 4 now",
        "Input: the sheet assumptions is new",
    ]
    assert lines[0].startswith("Version: numpy") and lines[0].endswith('"9.9" now')  # noqa: PT018
    old, new = (round(capital / 1700, 3 if "--publication" in options else 15) for capital in (190, 220))
    assert [line for line in lines if f'("Reported") is {old:.12g} in the report, and {new:.12g}' in line]


def test_verify_finds_a_number_typed_over_and_a_lost_sheet_but_allows_a_renamed_input(folder):
    book = openpyxl.Workbook()
    for name, text in (("Banks", SYSTEM["banks"]), ("Assumptions", "assumption,value\ngdp,1")):
        sheet = book.create_sheet(name)
        for row in csv_rows(text):
            sheet.append(row)
    book.save("first name.xlsx")
    command("run", "first name.xlsx", "--out", "a.xlsx")
    Path("first name.xlsx").rename("second.xlsx")
    assert command("verify", "a.xlsx", "second.xlsx")[0] == 0
    report = openpyxl.load_workbook("a.xlsx")
    report["Capital"]["B7"] = report["Capital"]["B7"].value + 1e-6
    del report["Liquidity"]
    report.save("a.xlsx")
    status, lines = command("verify", "a.xlsx", "second.xlsx")
    assert (status, len(lines), lines[1]) == (1, 3, "Sheet: Liquidity is not in the report")
    assert lines[0].startswith('Cell: Capital!B7 ("Reported")')
    with pytest.raises(InputError, match="has no sheet Audit"):
        command("verify", "second.xlsx", "second.xlsx")


def test_verify_asks_for_the_earlier_report_that_was_compared(folder):
    command("run", "banks.csv", "--out", "a.xlsx")
    command("run", "banks.csv", "--out", "b.xlsx", "--previous", "a.xlsx")
    assert command("verify", "b.xlsx", "banks.csv", "--previous", "a.xlsx")[0] == 0
    assert "--previous" in command("verify", "b.xlsx", "banks.csv")[1][0]


def test_a_workbook_verifies_after_a_run_that_replaced_the_figures_it_was_compared_with(folder):
    command("run", "banks.csv", "--out", "a.xlsx")
    Path("assumptions.csv").write_text("assumption,value\nnpl_increase,0.9")
    inputs = {name: read for name, read in read_sheets(folder).items() if name in ("banks", "assumptions")}
    second = audit.audited("assessment", inputs | {"Figures by bank": read_sheets(Path("a.xlsx"))["Figures by bank"]})
    Path("b.xlsx").write_bytes(to_xlsx(second.report))

    def differences():
        return verification.verify(Path("b.xlsx"), read_sheets(Path("b.xlsx")) | inputs, []).differences

    assert differences() == []
    book = openpyxl.load_workbook("b.xlsx")
    book["Last run by bank"]["B6"] = 0.5
    book.save("b.xlsx")
    assert any("Changes by bank" in line for line in differences())


def test_verify_is_not_misled_by_an_edited_audit_sheet(folder):
    command("run", "banks.csv", "--out", "a.xlsx")
    report = openpyxl.load_workbook("a.xlsx")
    rows = {row[0].value: row for row in report["Audit"].rows}
    rows[audit.SHEETS][1].value = rows[audit.SHEETS][1].value.replace("Capital; ", "")
    rows["npl_increase"][2].value = "input"
    report.save("a.xlsx")
    status, lines = command("verify", "a.xlsx", "banks.csv")
    assert (status, lines[0][:13], lines[1][:28]) == (1, "Cell: Audit!C", "Sheet: Capital is calculated")


def test_a_figure_near_zero_may_carry_the_rounding_of_its_column_and_of_nothing_else():
    rows = [Row(["a", 4000.0]), Row(["b", -0.03]), Row(["c", 0.03], format=Format.PERCENT)]
    page = lay_out(Sheet("S", "", "", [Table([Column("Week"), Column("Rest", Format.DECIMAL)], rows)]))
    now = verification._calculated(page)
    saved = {at: value + 1e-10 if isinstance(value, float) else value for at, value in now.items()}
    [line] = verification._Comparison([]).of_cells("S", saved, now, verification._sizes(page))
    assert '("c")' in line


@pytest.mark.parametrize("largest", [4e15, float("inf")])
def test_a_count_among_vast_amounts_cannot_be_edited(largest):
    rows = [Row(["Assets", largest]), Row(["Banks below the minimum", 3.0])]
    page = lay_out(Sheet("S", "", "", [Table([Column("Item"), Column("Value", Format.COUNT)], rows)]))
    now = verification._calculated(page)
    saved = {at: 2.0 if value == 3 else value for at, value in now.items()}
    [line] = verification._Comparison([]).of_cells("S", saved, now, verification._sizes(page))
    assert "is 2 in the report, and 3 now" in line
