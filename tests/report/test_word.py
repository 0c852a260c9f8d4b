"""The Word export, read as plain XML and held against the workbook."""

import io
import re
import zipfile
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

from xlrisk.exercises.wording import amount
from xlrisk.report.amounts import in_sentence
from xlrisk.report.content import Chart, Column, Paragraph, Report, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.names import tables_of
from xlrisk.report.public import Advice
from xlrisk.report.shown import as_shown
from xlrisk.report.word import to_docx
from xlrisk.runs.audit import Options, audited
from xlrisk.runs.publication import in_own_words
from xlrisk.tables.files import read_sheets

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


def body_of(report):
    return ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(to_docx(report))).read("word/document.xml"))[0]


def texts(element):
    return ["".join(each.itertext()) for each in element if each.tag in (f"{W}tc", f"{W}p")]


def paragraph(body, start):
    return next(each for each in body.findall(f"{W}p") if "".join(each.itertext()).startswith(start))


def note_on(folder, *options):
    Path("assumptions.csv").write_text("assumption,value\nunit,USD thousand\nminimum,0.1\n")
    return audited("assessment", read_sheets(folder), Options(*options))


def test_the_note_has_a_summary_numbered_exhibits_with_sources_and_no_talk_of_the_workbook(folder):
    report = note_on(folder).report
    body = body_of(report)
    paragraphs, every = texts(body), ["".join(each.itertext()) for each in body.iter(f"{W}p")]
    assert paragraphs[2] == "Summary"
    assert "(CAR) is 11.2% as reported" in " ".join(paragraphs[: paragraphs.index("Contents")])
    numbers = {
        kind: [int(found[1]) for text in every if (found := re.match(rf"{kind} (\d+)\. (?!.*continued)", text))]
        for kind in ("Table", "Figure")
    }
    assert all(each == list(range(1, len(each) + 1)) and each for each in numbers.values())
    assert sum(text.startswith("Source: ") for text in every) == sum(map(len, numbers.values()))
    assert len(body.findall(f".//{W}drawing")) == len(numbers["Figure"])
    assert report.not_run
    assert not re.findall(r"(?i).{30}(?:not run|not compared|(?<!balance )sheet)", " ".join(body.itertext()))
    assert "Table 3. Summary stress test results" in paragraphs
    assert any(text.endswith("The notes in Table 3 describe each test.") for text in paragraphs)
    capital = body[list(body).index(paragraph(body, "Table 3.")) + 2].findall(f"{W}tr")
    assert texts(capital[2])[:4] == ["Reported", "11.2%", "9.4%", "12.0%"]  # 190 and 160 over 1,700; 120 over 1,000
    assert [row.find(f".//{W}tblHeader") is not None for row in capital[:3]] == [True, True, False]
    colours = [each.get(f"{W}val") for row in capital for each in row.iter(f"{W}color")]
    table = dict(tables_of(report))["xlr.capital"]
    assert colours.count("9C0006") == sum(len(row.marked) for row in table.rows) > 0
    [matrix] = [each for each in body.findall(f"{W}tbl") if texts(each.find(f"{W}tr"))[0] == "Domain"]
    rows = dict(map(texts, matrix.findall(f"{W}tr")))
    assert (rows["Institutions"], "of 10% of" in rows["Hurdles"], "NPLs rise 40%" in rows["Scenarios"]) == (
        "3 banks.",
        True,
        True,
    )


def test_the_contents_lead_to_every_heading_and_tables_by_bank_are_annexed(folder):
    body = body_of(note_on(folder).report)
    marks = {
        mark.get(f"{W}name"): "".join(each.itertext()) for each in body for mark in each.findall(f"{W}bookmarkStart")
    }
    listed = {link.get(f"{W}anchor"): "".join(link.itertext()) for link in body.iter(f"{W}hyperlink")}
    assert listed == marks
    headings = list(listed.values())
    assert headings.index("Capital") < headings.index("Annex 1. Stress Testing Matrix") < headings.index("CAR by bank")
    assert body.findtext(f".//{W}instrText").split()[0] == "TOC"


