"""Shapes of result that several functions share, and a result's rows."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from xlrisk.models.arrays import Floats
from xlrisk.progress import advance
from xlrisk.tables.cells import Cell

_CELLS_AT_ONCE = 100_000


def _cells(values: Floats | list[Any]) -> list[Any]:
    if not isinstance(values, list):
        values, is_whole = values.tolist(), not np.isnan(values).any()
        if is_whole:
            return list(values)
    return [None if isinstance(value, float) and math.isnan(value) else value for value in values]


def rows_of(frame: pd.DataFrame) -> Iterator[Sequence[Cell]]:
    """The header and the values, with a blank where a figure has no meaning. They are made as they are needed."""
    yield list(frame.columns)
    columns = [column.to_numpy() if column.dtype == np.float64 else column.tolist() for _, column in frame.items()]
    step = _CELLS_AT_ONCE // max(len(columns), 1) + 1
    for start in range(0, len(frame), step):
        advance("Writing the result", start, len(frame))
        yield from zip(*(_cells(column[start : start + step]) for column in columns), strict=True)


def matrix_frame(names: Sequence[str], matrix: Floats) -> pd.DataFrame:
    frame = pd.DataFrame(matrix, columns=list(names))
    return pd.concat([pd.Series(names, name="bank" if "bank" not in names else ""), frame], axis=1)


def dated(frame: pd.DataFrame, undated: str = "observation") -> pd.DataFrame:
    """The index as a first column."""
    if isinstance(frame.index, pd.DatetimeIndex):
        return frame.set_axis(frame.index.strftime("%Y-%m-%d")).reset_index(names="date")
    return frame.reset_index(names=undated)
