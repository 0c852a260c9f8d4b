"""Filling a copy of a user's workbook. Only the sheets' XML is patched, so every other part stays as it is."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from lxml import etree

from xlrisk.errors import InputError
from xlrisk.report import own_labels
from xlrisk.report.filling import Filled
from xlrisk.report.marks import Mark, check_size, is_mark
from xlrisk.tables.cells import Cell, ErrorCell, address, as_text, column_index, tidy
from xlrisk.tables.workbook_file import Workbook
from xlrisk.tables.workbook_scan import book_part, links

Area = tuple[int, int, int, int]  # first row, first column, last row, last column; zero-based

_AREA = r"\$?([A-Z]{1,3})\$?(\d+)(?::\$?([A-Z]{1,3})\$?(\d+))?"
_REFERENCE = re.compile(rf"(?:'((?:[^']|'')+)'|([^'!,()]+))!({_AREA})")
_BEFORE_CALCULATION = ("sheets", "functionGroups", "externalReferences", "definedNames")  # ECMA-376, CT_Workbook
_BEFORE_LISTS = (  # CT_Worksheet
    *("sheetData", "sheetCalcPr", "sheetProtection", "protectedRanges", "scenarios", "autoFilter", "sortState"),
    *("dataConsolidate", "customSheetViews", "mergeCells", "phoneticPr", "conditionalFormatting"),
)
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_TYPES = "[Content_Types].xml"
_SPACE = "{http://www.w3.org/XML/1998/namespace}space"


def _area(reference: str) -> Area:
    match = re.fullmatch(_AREA, reference)
    if not match:
        raise InputError(f'The workbook is damaged: "{reference}" is not a range')
    return int(match[2]) - 1, column_index(match[1]), int(match[4] or match[2]) - 1, column_index(match[3] or match[1])


def _holds(area: Area, row: int, column: int) -> bool:
    return area[0] <= row <= area[2] and area[1] <= column <= area[3]


def _child(parent: Any, tag: str, **attributes: str) -> Any:
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag), attributes)


class _Sheet:
    """A worksheet's XML. Rows and cells need not state their place, so all are given theirs first."""

    def __init__(self, root: Any) -> None:
        self.root, self.rows, self.cells = root, dict[int, Any](), dict[tuple[int, int], Any]()
        row = -1
        for line in root.iterfind("{*}sheetData/{*}row"):
            row, column = int(line.get("r", row + 2)) - 1, -1
            line.set("r", str(row + 1))
            self.rows[row] = line
            for cell in line.iterfind("{*}c"):
                column = _area(cell.get("r"))[1] if cell.get("r") else column + 1
                cell.set("r", address(row, column))
                self.cells[row, column] = cell

    def _new_cell(self, row: int, column: int) -> Any:
        """An empty cell shows its row's format, or else its column's."""
        if row not in self.rows:
            self.rows[row] = _child(self.root.find("{*}sheetData"), "row", r=str(row + 1))
        line, columns = self.rows[row], self.root.iterfind("{*}cols/{*}col")
        styles = [line.get("s")] * (line.get("customFormat") in ("1", "true"))
        styles += [each.get("style") for each in columns if int(each.get("min")) <= column + 1 <= int(each.get("max"))]
        cell = _child(line, "c", r=address(row, column))
        if styles and styles[0]:
            cell.set("s", styles[0])
        line.attrib.pop("spans", None)
        return cell

    def put(self, values: Mapping[tuple[int, int], Cell]) -> None:
        for at, value in values.items():
            if value is None and at not in self.cells:
                continue
            cell = self.cells[at] if at in self.cells else self._new_cell(*at)
            cell[:] = []
            etree.strip_attributes(cell, "t", "cm", "vm")
            if isinstance(value, ErrorCell):
                cell.set("t", "e")
                _child(cell, "v").text = value.text
            elif isinstance(value, float):
                _child(cell, "v").text = repr(value)
            elif value is not None:
                cell.set("t", "inlineStr")
                text = _child(_child(cell, "is"), "t")
                text.text = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", tidy(as_text(value)))  # or an escape is read
                text.set(_SPACE, "preserve")
        for line in (self.rows[row] for row in {row for row, _ in values} & self.rows.keys()):
            line[:] = sorted(line, key=lambda cell: _area(cell.get("r", "XFD1"))[1])
        self.root.find("{*}sheetData")[:] = [self.rows[row] for row in sorted(self.rows)]
        etree.strip_elements(self.root, "{*}dimension")  # optional, and no longer right

    def offer(self, lists: Mapping[tuple[int, int], str]) -> None:
        """Each of these cells gets a list to pick from, in place of any that the sheet had."""
        etree.strip_elements(self.root, "{*}dataValidations")
        if lists:
            last = [each for tag in _BEFORE_LISTS for each in self.root.iterfind(f"{{*}}{tag}")][-1]
            last.addnext(rules := _child(self.root, "dataValidations"))
            for at, source in lists.items():
                rule = _child(rules, "dataValidation", type="list", allowBlank="1", sqref=address(*at))
                _child(rule, "formula1").text = source

    def formulas(self) -> Iterator[Area]:
        for at, cell in self.cells.items():
            if (formula := cell.find("{*}f")) is not None:
                yield _area(formula.get("ref")) if formula.get("t") in ("array", "dataTable") else (*at, *at)

    def forget_results(self) -> None:
        """A formula's stored result may rest on last quarter's numbers, and not every program calculates on opening."""
        for top, left, bottom, right in list(self.formulas()):
            for at in ((row, column) for row in range(top, bottom + 1) for column in range(left, right + 1)):
                if at in self.cells:
                    etree.strip_elements(self.cells[at], "{*}v")
                    etree.strip_attributes(self.cells[at], "t", "vm")