def test_a_publications_note_has_no_private_matrix_row_and_no_warning(folder):
    made = note_on(folder, False, True)
    content = to_docx(replace(made.report, warnings=["Secret"], headline=["Secret"]), is_public=True)
    made.secrets.check(content, lambda: to_docx(in_own_words(made.report), is_public=True))
    package = zipfile.ZipFile(io.BytesIO(content))
    text = package.read("word/document.xml")
    assert (b"Hurdles" in text, b"Peer groups:" in text, b"Secret" in text) == (True, False, False)
    assert b"Confidential" not in package.read("word/header1.xml")
    assert b'instr="PAGE"' in package.read("word/footer1.xml")


def test_a_chart_holds_its_own_figures_in_the_unit_that_it_states_and_no_others():
    columns = [Column("Year"), Column("Hidden", Format.COUNT), Column("Loss", Format.AMOUNT)]
    table = Table(columns, [Row(["A", 777, 1_661_649.0]), Row(["B", 777, None])])
    chart = Chart("Losses", "Loss (USD thousand)", "line", table, [2])
    report = Report("T", [Sheet("S", "", "amounts in USD thousand", [table, chart])])
    package = zipfile.ZipFile(io.BytesIO(to_docx(report)))
    drawn = ElementTree.fromstring(package.read("word/charts/chart1.xml"))
    assert [each.text for each in drawn.iterfind(".//{*}val//{*}v")] == ["1661.649"]
    assert [each.text for each in drawn.iterfind(".//{*}t")] == ["Loss (USD million)"]
    figures = openpyxl.load_workbook(io.BytesIO(package.read("word/embeddings/figure1.xlsx")))["S"]
    assert [cell.value for [cell] in figures[drawn.findtext(".//{*}val//{*}f").partition("!")[2]]] == [1661.649, None]
    assert figures.max_column == 2
    body = body_of(report)
    assert texts(body.findall(f"{W}tbl/{W}tr")[1]) == ["A", "777", "1,661.6"]
    assert {"(amounts in USD million)", "(Loss; amounts in USD million)"} < set(texts(body))


def test_a_long_series_is_a_chart_with_dates_and_its_tables_notes():
    rows = [Row([45_000.0 + 7 * week, 0.01]) for week in range(50)]
    table = Table([Column("Date", Format.DATE), Column("PD", Format.PERCENT)], rows, notes=["Weekly."])
    report = Report("T", [Sheet("S", "", "", [Chart("PD", "", "line", table, [1]), table])])
    drawn = ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(to_docx(report))).read("word/charts/chart1.xml"))
    assert drawn.findtext(".//{*}cat//{*}formatCode").startswith("yyyy")
    assert (body_of(report).findall(f"{W}tbl"), texts(body_of(report))[-1]) == ([], "Weekly.")


def test_warnings_stay_word_for_word_and_the_summary_points_at_them():
    warning = "The sheet Banks was not run through a mapping."
    blocks = [Paragraph("Warnings", "heading"), Paragraph(warning, "alert")]
    paragraphs = texts(body_of(Report("T", [Sheet("S", "", "", [Paragraph("Found.")]), Sheet("N", "", "", blocks)])))
    pointer = "Before quoting these figures, see the warnings in Annex 1."
    assert (paragraphs[3], paragraphs[-3:]) == (pointer, ["Found.", "Annex 1. Warnings", warning])


