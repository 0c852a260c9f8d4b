"""What `import xlrisk` offers: a whole report, or one worksheet function, from files or DataFrames."""

import os
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import pandas as pd

from xlrisk.catalogue import ASSESSMENT, EXERCISES, find
from xlrisk.errors import InputError, collect_warnings, listing, unknown, warn
from xlrisk.functions.evaluation import evaluate, typed_argument
from xlrisk.functions.spec import MESSAGES, STATUS, Function, Range
from xlrisk.report.content import Value
from xlrisk.report.frames import as_frame, frames_of
from xlrisk.report.names import Names, full_name
from xlrisk.runs.audit import Audited, Options, audited
from xlrisk.runs.outputs import read_all, save_report, spare
from xlrisk.tables.cells import Grid, word_key
from xlrisk.tables.data_frames import frame_grid, pairs_grid, to_cell, values_grid
from xlrisk.tables.files import Sheets, folder_workbooks, input_files, read_table, workbook_of
from xlrisk.tables.mapped import mapping_sheet, with_mapping_file

FileName = str | os.PathLike[str]


class Report:
    """The full assessment.

    tables: a DataFrame for each table, by its result name, such as "xlr.capital".
    headline: the findings. warnings: what to know before quoting them. not_run: each test that lacked data.
    """

    def __init__(self, made: Audited, inputs: Sequence[Path]) -> None:
        self._made, self._inputs, self._names = made, inputs, Names(made.report)
        self.title, self.tables = made.report.title, frames_of(made.report)
        self.headline, self.not_run = list(map(str, made.report.headline)), list(made.report.not_run)
        self.warnings = list(made.report.warnings)

    def __getitem__(self, name: str) -> pd.DataFrame:
        """A table by its result name, or by its sheet's: report["CAR by bank"]."""
        wanted = full_name(name)
        found = [wanted] if wanted in self.tables else [each for each in self.tables if each.startswith(f"{wanted}.")]
        if len(found) > 1:
            raise InputError(f'"{name}" has several tables; choose from {listing(found, len(found))}')
        if not found:
            raise InputError(unknown(wanted, "a table of this report", list(self.tables)))
        return self.tables[found[0]]

    def __iter__(self) -> Iterator[str]:
        return iter(self.tables)

    def value(self, name: str) -> Value:
        """One result by its name, such as "xlr.capital.reported.system_car"."""
        return self._names.value(name)

    def save(self, path: FileName) -> Path:
        """As a workbook, or for Word if the name ends in .docx. Changes to the DataFrames are not saved."""
        spare(self._inputs, Path(path))
        save_report(self._made, Path(path))
        return Path(path)

    def __repr__(self) -> str:
        caveats = [*(f"Not run: {each}" for each in self.not_run), *(f"Warning: {each}" for each in self.warnings)]
        return "\n".join([f"{self.title} ({len(self.tables)} tables)", *self.headline, *caveats])


def _sheet(name: str, table: object) -> Grid:
    if isinstance(table, pd.DataFrame):
        return frame_grid(table, name)
    if isinstance(table, str | os.PathLike):
        return read_table(os.fspath(table), usual_sheet=name)
    if isinstance(table, Mapping) and word_key(name).endswith("assumptions"):
        return pairs_grid(table, ("assumption", "value"), name)
    raise InputError(f"{name} must be a DataFrame or the name of a file, not {type(table).__name__}")


def _check_read(names: Sequence[str], sheets: Sheets) -> None:
    """A workbook may have other sheets, but a table that is handed over by name is meant to be read."""
    known = [name for each in EXERCISES.values() for spellings in each.sheets.values() for name in spellings]
    known += [*ASSESSMENT.wanted_sheets(sheets), ASSESSMENT.settings.name]
    for name in () if mapping_sheet(sheets) else names:
        if word_key(name) not in map(word_key, known):
            raise InputError(unknown(name, "a sheet that xlrisk reads", known))


def run(
    source: FileName | pd.DataFrame | Mapping[str, Any] | None = None,
    *,
    mapping: FileName | pd.DataFrame | None = None,
    previous: FileName | None = None,
    leave_out_bad_banks: bool = False,
    publication: bool = False,
    **tables: Any,
) -> Report:
    """Run every test that there is data for, as `xlrisk run` does. Bad input raises `InputError`.

    source: a workbook, a folder of CSV files, a DataFrame of banks, or DataFrames by the names of their sheets.
    tables: more sheets, which replace those of `source`: banks=frame, or assumptions={"minimum": 0.1}.
    previous: an earlier report's file, to set this one beside.
    """
    sheets: Sheets = {}
    files: list[Path] = []
    if isinstance(source, str | os.PathLike):
        sheets, files = read_all(Path(source), None, None)
        if mapping is not None:
            sheets |= folder_workbooks(Path(source))
            files += [Path(source, file) for file in map(workbook_of, sheets) if file]
    elif source is not None:
        tables = {**(source if isinstance(source, Mapping) else {"Banks": source}), **tables}
    if isinstance(mapping, pd.DataFrame):
        tables["Mapping"] = mapping
    for name, table in tables.items():
        if table is not None:
            sheets = {other: read for other, read in sheets.items() if word_key(other) != word_key(name)}
            sheets[name] = cache(partial(_sheet, name, table))
            files += [Path(os.fspath(table).partition("#")[0])] if isinstance(table, str | os.PathLike) else []
    if isinstance(mapping, str | os.PathLike):
        sheets, files = with_mapping_file(sheets, "The input", Path(mapping)), [*files, *input_files(Path(mapping))]
    if previous is not None:
        sheets, files = ASSESSMENT.with_previous(sheets, Path(previous)), [*files, Path(previous)]
    _check_read(list(tables), sheets)
    made = audited(ASSESSMENT.name, sheets, Options(leave_out_bad_banks, publication))
    return Report(made, [file.absolute() for file in files])


def _argument(function: Function, name: str, value: Any) -> Grid:
    is_table = isinstance(function.argument(name).kind, Range)
    is_records = isinstance(value, list) and any(isinstance(each, Mapping) for each in value)
    if is_table and (is_records or isinstance(value, pd.DataFrame | pd.Series)):
        return frame_grid(pd.DataFrame(value), name)
    if isinstance(value, Mapping):
        raise InputError(f"argument {name}: give a DataFrame or a list, not a {type(value).__name__}")
    if pd.api.types.is_list_like(value):
        return values_grid(value, name)
    cell = to_cell(os.fspath(value) if isinstance(value, os.PathLike) else value)
    return typed_argument(function, name, cell) if isinstance(cell, str) else Grid.typed(name, cell)


def call(function: str, /, **arguments: Any) -> pd.DataFrame:
    """One worksheet function, with its arguments by name. A table is a DataFrame or the name of a file.

    Bad input raises `InputError`. A doubt is a `DataWarning`, and is also kept in the result's attrs["warnings"].
    """
    found = find(function)
    with collect_warnings() as doubts:
        given = {name: _argument(found, name, value) for name, value in arguments.items() if value is not None}
        header, *rows = evaluate(found, given)
    for doubt in doubts:
        warn(doubt)
    is_message = "show" in given and found.argument("show").read(given["show"]) in (MESSAGES, STATUS)
    frame = as_frame([header], [MESSAGES]) if is_message else as_frame(rows, header)
    frame.attrs["warnings"] = doubts
    return frame
