"""Workbook files, told by their content and read through calamine."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from python_calamine import CalamineWorkbook, PasswordError

from xlrisk.errors import InputError, unknown
from xlrisk.limits import LARGEST_UNPACKED
from xlrisk.progress import advance
from xlrisk.tables.cells import Cell, Grid, check_size, name_key
from xlrisk.tables.workbook_scan import is_open_document, scan_sheet
from xlrisk.version import FORMAT_PROPERTY, FORMAT_VERSION

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_MOST_COMPRESSED = 200  # sheets shrink some 10 to 50 times
_SMALL = 2**24  # bytes, below which that does not matter
_PLAIN = (float, int, str, date)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


@contextmanager
def _reading(source: str, what: str) -> Iterator[None]:
    try:
        yield
    except PasswordError as error:
        raise InputError(f"{source}: the workbook has a password; save a copy without one") from error
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # calamine reports some damage as a Rust panic, which is no Exception
        raise InputError(f"{source}: the {what} is damaged or of an unknown kind ({error})") from error


def _check_unpacked_size(package: zipfile.ZipFile, packed: int, source: str) -> None:
    """A zip file may understate its sizes, but then fails the test, which unpacks no more than is stated."""
    most = min(max(_MOST_COMPRESSED * packed, _SMALL), LARGEST_UNPACKED)
    if sum(entry.file_size for entry in package.infolist()) > most:
        raise InputError(
            f"{source}: the workbook unpacks to over {most // 2**20:,} MB, more than xlrisk reads from a file of its "
            "size. Copy the data to a new workbook, or save it as CSV."
        )
    if damaged := package.testzip():
        raise InputError(f"{source}: the workbook is damaged, in {damaged}")


class Workbook:
    def __init__(self, content: bytes, source: str) -> None:
        self.source = source
        with _reading(source, "workbook"):
            self._file = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(_ZIP) else content
            if isinstance(self._file, zipfile.ZipFile):
                _check_unpacked_size(self._file, len(content), source)
                if is_open_document(self._file):
                    if b"encryption-data" in self._file.read("META-INF/manifest.xml"):
                        raise PasswordError
                    largest = scan_sheet(self._file, "")
                    check_size(source, largest.height, largest.width)
            elif _ENCRYPTED in content:
                raise PasswordError
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            version = self._book.workbook_properties.custom_properties.get(FORMAT_PROPERTY, "0")
        if not version.isdecimal() or int(version) > FORMAT_VERSION:
            raise InputError(
                f"{source}: the workbook has format version {version}, and this xlrisk reads up to "
                f"{FORMAT_VERSION}; install a newer xlrisk"
            )
        self.sheet_names = self._book.sheet_names

    def sheet(self, wanted: str) -> Grid:
        name = next((name for name in self.sheet_names if name_key(name) == name_key(wanted)), None)
        if name is None:
            raise InputError(f"{self.source}: {unknown(wanted, 'one of its sheets', self.sheet_names)}")
        source = f"{self.source}#{name}"
        advance(f"Reading {source}")
        with _reading(source, "sheet"):
            scan = scan_sheet(self._file, name)
            check_size(source, scan.height, scan.width)
            values = self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        rows: list[list[Cell]] = [[cell if isinstance(cell, _PLAIN) else str(cell) for cell in row] for row in values]
        for (row, column), cell in scan.errors.items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([None] * (column + 1 - len(rows[row])))
            rows[row][column] = cell
        return Grid(rows, source)
