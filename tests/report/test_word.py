"""The Word export, read as plain XML and held against the workbook."""

import io
import zipfile
from xml.etree import ElementTree

import pytest

from xlrisk.report.content import Column, Report, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.shown import as_shown
from xlrisk.report.word import to_docx
from xlrisk.runs.audit import audited
from xlrisk.tables.files import read_sheets

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


def body_of(report):
    return ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(to_docx(report))).read("word/document.xml"))[0]


def texts(element):
    return ["".join(each.itertext()) for each in element if each.tag in (f"{W}tc", f"{W}p")]


def test_every_table_is_there_with_its_caption_notes_formats_and_breaches(folder):
    report = audited("stress-test", read_sheets(folder)).report
    body, tables = (
        body_of(report),
        [each for sheet in report.sheets for each in sheet.blocks if isinstance(each, Table)],
    )
    paragraphs = texts(body)
    assert len([text for text in paragraphs if text.startswith("Table ") and "(continued)" not in text]) == len(tables)
    assert {note for table in tables for note in table.notes} <= set(paragraphs)
    assert "Table 2. Summary stress test results" in paragraphs
    capital = body.findall(f"{W}tbl")[1].findall(f"{W}tr")
    assert texts(capital[0])[1] == "System (3 banks)"
    assert texts(capital[2])[:4] == ["Reported", "11.2%", "9.4%", "12.0%"]  # 190 and 160 over 1,700; 120 over 1,000
    assert [row.find(f".//{W}tblHeader") is not None for row in capital[:3]] == [True, True, False]
    red = [
        cell for row in capital for cell in row.iter(f"{W}tc") if cell.find(f".//{W}color").get(f"{W}val") == "9C0006"
    ]
    assert len(red) == sum(len(row.marked) for row in tables[1].rows) > 0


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