@pytest.mark.parametrize(
    ("value", "unit", "words"),
    [
        (1_661_649, "USD thousand", "USD 1.66 billion"),
        (999_999, "EUR mn", "EUR 1 trillion"),
        (-250_400, "thousands of USD", "USD -250 million"),
        (0.5, "USD million", "USD 500,000"),
        (12_345_678, "USD", "USD 12.3 million"),
        (1_661_649, "USD lakh", "USD 1,661,649 lakh"),
        (1_661_649, "CLP M", "CLP 1,661,649 M"),
        (1_661_649, "sucres", "1,661,649 sucres"),
    ],
)
def test_amounts_are_written_as_in_a_note(value, unit, words):
    assert in_sentence(f"It takes {amount(value, unit)}, or 2%.", unit) == f"It takes {words}, or 2%."


def test_a_wide_table_continues_with_its_labels_and_loses_no_column():
    columns = [Column("Date", Format.DATE), *(Column(f"<b{at}>&", Format.COUNT) for at in range(60))]
    body = body_of(Report("T\x01", [Sheet("S", "Wide", "", [Table(columns, [Row([46022.0, *range(1000, 1060)])])])]))
    rows = [texts(table.findall(f"{W}tr")[1]) for table in body.findall(f"{W}tbl")]
    assert len(rows) > 1
    assert {row[0] for row in rows} == {"2025-12-31"}
    assert [text for row in rows for text in row[1:]] == [f"1,{at:03d}" for at in range(60)]


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [(2.5, "#,##0", "3"), (0.0725, "0.0%", "7.3%"), (-1234.05, "#,##0.0", "-1,234.1"), (-1e-9, "0.00%", "0.00%")],
)
def test_a_half_is_rounded_as_in_a_spreadsheet(value, number_format, text):
    assert as_shown(value, number_format) == text


@pytest.mark.parametrize(("small", "shown"), [(33.0, ["437,923", "33"]), (60.0, ["437.9", "0.1"])])
def test_no_scale_turns_a_small_banks_need_into_zero(small, shown):
    table = Table([Column("Bank"), Column("Need", Format.AMOUNT)], [Row(["A", 437_923.0]), Row(["B", small])])
    body = body_of(Report("T", [Sheet("S", "", "amounts in USD thousand", [table])]))
    assert [texts(row)[1] for row in body.findall(f"{W}tbl/{W}tr")[1:]] == shown
    assert f"(amounts in USD {'thousand' if small == 33 else 'million'})" in texts(body)


def with_column(name, values):
    lines = Path("banks.csv").read_text().splitlines()
    Path("banks.csv").write_text("".join(f"{line},{cell}\n" for line, cell in zip(lines, [name, *values], strict=True)))


def test_a_banks_own_minimum_is_not_published(folder):
    with_column("minimum", [0.0937, 0.11, 0.1273])
    private, public = (" ".join(body_of(note_on(folder, False, each).report).itertext()) for each in (False, True))
    assert "(CAR) of 9.37% to 12.73%" in private
    assert ("9.37" in public, "12.73" in public, "(CAR) set by bank." in public) == (False, False, True)


def test_an_absurd_rise_in_npls_keeps_its_value_and_is_shown_as_a_bound(shared):
    report = audited("assessment", read_sheets(shared / "data/ecuador/exercise"), Options()).report
    rises = {row.values[0]: row.values[1] for row in dict(tables_of(report))["xlr.reverse_tests"].rows}
    assert rises["Citibank"] > 1e6
    sheets = [sheet for sheet in report.sheets if sheet.name == "Reverse tests"]
    shown = dict(texts(row)[:2] for row in body_of(Report("T", sheets)).iter(f"{W}tr"))
    assert (shown["Citibank"], shown["Guayaquil"]) == ("over 10,000%", f"{rises['Guayaquil']:.1%}")


def test_a_note_leaves_out_advice_and_gaps_by_their_marks_and_not_by_their_words():
    kept = 'In "Banks that did not run a workbook", 3 banks fail.'
    blocks = [Paragraph(kept + Advice(" Add a column."), "alert"), Paragraph("No data.", "alert", is_gap=True)]
    paragraphs = texts(body_of(Report("T", [Sheet("S", "", "", blocks)])))
    assert (kept in paragraphs, "No data." in paragraphs) == (True, False)
