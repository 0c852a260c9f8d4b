"""A column of numbers at once. Any cell that could raise an error or a warning is left to be parsed alone."""

import io
import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xlrisk.models.arrays import Floats
from xlrisk.tables.cells import Cell, DecimalMark
from xlrisk.tables.columns import Column, PackedColumn
from xlrisk.tables.numbers import MarkFinder, readings
from xlrisk.tables.packed import Indices, slices
from xlrisk.tables.values import InPercent, Number, plain_numbers

# Before 3.1, pandas rounds exactly only when asked to. From then on it always does, and warns if it is asked.
_EXACTLY: dict[str, Any] = (
    {"float_precision": "round_trip"} if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1) else {}
)
_SCIENTIFIC = re.compile(r"-?\d+(?:[.,]\d+)?[eE][+-]?\d\d?", re.ASCII)
_DIGITS = b"0123456789"


class _Recipe(NamedTuple):
    """How cells of one shape become plain numbers. The sign is NaN for those that do not."""

    sign: float = math.nan
    mark: DecimalMark = "."
    is_percent: bool = False


def _recipe(cell: Cell, kind: Number, in_percent: bool, mark: MarkFinder) -> _Recipe:
    if not isinstance(cell, str) or not (values := readings(cell)):
        return _Recipe()
    has_sign, digits = "%" in cell, sum(map(str.isdigit, cell))
    if "e" in cell.lower() and (in_percent or not _SCIENTIFIC.fullmatch(cell)):
        return _Recipe()
    if digits > (15 if in_percent else 28) or (has_sign and (kind.amount or kind.whole)):
        return _Recipe()  # with more digits, a cell that is parsed alone is rounded twice
    found = next(iter(values)) if len(set(values.values())) == 1 else mark()
    return _Recipe(math.copysign(1, values[found]), found, has_sign or in_percent) if found else _Recipe()


def _converted(column: PackedColumn, recipes: list[_Recipe]) -> Floats:
    """Each cell is cut down to its digits, a point and an exponent, and pandas reads them all."""
    codes, firsts, _ = column.shapes
    letters = column.words[firsts].view(np.uint8)
    signs = np.array([recipe.sign for recipe in recipes], np.float64)
    is_number = ~np.isnan(signs)[:, None]
    is_kept = np.isin(letters, list(_DIGITS)) | np.logical_or.accumulate(np.isin(letters, list(b"eE")), axis=1)
    is_mark = letters == np.array([ord(recipe.mark) for recipe in recipes])[:, None]
    kept = ((is_kept & is_number) * np.uint8(255)).view("<u8")
    points = ((is_mark & is_number) * np.uint8(ord("."))).view("<u8")
    ends = [b"0\n" if math.isnan(recipe.sign) else b"e-2\n" if recipe.is_percent else b"\n" for recipe in recipes]
    endings, values = np.array(ends, "S8").view("<u8"), signs[codes]
    for some in slices(len(codes)):
        digits = column.words[some] & kept.take(codes[some], axis=0) | points.take(codes[some], axis=0)
        text = io.BytesIO(np.column_stack([digits, endings[codes[some]]]).tobytes().translate(None, b"\0"))
        values[some] *= pd.read_csv(text, header=None, dtype=np.float64, na_filter=False, **_EXACTLY)[0].to_numpy()
    return np.asarray(values)


def read_by_shape(
    column: PackedColumn, reader: Number | InPercent, mark: MarkFinder, is_gap: Callable[[Cell], bool] | None
) -> tuple[Floats, Indices]:
    """The values, and the indices of the cells that are still to be parsed alone.

    `mark` must not warn. A gap is NaN, and is told by its shape.
    """
    kind, in_percent = (reader.fraction, True) if isinstance(reader, InPercent) else (reader, False)
    codes, firsts, examples = column.shapes
    gaps = [bool(is_gap and is_gap(cell)) for cell in examples]
    recipes = [
        _Recipe() if gap else _recipe(cell, kind, in_percent, mark) for cell, gap in zip(examples, gaps, strict=True)
    ]
    values = _converted(column, recipes)
    is_done = kind.is_beyond_doubt(values) | np.array(gaps, bool)[codes]
    is_done[firsts] = False  # so that a warning about the decimal mark comes, and in its place
    return values + 0.0 if kind.whole else values, np.flatnonzero(~is_done)  # a whole number is never -0


def read_at_once(
    column: Column, reader: Number | InPercent, mark: MarkFinder, is_gap: Callable[[Cell], bool] | None
) -> tuple[Floats, Indices]:
    """As `read_by_shape`, for any column. One that has only plain numbers settles its own decimal mark."""
    _, firsts, examples = column.shapes
    if isinstance(reader, Number) and (values := plain_numbers(examples, reader)) is not None:
        if isinstance(column, PackedColumn):
            values = _converted(column, [_Recipe(-1 if str(cell)[0] == "-" else 1) for cell in examples])
        if reader.is_beyond_doubt(values).all():
            return values, firsts[:0]
    if isinstance(column, PackedColumn):
        return read_by_shape(column, reader, mark, is_gap)
    return np.full(len(firsts), np.nan), firsts
