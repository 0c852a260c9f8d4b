"""From a path to grids: one table, or all the sheets of a workbook or folder."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from xlrisk.errors import InputError, listing
from xlrisk.limits import LARGEST_FILE
from xlrisk.tables.cells import Cell, Grid, name_key
from xlrisk.tables.csv_file import read_csv
from xlrisk.tables.workbook_file import Workbook, is_workbook

# Sheets by name. Each is read only when asked for, so a fault in an unrelated sheet stops nothing.
Sheets = dict[str, Callable[[], Grid]]


def as_sheets(tables: Mapping[str, Sequence[Sequence[Cell]]]) -> Sheets:
    return {name: partial(Grid, rows, name) for name, rows in tables.items()}


def file_content(path: Path) -> bytes:
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(f"{path}: a file may be {LARGEST_FILE // 2**20} MB at most")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from error


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except OSError:
        return False


def names_file(text: str) -> bool:
    """Whether text that may also be a name is a reference for `read_table`."""
    path = text.partition("#")[0]
    return bool(Path(path).suffix) and _is_file(path)


def read_table(reference: str, usual_sheet: str = "") -> Grid:
    """Read `banks.csv`, `book.xlsx#Banks` or `book.xlsx#Banks!A3:H20`.

    A workbook alone stands for its `usual_sheet`, or its only one.
    """
    cuts = [len(reference), *(at for at, character in enumerate(reference) if character == "#")]
    cut = next((at for at in cuts if _is_file(reference[:at])), cuts[-1])
    path, inside = Path(reference[:cut]), reference[cut + 1 :]
    content = file_content(path)
    if not is_workbook(content):
        if inside:
            raise InputError(f'{path}: this is not a workbook, so it has no sheet "{inside}"')
        return read_csv(content, path.name)
    book = Workbook(content, path.name)
    if not inside and name_key(usual_sheet) in map(name_key, book.sheet_names):
        return book.sheet(usual_sheet)
    if not inside and len(book.sheet_names) > 1:
        raise InputError(
            f"{path}: name a sheet, as in {path.name}#{book.sheet_names[0]}; it has "
            f"{listing(book.sheet_names, most=20)}"
        )
    if "!" not in inside or inside in book.sheet_names:
        return book.sheet(inside.strip("'") or book.sheet_names[0])
    sheet, _, cells = inside.rpartition("!")
    return book.sheet(sheet.strip("'")).cut(cells)


def input_files(path: Path) -> list[Path]:
    """The files that `read_sheets` may read."""
    if not path.is_dir():
        return [path]
    return sorted(file for file in path.iterdir() if file.suffix.lower() == ".csv" and not file.name.startswith("."))


def folder_workbooks(folder: Path) -> Sheets:
    """The sheets of a folder's workbooks, named as in dec.xlsx#Assets, for a mapping. Reports are left out."""
    sheets: Sheets = {}
    for file in sorted(folder.iterdir()) if folder.is_dir() else ():
        if workbook_of(f"{file.name}#") and not file.name.startswith((".", "~$")):
            try:
                book = Workbook(file_content(file), file.name)
                names = book.sheet_names
                if "Audit" in names and book.sheet(names[0]).is_result:
                    continue
            except InputError:
                names = [""]  # so that the fault is told to a mapping that needs the file, and to no other
            sheets |= {f"{file.name}#{name}": partial(read_table, f"{file}#{name}") for name in names}
    return sheets


def workbook_of(sheet: str) -> str:
    """The file's name, for a sheet from `folder_workbooks`."""
    match = re.match(r"(.+?\.(?:xls[xmb]?|ods))#", sheet, re.IGNORECASE)
    return match[1] if match else ""


def read_sheets(path: Path) -> Sheets:
    """The sheets of a workbook, or the CSV files of a folder. One CSV file alone is the sheet Banks."""
    if path.is_dir():
        return {file.stem: partial(read_table, str(file)) for file in input_files(path)}
    content = file_content(path)
    if not is_workbook(content):
        return {"Banks": partial(read_csv, content, path.name)}
    book = Workbook(content, path.name)
    return {name: partial(book.sheet, name) for name in book.sheet_names}
