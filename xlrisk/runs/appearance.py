"""What makes a saved report show something other than its stored values: hiding, formulas and number formats."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring

from xlrisk.report.content import Value
from xlrisk.report.formats import Format
from xlrisk.report.layout import Page
from xlrisk.report.shown import as_shown
from xlrisk.tables.cells import address, column_index, column_letters
from xlrisk.tables.workbook_scan import book_part, links

_SHOWN = 5  # of each sheet
_BUILT_IN = {0: "General", 1: "0", 2: "0.00", 3: "#,##0", 4: "#,##0.00", 9: "0%", 10: "0.00%", 11: "0.00E+00", 49: "@"}
_PLAIN = re.compile(r"(?:#,##)?0(?:\.(0+))?(%?)")
_LOWEST, _NARROWEST = 4.0, 1.0  # points and digits, under which nothing can be read


def _formats(styles: Element) -> list[str]:
    """The number format of each style."""
    codes = _BUILT_IN | {
        int(each.attrib["numFmtId"]): each.attrib["formatCode"] for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    ids = (int(each.get("numFmtId", 0)) for each in styles.iterfind("{*}cellXfs/{*}xf"))
    return [codes.get(number, f"number {number}") for number in ids]


def _shows_the_same(value: Value, code: str, ours: str) -> bool:
    """More decimals are harmless."""
    code = re.sub(r"\\|^\[\$-\w+\]|;@$", "", code)
    if value is None or code.lower() in (ours.lower(), "general"):
        return True
    if isinstance(value, str):
        return code == "@" or ("@" not in code and code.count(";") < 3)
    if ours == Format.RISE.value:  # a stored report shows the whole figure
        ours = Format.PERCENT.value
    saved, usual = _PLAIN.fullmatch(code), _PLAIN.fullmatch(ours)
    if not saved or not usual or saved[2] != usual[2]:
        return False
    shown = [float(as_shown(value, each).replace(",", "").rstrip("%")) for each in (code, ours)]
    return len(saved[1] or "") >= len(usual[1] or "") or shown[0] == shown[1]


def _is_hidden(line: Element, size: str, least: float) -> bool:
    return line.get("hidden") in ("1", "true") or float(line.get(size, least)) < least


def _of_sheet(sheet: Element, page: Page, formats: Sequence[str]) -> Iterator[str]:
    filled = {at for at, (value, _) in page.cells.items() if value not in (None, "")}
    rows, columns = {row for row, _ in filled}, sorted({column for _, column in filled})
    for each in (each for each in sheet.iterfind("{*}cols/{*}col") if _is_hidden(each, "width", _NARROWEST)):
        hidden = (at for at in columns if int(each.attrib["min"]) <= at + 1 <= int(each.attrib["max"]))
        yield from (f"Hidden: column {column_letters(at)} of {page.name}" for at in hidden)
    for each in sheet.iterfind("{*}conditionalFormatting"):
        yield f"Format: {page.name}!{each.get('sqref')} has a conditional format, which may show something else"
    row = -1
    for line in sheet.iterfind("{*}sheetData/{*}row"):
        row, column = int(line.get("r", row + 2)) - 1, -1
        if row in rows and _is_hidden(line, "ht", _LOWEST):
            label = page.cells.get((row, 0), (None,))[0]
            yield f"Hidden: row {row + 1} of {page.name}" + f' ("{label}")' * isinstance(label, str)
        for cell in line.iterfind("{*}c"):
            column = column_index(cell.attrib["r"].rstrip("0123456789")) if "r" in cell.attrib else column + 1
            if cell.find("{*}f") is not None:
                yield f"Formula: {page.name}!{address(row, column)} holds a formula, where xlrisk wrote a value"
            elif (row, column) in filled:
                (value, style), code = page.cells[row, column], formats[int(cell.get("s", 0))]
                if not _shows_the_same(value, code, style.number_format):
                    yield f"Format: {page.name}!{address(row, column)} has the format {code}, not {style.number_format}"


def differences(source: Path, pages: Sequence[Page]) -> list[str] | None:
    """None for a kind of file that does not tell."""
    if source.suffix.lower() not in (".xlsx", ".xlsm") or not zipfile.is_zipfile(source):
        return None
    found = []
    with zipfile.ZipFile(source) as package:
        book = book_part(package)
        linked = links(package, book)
        parts = {link.get("Id"): part for link, part in linked}
        styles = [fromstring(package.read(part)) for link, part in linked if link.attrib["Type"].endswith("/styles")]
        formats = [code for each in styles for code in _formats(each)] or ["General"]
        sheets = {each.get("name"): each for each in fromstring(package.read(book)).iterfind("{*}sheets/{*}sheet")}
        for page in pages:
            entry = sheets[page.name]
            part = parts[next(value for key, value in entry.attrib.items() if key.endswith("}id"))]
            lines = [f"Hidden: the sheet {page.name}"] * (entry.get("state", "visible") != "visible")
            lines += _of_sheet(fromstring(package.read(part)), page, formats)
            more = len(lines) - _SHOWN
            found += [*lines[:_SHOWN], *[f"Appearance: {more:,} more on {page.name}"] * (more > 0)]
    return found
