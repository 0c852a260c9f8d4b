"""The parts that make a workbook a macro workbook: its VBA project and its ribbon."""

import io
import re
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xlsxwriter
from pyopenvba import ExcelFile
from pyopenvba.cfb import CFB

from xlrisk.report.xlsx import Book

_EMPTY_RESULT = re.compile(rb'(<c r="\w+" s="\d+")(><f>[^<]*</f><v></v>)')
_AUTHOR = re.compile(rb"(<dc:creator>|<cp:lastModifiedBy>)[^<]*<")
_NO_COMPILED_CODE = bytes.fromhex("CC61 FFFF 00 0000")  # MS-OVBA 2.3.4.1
_RIBBON_PART = "customUI/customUI14.xml"
_RIBBON_LINK = (
    '<Relationship Id="xlriskRibbon" Type="http://schemas.microsoft.com/office/2007/relationships/ui/extensibility"'
    f' Target="{_RIBBON_PART}"/></Relationships>'
)


def _for_windows(source: str) -> str:
    return "\r\n".join(source.splitlines()) + "\r\n"


def add_modules(project: Any, modules: Mapping[str, str]) -> None:
    for name, source in modules.items():
        project.add_module(name, _for_windows(source))


def add_vba(book: Book, modules: Mapping[str, str], events: str) -> None:
    """Call once the book has all its sheets: a project has a module for each. `events` is the workbook's own."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "seed.xlsm")
        with xlsxwriter.Workbook(path) as seed:
            for sheet in book.workbook.worksheets():
                seed.add_worksheet(sheet.name)
        with ExcelFile(path) as file:
            add_modules(file.add_vba_project(), modules)
            file.set_module("ThisWorkbook", _for_windows(events))
            file.save()
        with zipfile.ZipFile(path) as package:
            binary = package.read("xl/vbaProject.bin")
    book.workbook.set_vba_name("ThisWorkbook")
    for number, sheet in enumerate(book.workbook.worksheets(), start=1):
        sheet.set_vba_name(f"Sheet{number}")
    book.workbook.add_vba_project(io.BytesIO(binary), is_stream=True)


def _source_only(project: bytes) -> bytes:
    """pyopenvba leaves the number of one version of Office and a cache of zeros, which that version might trust.

    In the specification's form, every version compiles from the source.
    """
    storage = CFB.from_bytes(project)
    storage.write_stream_in_storage("VBA", "_VBA_PROJECT", _NO_COMPILED_CODE)
    return bytes(storage.to_bytes())


def complete(workbook: bytes, ribbon: str) -> bytes:
    """Add what the libraries cannot write: the ribbon, the author, and empty text as a formula's stored result."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as source, zipfile.ZipFile(result, "w") as package:
        parts = {name: source.read(name) for name in source.namelist()} | {_RIBBON_PART: ribbon.encode()}
        parts["_rels/.rels"] = parts["_rels/.rels"].replace(b"</Relationships>", _RIBBON_LINK.encode())
        parts["xl/vbaProject.bin"] = _source_only(parts["xl/vbaProject.bin"])
        parts["docProps/core.xml"] = _AUTHOR.sub(rb"\1xlrisk<", parts["docProps/core.xml"])
        for name, content in parts.items():
            marked = _EMPTY_RESULT.sub(rb'\1 t="str"\2', content) if name.startswith("xl/worksheets/") else content
            package.writestr(zipfile.ZipInfo(name), marked, zipfile.ZIP_DEFLATED)
    return result.getvalue()
