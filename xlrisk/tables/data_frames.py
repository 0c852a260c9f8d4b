"""Python's own tables as grids, so that they are read and checked as a sheet is."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from xlrisk.tables.cells import Cell, Grid, Rows, as_text, check_size, word_key

_EXACT = 10**15  # a longer whole number is a code, whose digits a float would lose
_CALENDAR = ("Y-DEC", "Q-DEC", "M")  # periods whose names mean in a sheet what they mean to pandas
_YEARS = range(1900, 2101)
_LABELS = {"bank", "date", "period", "year"}


def to_cell(value: Any) -> Cell:
    """Whatever pandas takes for missing is a blank, and so never zero."""
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, np.datetime64):
        return pd.Timestamp(value)
    if isinstance(value, datetime):  # by its own clock, since a sheet has no time zones
        return value.replace(tzinfo=None) if value.tzinfo else value
    if isinstance(value, pd.Period) and value.freqstr not in _CALENDAR:
        return value.end_time.date()
    if isinstance(value, np.float32 | np.float16):  # by its digits, or 0.1 would be 0.10000000149
        return float(str(value))
    if isinstance(value, Integral) and abs(int(value)) >= _EXACT and int(value) % 1000:
        return str(value)
    if isinstance(value, Real | Decimal):
        return float(value)
    return value if isinstance(value, date) else str(value)


def _cells(values: pd.Series) -> list[Cell]:
    is_short = values.dtype.kind == "f" and values.to_numpy().itemsize < 8  # which a list would make long
    found = values.to_numpy() if is_short else values.tolist()
    return [each if type(each) is float and each == each else to_cell(each) for each in found]


def _header(label: Any, labels: pd.Index) -> Any:
    """As it was in its file: on reading one, pandas names a blank header 'Unnamed: 0' and a second A 'A.1'."""
    if isinstance(label, tuple):
        return " ".join(filter(None, (as_text(to_cell(_header(part, labels[:0]))) for part in label)))
    if not isinstance(label, str):
        return label
    if re.fullmatch(r"Unnamed: \d+(_level_\d+)?", label):
        return None
    repeat = re.fullmatch(r"(.*\D)\.1", label)
    return repeat[1] if repeat and repeat[1] in labels else label


def _is_dated(frame: pd.DataFrame, labels: pd.Index) -> bool:
    """Whole numbers are years only if no column could say what the rows are: they may be rows cut from a long table."""
    if not pd.api.types.is_integer_dtype(labels):
        return isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex)
    has_labels = any(kind.kind not in "iuf" or word_key(str(name)) in _LABELS for name, kind in frame.dtypes.items())
    return frame.index.nlevels == 1 and not has_labels and not labels.hasnans and all(at in _YEARS for at in labels)


def _is_matrix(frame: pd.DataFrame, labels: pd.Index) -> bool:
    """A file's header gives the banks' codes as text, and its first column as numbers."""
    codes = set(map(str, frame.columns))
    if "0" in codes:
        return not isinstance(labels, pd.RangeIndex) and codes == set(map(str, labels))
    return codes <= set(map(str, labels))


def _is_data(frame: pd.DataFrame, level: int) -> bool:
    """Unnamed whole numbers only count the rows, unless they are years or the labels of a matrix. A level that is also
    a column is there once."""
    labels = frame.index.get_level_values(level)
    if labels.name is not None:
        return labels.name not in frame.columns
    if frame.index.nlevels > 1 or not pd.api.types.is_integer_dtype(labels):
        return True
    return _is_matrix(frame, labels) or _is_dated(frame, labels)


def frame_grid(frame: pd.DataFrame, name: str) -> Grid:
    """The index comes first, where it holds data. A message names a cell as pandas does, by its position."""
    check_size(name, len(frame), frame.shape[1])
    labels = [frame.index.get_level_values(at) for at in range(frame.index.nlevels) if _is_data(frame, at)]
    headers = [
        each.name or ("date" if _is_dated(frame, each) and not _is_matrix(frame, each) else None) for each in labels
    ]
    headers += [_header(label, frame.columns) for label in frame.columns]
    columns = [*(each.to_series() for each in labels), *(column for _, column in frame.items())]
    rows: Rows = [list(map(to_cell, headers)), *map(list, zip(*map(_cells, columns), strict=True))]

    def place(row: int, column: int) -> str:
        if column < len(labels):
            return f"{name}.index[{row - 1}]" if row else f"{name}.index.name"
        return f"{name}.iloc[{row - 1}, {column - len(labels)}]" if row else f"{name}.columns[{column - len(labels)}]"

    return Grid(rows, name, origin=place)


def pairs_grid(values: Mapping[Any, Any], headers: tuple[str, str], name: str) -> Grid:
    keys = list(values)
    rows: Rows = [list(headers), *([to_cell(key), to_cell(value)] for key, value in values.items())]
    return Grid(rows, name, origin=lambda row, _: f"{name}[{keys[row - 1]!r}]" if row else name)


def values_grid(values: Iterable[Any], name: str) -> Grid:
    """A list is a column of values, and a list of lists a table with its header row. A DataFrame's labels are no
    values."""
    if isinstance(values, pd.DataFrame | pd.Series):
        values = zip(*(_cells(column) for _, column in pd.DataFrame(values).items()), strict=True)
    rows = [list(map(to_cell, each if pd.api.types.is_list_like(each) else [each])) for each in values]
    return Grid(rows, f"argument {name}", "argument")
