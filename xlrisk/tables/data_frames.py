"""Python's own tables as grids, so that they are read and checked as a sheet is."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from xlrisk.tables.cells import Cell, Grid, Rows, check_size

_EXACT = 10**15  # a longer whole number is a code, whose digits a float would lose


def to_cell(value: Any) -> Cell:
    """Whatever pandas takes for missing is a blank, and so never zero."""
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, np.datetime64):
        return pd.Timestamp(value)
    if isinstance(value, Integral) and abs(int(value)) >= _EXACT and int(value) % 1000:
        return str(value)
    if isinstance(value, Real | Decimal):
        return float(value)
    return value if isinstance(value, date) else str(value)


def _cells(values: pd.Series) -> list[Cell]:
    if values.dtype == np.float32:  # by its digits, or 0.1 would be 0.10000000149
        values = values.astype(str).astype(np.float64)
    return [each if type(each) is float and each == each else to_cell(each) for each in values.tolist()]


def _is_data(frame: pd.DataFrame, level: int) -> bool:
    """Unnamed whole numbers only count the rows, unless they are the labels of a matrix. A level that is also a
    column is there once."""
    labels = frame.index.get_level_values(level)
    if labels.name is not None:
        return labels.name not in frame.columns
    is_matrix = not isinstance(labels, pd.RangeIndex) and set(labels) == set(frame.columns)
    return is_matrix or frame.index.nlevels > 1 or not pd.api.types.is_integer_dtype(labels)


def frame_grid(frame: pd.DataFrame, name: str) -> Grid:
    """The index comes first, where it holds data. A message names a cell as pandas does, by its position."""
    check_size(name, len(frame), frame.shape[1])
    labels = [frame.index.get_level_values(at) for at in range(frame.index.nlevels) if _is_data(frame, at)]
    headers = [
        each.name or ("date" if isinstance(each, pd.DatetimeIndex | pd.PeriodIndex) else None) for each in labels
    ]
    for header in frame.columns:
        headers.append(" ".join(filter(None, map(str, header))) if isinstance(header, tuple) else header)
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
    """A list is a column of values, and a list of lists a table with its header row."""
    rows = [list(map(to_cell, each if pd.api.types.is_list_like(each) else [each])) for each in values]
    return Grid(rows, f"argument {name}", "argument")
