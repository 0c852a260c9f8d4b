"""What calamine does not tell: a sheet's error cells and uncalculated formulas, which it reads as blanks, and the
sheet's size before it is loaded."""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

import xlrd

from xlrisk.errors import warn
from xlrisk.tables.cells import ErrorCell, column_index

_NO_RESULT = ErrorCell("a formula with no stored result; open the workbook, calculate it and save it")
_CHUNK = 2**22
_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br=["\']([A-Z]+)(\d+)["\'][^>]*(?<!/)>')
_NEEDS_READING = re.compile(rb'\bt=["\']e["\']|<(?:\w+:)?f[\s/>]|<(?:\w+:)?c(?:>|\s(?![^>]*\br=))')


@dataclass
class Scan:
    """`errors` by zero-based row and column. `height` and `width` reach from A1 to the last cell with a value."""

    errors: dict[tuple[int, int], ErrorCell] = field(default_factory=dict)
    height: int = 0
    width: int = 0

    def reach(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)


def _coded_error(code: int) -> ErrorCell:
    return ErrorCell(f"the error {xlrd.error_text_from_code.get(code, '#VALUE!')}")


def links(package: zipfile.ZipFile, part: str) -> list[tuple[ElementTree.Element, str]]:
    """A part's relationships, each with the path of the part that it points at."""
    folder, name = posixpath.split(part)
    found = ElementTree.fromstring(package.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    return [(link, posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")) for link in found]


def _linked(package: zipfile.ZipFile, part: str, link_id: str) -> str:
    return {link.get("Id"): path for link, path in links(package, part)}[link_id]


def _quick_xlsx(package: zipfile.ZipFile, part: str) -> Scan | None:
    """The size of a sheet of plain values, which is most large ones. None if it must be read cell by cell."""
    scan, rest = Scan(), b""
    with package.open(part) as xml:
        while chunk := xml.read(_CHUNK):
            text, mark, rest = (rest + chunk).rpartition(b">")
            if _NEEDS_READING.search(text + mark) or len(rest) > _CHUNK:
                return None
            if cells := _CELL.findall(text + mark):
                letters, rows = zip(*cells, strict=True)
                scan.reach(max(map(int, set(rows))) - 1, max(column_index(each.decode()) for each in set(letters)))
    return scan


def _may_be_stale(book: ElementTree.Element) -> bool:
    """Even in manual mode Excel calculates before saving, unless it is told not to or is interrupted."""
    settings = next((entry.attrib for entry in book.iterfind("{*}calcPr")), {})
    skipped = settings.get("calcOnSave") if settings.get("calcMode") == "manual" else None
    return bool({skipped, settings.get("calcCompleted")} & {"0", "false"})


def _xlsx(package: zipfile.ZipFile, book_part: str, name: str) -> Scan:
    book = ElementTree.fromstring(package.read(book_part))
    sheet = {sheet.get("name"): sheet for sheet in book.iterfind(".//{*}sheet")}[name]
    part = _linked(package, book_part, next(value for key, value in sheet.attrib.items() if key.endswith("}id")))
    if quick := _quick_xlsx(package, part):
        return quick
    # Programs that cannot calculate store 0 for each formula, and ask for a calculation on opening.
    uncalculated = any(entry.get("fullCalcOnLoad") in ("1", "true") for entry in book.iterfind("{*}calcPr"))
    scan, row, doubtful = Scan(), -1, _may_be_stale(book)
    with package.open(part) as xml:
        for _, element in ElementTree.iterparse(xml):
            if doubtful and element.tag.endswith("}f"):
                doubtful = False
                warn(f"The formulas on {name} may hold old figures, as the workbook was saved without calculating.")
            if not element.tag.endswith("}row"):
                continue
            row, column, space = int(element.get("r", row + 2)) - 1, -1, element.tag[:-3]
            for cell in element:
                letters = cell.get("r", "").rstrip("0123456789")
                column = column_index(letters) if letters else column + 1
                if not len(cell):
                    continue
                scan.reach(row, column)
                value, kind = cell.findtext(f"{space}v"), cell.get("t")
                is_unknown = value is None or (kind in (None, "n") and (not value or (uncalculated and value == "0")))
                if kind == "e":
                    scan.errors[row, column] = ErrorCell(f"the error {value}")
                elif is_unknown and kind != "inlineStr" and cell.find(f"{space}f") is not None:
                    scan.errors[row, column] = _NO_RESULT
            element.clear()
    return scan


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    """Of [MS-XLSB] 2.1.4: a type and a length, each in bytes of seven bits, and then the data."""
    at = 0

    def number() -> int:
        nonlocal at
        value = 0
        for shift in range(0, 28, 7):
            value, at = value | (content[at] & 0x7F) << shift, at + 1
            if content[at - 1] < 0x80:
                break
        return value

    while at < len(content):
        kind, length = number(), number()
        yield kind, content[at : at + length]
        at += length


def _xlsb(package: zipfile.ZipFile, book_part: str, name: str) -> Scan:
    row_header, error, formula_error, bundled_sheet = 0, 3, 11, 156
    link_ids = {}
    for kind, data in _records(package.read(book_part)):
        if kind == bundled_sheet:  # state, tab, and two texts, each after its length
            end = 12 + 2 * struct.unpack_from("<I", data, 8)[0]
            link_ids[data[end + 4 :].decode("utf-16-le")] = data[12:end].decode("utf-16-le")
    scan, row = Scan(), 0
    for kind, data in _records(package.read(_linked(package, book_part, link_ids[name]))):
        if kind == row_header:
            row = struct.unpack_from("<I", data)[0]
        elif 2 <= kind <= formula_error:  # a cell with a value
            column = struct.unpack_from("<I", data)[0]
            scan.reach(row, column)
            if kind in (error, formula_error):
                scan.errors[row, column] = _coded_error(data[8])
    return scan


def _ods(package: zipfile.ZipFile, name: str) -> Scan:
    """calamine loads every sheet of such a file at once, so the size is that of the largest."""
    table, office = (f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("table", "office"))
    kind = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
    scan, row, is_wanted = Scan(), 0, False
    with package.open("content.xml") as xml:
        for event, element in ElementTree.iterparse(xml, ("start", "end")):
            if event == "start" and element.tag == f"{table}table":
                row, is_wanted = 0, element.get(f"{table}name") == name
            elif event == "end" and element.tag == f"{table}table-row":
                rows, column = int(element.get(f"{table}number-rows-repeated", 1)), 0
                for cell in element:
                    columns = int(cell.get(f"{table}number-columns-repeated", 1))
                    has_value, has_formula = f"{office}value-type" in cell.attrib, f"{table}formula" in cell.attrib
                    if has_value or has_formula:
                        scan.reach(row + rows - 1, column + columns - 1)
                    is_error = cell.get(kind) == "error"
                    if is_wanted and (is_error or (has_formula and not has_value and not len(cell))):
                        found = ErrorCell(f"the error {''.join(cell.itertext()).strip()}") if is_error else _NO_RESULT
                        block = ((r, c) for r in range(row, row + rows) for c in range(column, column + columns))
                        scan.errors |= dict.fromkeys(block, found)
                    column += columns
                row += rows
                element.clear()
    return scan


def _xls(content: bytes, name: str) -> Scan:
    with xlrd.open_workbook(file_contents=content, on_demand=True, ragged_rows=True, logfile=io.StringIO()) as book:
        sheet = book.sheet_by_name(name)
        errors = {
            (row, column): _coded_error(int(sheet.cell_value(row, column)))
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        }
        return Scan(errors, sheet.nrows, sheet.ncols)


def book_part(package: zipfile.ZipFile) -> str:
    return next(path for link, path in links(package, "") if link.attrib["Type"].endswith("/officeDocument"))


def is_open_document(package: zipfile.ZipFile) -> bool:
    return "content.xml" in package.namelist()


def scan_sheet(workbook: zipfile.ZipFile | bytes, name: str) -> Scan:
    if isinstance(workbook, bytes):
        return _xls(workbook, name)
    if is_open_document(workbook):
        return _ods(workbook, name)
    part = book_part(workbook)
    return (_xlsb if part.endswith(".bin") else _xlsx)(workbook, part, name)