class OwnWorkbook:
    def __init__(self, content: bytes, source: str) -> None:
        self._source = source
        readable = Workbook(content, source) if content.startswith(b"PK") else None  # it refuses a damaged file
        self._package = zipfile.ZipFile(io.BytesIO(content)) if readable else zipfile.ZipFile(io.BytesIO(), "w")
        if not readable or "_rels/.rels" not in self._package.namelist() or book_part(self._package).endswith(".bin"):
            raise InputError(f"{source}: only xlsx and xlsm workbooks can be filled; save it as one")
        self._book_part = book_part(self._package)
        self._book = self._xml(self._book_part)
        linked = {link.get("Id"): part for link, part in links(self._package, self._book_part)}
        self._parts: dict[str, str] = {
            sheet.get("name"): linked[next(value for key, value in sheet.attrib.items() if key.endswith("}id"))]
            for sheet in self._book.iterfind("{*}sheets/{*}sheet")
        }
        names = self._book.iterfind("{*}definedNames/{*}definedName")
        self.marks = [
            self._mark(each.get("name"), each.text or "", readable) for each in names if is_mark(each.get("name"))
        ]
        if not self.marks:
            raise InputError(f"{source} has no marks. Select your table and type xlr.table1 in Excel's Name Box.")
        self.labels = readable.sheet(own_labels.NAME) if own_labels.NAME in self._parts else None

    def _xml(self, part: str) -> Any:
        return etree.fromstring(self._package.read(part), etree.XMLParser(resolve_entities=False))

    def _mark(self, name: str, reference: str, readable: Workbook) -> Mark:
        match = _REFERENCE.fullmatch(reference.strip())
        sheet = match and (match[2] or match[1].replace("''", "'"))
        if not match or sheet not in self._parts:
            raise InputError(
                f"{self._source}: the mark {name} refers to {reference}, which is not one block of cells with a first "
                "and last row. Mend or delete it in Formulas, Name Manager."
            )
        top, left, bottom, right = _area(match[3])
        check_size(name, bottom - top + 1, right - left + 1)
        cells = replace(readable.sheet(sheet), source=sheet).cut(match[3])
        return Mark(name, cells, bottom - top + 1, right - left + 1)

    def _obstacles(self, name: str, sheet: _Sheet, values: Mapping[tuple[int, int], Cell]) -> Iterator[str]:
        formulas, headers, part = list(sheet.formulas()), [], self._parts[name]
        if sheet.root.find("{*}tableParts/{*}tablePart") is not None:
            tables = [
                self._xml(to) for link, to in links(self._package, part) if link.attrib["Type"].endswith("/table")
            ]
            areas = (_area(table.get("ref")) for table in tables if table.get("headerRowCount") != "0")
            headers = [(top, left, top, right) for top, left, _, right in areas]
        merged = [_area(each.get("ref")) for each in sheet.root.iterfind("{*}mergeCells/{*}mergeCell")]
        for at, value in values.items():
            if any(_holds(area, *at) for area in formulas):
                yield f"{name}!{address(*at)} is marked, but holds a formula; clear it or move the mark"
            elif any(_holds(area, *at) for area in headers):
                yield f"{name}!{address(*at)} is marked, but is a header of an Excel table; convert that to a range"
            elif value is not None and any(_holds(area, *at) and area[:2] != at for area in merged):
                yield f"{name}!{address(*at)} is marked, but hidden in a merged cell; unmerge it or move the mark"

    def _calculate_on_opening(self) -> None:
        if (settings := self._book.find("{*}calcPr")) is None:
            last = [each for tag in _BEFORE_CALCULATION for each in self._book.iterfind(f"{{*}}{tag}")][-1]
            last.addnext(settings := _child(self._book, "calcPr"))
        settings.set("fullCalcOnLoad", "1")

    def _add_labels_sheet(self, changed: dict[str, Any]) -> None:
        if own_labels.NAME.lower() in map(str.lower, self._parts):
            raise InputError(f"{self._source}: xlrisk needs a sheet named {own_labels.NAME}; rename yours")
        folder, file = posixpath.split(self._book_part)
        links_part, sheets = posixpath.join(folder, "_rels", f"{file}.rels"), self._book.find("{*}sheets")
        number = str(max(int(each.get("sheetId")) for each in sheets) + 1)
        part, link = posixpath.join(folder, "worksheets", f"labels{number}.xml"), f"xlrisk{number}"
        changed |= {name: self._xml(name) for name in (links_part, _TYPES)}
        kind = next(each.get("Type") for each in changed[links_part] if each.get("Type").endswith("/worksheet"))
        _child(changed[links_part], "Relationship", Id=link, Type=kind, Target=posixpath.relpath(part, folder or "."))
        _child(changed[_TYPES], "Override", PartName=f"/{part}", ContentType=_SHEET_TYPE)
        id_key = next(key for key in sheets[0].attrib if key.endswith("}id"))
        _child(sheets, "sheet", name=own_labels.NAME, sheetId=number, **{id_key: link})
        space = etree.QName(self._book).namespace
        changed[part] = root = etree.Element(etree.QName(space, "worksheet"), nsmap={None: space})
        columns = _child(root, "cols")
        for at, width in enumerate(own_labels.WIDTHS, start=1):
            _child(columns, "col", min=str(at), max=str(at), width=str(width), customWidth="1")
        _child(root, "sheetData")
        self._parts[own_labels.NAME] = part

    def filled_with(self, filled: Filled) -> bytes:
        self._calculate_on_opening()
        changed = {self._book_part: self._book}
        if own_labels.NAME in filled.cells.keys() - self._parts.keys():
            self._add_labels_sheet(changed)
        for name, part in self._parts.items():
            sheet, values = _Sheet(changed[part] if part in changed else self._xml(part)), filled.cells.get(name, {})
            if obstacles := list(self._obstacles(name, sheet, values)):
                raise InputError("\n".join(f"{self._source}#{each}" for each in obstacles[:20]))
            if values:
                sheet.put(values)
            if values and name == own_labels.NAME:
                sheet.offer(filled.lists)
            if values or any(sheet.formulas()):
                sheet.forget_results()
                changed[part] = sheet.root
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as copy:
            for part in dict.fromkeys([*self._package.namelist(), *changed]):
                if part in changed:
                    copy.writestr(part, etree.tostring(changed[part], encoding="UTF-8", standalone=True))
                else:
                    copy.writestr(part, self._package.read(part))
        return content.getvalue()
