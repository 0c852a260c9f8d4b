"""Repricing gaps by time bucket."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlrisk.errors import MissingDataError, warn
from xlrisk.models.arrays import Floats
from xlrisk.tables.cells import Cell, Grid
from xlrisk.tables.numbers import MarkFinder
from xlrisk.tables.table import Table
from xlrisk.tables.values import SIGNED_AMOUNT, TEXT

_YEAR = 12.0
_MONTHS = {"d": 1 / 30, "w": 7 / 30, "m": 1.0, "y": _YEAR}
_TERM = r"(\d+(?:\.\d+)?) ?(d|days?|w|weeks?|m|mos?|mths?|months?|y|yrs?|years?)"
_SPAN = re.compile(rf"(?:(?:over|>) ?)?{_TERM}? ?(?:-|–|to| ) ?{_TERM}")
_UP_TO = re.compile(rf"(up to|under|within|less than|<=?|≤)? ?{_TERM}")
_OVER = re.compile(rf"(?:over|above|more than|>=?) ?{_TERM}|{_TERM} ?\+")


def _months(number: str, unit: str) -> float:
    months = float(number) * _MONTHS[unit[0]]
    return _YEAR if _YEAR <= months <= 366 / 30 else months


@dataclass(frozen=True)
class Bucket:
    """A header as (from, to) in months. A bare '6m' is the bucket that ends there."""

    def parse(self, cell: Cell, mark: MarkFinder) -> tuple[float, float]:
        header = TEXT.parse(cell, mark)
        text = header.casefold().replace("_", " ").removeprefix("gap").strip()
        if not text:
            return 0.0, _YEAR
        if text in ("overnight", "sight", "demand"):
            return 0.0, 0.0
        if re.match(r"non[ -]?(interest|sensitive)", text):
            return math.inf, math.inf
        if match := _UP_TO.fullmatch(text):
            end = _months(match[2], match[3])
            return (0.0 if match[1] else end), end
        if match := _SPAN.fullmatch(text):
            return _months(match[1], match[2] or match[4]), _months(match[3], match[4])
        if match := _OVER.fullmatch(text):
            return _months(match[1] or match[3], match[2] or match[4]), math.inf
        raise ValueError(f'"{header}" is not a time bucket such as 0-3m, 3-12m or over 1y')


def read_gaps(grid: Grid, banks: Sequence[str]) -> Floats:
    """The cumulative gap up to one year, in the banks' order."""
    with Table(grid, "bank", banks=banks) as table:
        order = table.order(table.labels(), banks)
        buckets = [
            (span, column)
            for column in table.labelled_columns(adding_up=True)
            if (span := table.value(None, column, Bucket()))
        ]
        within_year, covered = [], 0.0
        for (start, end), column in sorted(buckets):
            if start < covered:
                table.flag(
                    None, column, "this bucket overlaps another; give each bucket's own gap, not cumulative ones"
                )
            if covered + 1 < start < end <= _YEAR:
                warn(f"{table.grid.place(table.header_row, column)}: a bucket seems to be missing before this one.")
            if start < _YEAR < end:
                table.flag(None, column, "this bucket runs across one year; split it there")
            if end <= _YEAR:
                within_year.append(table.numbers(column, SIGNED_AMOUNT))
            covered = end
        if not within_year:
            raise MissingDataError(f"{grid.source} has no bucket within one year")
        if not any(end == _YEAR for (_, end), _ in buckets):
            warn(f"{grid.source}: no bucket ends at one year, so part of that year's gap may be missing.")
    cumulative: Floats = np.sum(within_year, axis=0)[order]
    return cumulative
