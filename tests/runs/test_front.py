"""A report's front page, contents and order, and the sheets that earlier runs leave."""

from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from tests.runs.test_audit import command
from tests.support import FRONT, cells, exactly
from xlrisk.catalogue import ASSESSMENT, EXERCISES
from xlrisk.report.content import Chart, Table
from xlrisk.report.released_paint import released_pages
from xlrisk.report.xlsx import to_xlsx
from xlrisk.runs.audit import audited
from xlrisk.runs.front import with_front
from xlrisk.runs.outdated import holds_figures
from xlrisk.server import answers
from xlrisk.tables.cells import Grid
from xlrisk.tables.files import as_sheets, read_sheets


def texts(sheet):
    return [block.text for block in sheet.blocks if not isinstance(block, Table | Chart)]


def test_a_report_opens_with_one_page_and_contents_that_lead_to_every_sheet(folder):
    command("run", ".", "--out", "a.xlsx")
    book = openpyxl.load_workbook("a.xlsx")
    front, contents = book.worksheets[:2]
    assert (book.sheetnames[:2], front.page_setup.fitToHeight or 1, len(front._charts)) == (FRONT, 1, 2)
    figures = {row[0]: row[1] for row in front.values}
    assert figures["System CAR before any shock"] == exactly(174 / 1684)
    assert figures["Banks short of liquidity in a deposit run"] == 2  # B and C can use 70 and 7, and lose 100 and 40
    links = [cell.hyperlink.location for row in contents for cell in row if cell.hyperlink]
    assert links == [f"'{name}'!A1" for name in book.sheetnames if name != contents.title]
    tabs = [sheet.sheet_properties.tabColor.rgb for sheet in book]
    assert (len(set(tabs)), tabs) == (3, sorted(tabs, key=tabs.index))
    assert "Panel" in {row[0]: row[1] for row in contents.values}["Satellite models"]


def test_no_sheet_of_ecuadors_is_without_results(shared, tmp_path):
    report = audited("assessment", read_sheets(shared / "data/ecuador/exercise")).report
    (tmp_path / "a.xlsx").write_bytes(to_xlsx(report))
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert [sheet.title for sheet in book if len(cells(sheet.values)) < 10] == []
    assert {"Contagion", "Since last report"} <= {sheet.name for sheet in report.unwritten} - set(book.sheetnames)


def test_the_front_page_has_the_warnings_that_fit_and_counts_the_others(folder):
    Path("assumptions.csv").write_text("assumption,value\ngdp,1")
    report = audited("stress-test", read_sheets(folder)).report
    assert any("times GDP" in text for text in texts(report.sheets[0]))
    many = replace(report, sheets=report.sheets[2:], warnings=[f"Secret {at}" + "." * 300 for at in range(5)])
    private, public = (" ".join(texts(with_front(many, is_public).sheets[0])) for is_public in (False, True))
    assert (private.count("Secret"), "3 further warnings" in private) == (2, True)
    assert ("Secret" in public, "5 further warnings" in public) == (False, True)


def test_the_front_page_says_once_that_banks_are_short_before_any_shock():
    header = ["bank", "capital", "rwa", "loans", "npl", "provisions", "deposits", "liquid_assets"]
    header += ["net_interest_income", "other_income", "operating_expenses", "credit_losses"]
    rows = [[name, capital, 1000, 900, 20, 50, 800, 300, 50, 10, 30, 5] for name, capital in (("A", 70), ("B", 150))]
    paths = [["scenario", "year", "npl_increase"], ["Baseline", 1, 0], ["Slump", 1, 1]]
    for more in ({}, {"Projections": paths}):
        front = audited("stress-test", as_sheets({"Banks": [header, *rows]} | more)).report.sheets[0]
        assert " ".join(texts(front)).count("Before any shock, 1 bank is below") == 1


def test_the_outline_knows_every_sheet_and_the_matrix_has_the_soundness_indicators():
    exercise = EXERCISES["soundness"]
    report = audited(exercise.name, as_sheets(exercise.example())).report
    written = {sheet.name for sheet in report.sheets} - {*FRONT, "Data read", "Audit"}
    assert written == set(exercise.outline.sheets)
    assert {"institutions", "data", "methods"} <= set(report.chapters[0].matrix.rows)
    assert any("fictional" in text for text in texts(report.sheets[0]))


@pytest.mark.parametrize("name", ["Assessment summary", "CAR by bank"])
def test_verify_notices_a_sheet_from_an_earlier_run(folder, name):
    earlier = next(each for each in audited(ASSESSMENT.name, read_sheets(folder)).report.sheets if each.name == name)
    Path("assumptions.csv").write_text("assumption,value\nminimum,0.12")
    report = audited("stress-test", read_sheets(folder)).report
    sheets = [*(each for each in report.sheets if each.name != name), earlier]
    Path("a.xlsx").write_bytes(to_xlsx(replace(report, sheets=sheets)))
    status, lines = command("verify", "a.xlsx", ".")
    assert (status, any(name in line for line in lines)) == (1, True)


def test_a_table_whose_figures_are_in_words_goes_out_of_date_too():
    top = [["xlrisk report"], ["Title"], ["23 banks"], []]
    assert holds_figures(Grid([*top, ["Bank", "Flagged by"], ["A", "CAR (1 of 23)"]], "Disagreements"))
    assert not holds_figures(Grid([*top, ["Not run: it needs 3 banks."]], "Disagreements"))


def test_released_macros_are_sent_steps_that_write_over_what_they_cannot_mark(folder):
    earlier = audited(ASSESSMENT.name, read_sheets(folder)).report
    Path("a.xlsx").write_bytes(to_xlsx(earlier))
    stored, inputs = read_sheets(Path("a.xlsx")), dict(read_sheets(folder))
    del inputs["interbank"]
    report = answers._audited(
        "stress-test", inputs | {name: stored[name] for name in ("Heat map", "Contagion", "Contagion network")}
    )
    pages = {page.name: [value for value, _ in page.cells.values()] for page in released_pages(report, [])}
    assert set(pages) == {"Heat map", "Contagion", "Contagion network"}
    assert pages["Heat map"][1].startswith("Out of date")
    assert [value for values in pages.values() for value in values if isinstance(value, float)] == []
