"""Which files a run may write over: those that an earlier run wrote, and that hold nobody's own work."""

import zipfile
from collections.abc import Collection
from pathlib import Path
from xml.etree import ElementTree

from xlrisk.errors import InputError, collect_warnings
from xlrisk.saving import check_writable
from xlrisk.tables.files import read_sheets
from xlrisk.tables.workbook_scan import book_part


def _is_untouched_note(path: Path) -> bool:
    """Word counts each saving as a revision."""
    with zipfile.ZipFile(path) as package:
        properties = ElementTree.fromstring(package.read("docProps/core.xml"))
    is_ours = properties.findtext("{*}description", "").startswith("Written by xlrisk")
    return is_ours and properties.findtext("{*}revision") == "1" and not properties.findtext("{*}lastModifiedBy")


def _has_any(path: Path, marks: Collection[str]) -> bool:
    with zipfile.ZipFile(path) as package:
        book = ElementTree.fromstring(package.read(book_part(package)))
    return any(name.get("name") in marks for name in book.iterfind("{*}definedNames/{*}definedName"))


def _is_ours(path: Path, marks: Collection[str]) -> bool:
    try:
        if path.suffix.lower() == ".docx":
            return _is_untouched_note(path)
        with collect_warnings():
            return _has_any(path, marks) or all(read().is_result for read in read_sheets(path).values())
    except (InputError, OSError, KeyError, zipfile.BadZipFile, ElementTree.ParseError):
        return False


def check_replaceable(out: Path, marks: Collection[str] = ()) -> None:
    """A workbook with any of these `marks` is an earlier filled copy. An empty file is a script's placeholder."""
    check_writable(out)
    if out.is_file() and out.stat().st_size and not _is_ours(out, marks):
        raise InputError(
            f"{out}: this file is not a report as xlrisk wrote it, and may hold your own work; choose another name, "
            "or delete it first"
        )
