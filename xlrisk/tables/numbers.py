"""Numbers as people type and export them: 1,234.5 or 1.234,5 or 14% or (1 200)."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import cache, partial

from xlrisk.errors import warn
from xlrisk.tables.cells import DecimalMark, Grid
from xlrisk.tables.columns import column_of

# Asked only when a number can be read in two ways, because answering means scanning the table.
MarkFinder = Callable[[], DecimalMark | None]


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:{grouping}\d{{3}})+|(?: \d{{3}})+)|[1-9]\d?(?:{grouping}\d\d)+{grouping}\d{{3}}"
    return re.compile(
        rf"(?=.*\d)(?P<whole>{grouped}|\d*)(?:{mark}(?P<part>\d*))?(?P<power>(?<=\d)[eE][+-]?\d{{1,3}})?", re.ASCII
    )


_PATTERNS: dict[DecimalMark, re.Pattern[str]] = {".": _pattern(r"\.", ","), ",": _pattern(",", r"\.")}
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u00a0\u2009\u202f'\u2019", " ") | dict.fromkeys("\u2212\u2013", "-") | dict.fromkeys("$€£¥")
)
_POINT = re.compile(r"-?\d+\.\d+")
_ONLY_POINT = re.compile(r"-?(?![1-9]\d{0,2}\.\d{3}$)\d+\.\d+", re.ASCII)  # most figures
_SIGNED = re.compile(r"\((?P<bracketed>.*)\)|-(?P<leading>.*)|(?P<trailing>.*)-|\+?(?P<plain>.*)", re.DOTALL)


def readings(text: str) -> dict[DecimalMark, float]:
    """The value of `text` under each decimal mark with which it is a number."""
    if text.isascii() and text.isdecimal():
        return dict.fromkeys(_PATTERNS, float(text))
    if len(text) < 29 and _ONLY_POINT.fullmatch(text):
        return {".": float(text)}
    signed = _SIGNED.fullmatch(text.translate(_TYPOGRAPHY).strip().replace(")%", "%)"))
    assert signed  # the last alternative matches anything
    digits = signed[signed.lastgroup or 0].strip()
    sign = "" if signed.lastgroup == "plain" else "-"
    shift = -2 if digits.endswith("%") else 0
    values = {}
    for mark, pattern in _PATTERNS.items():
        if match := pattern.fullmatch(digits.removesuffix("%").strip()):
            whole = re.sub(r"\D", "", match["whole"])
            values[mark] = float(Decimal(f"{sign}0{whole}.{match['part'] or 0}{match['power'] or ''}").scaleb(shift))
    return values


class DecimalMarks:
    """Settles how a grid's 1.234 or 1,234 is meant, from text that can be read in only one way."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._finders: dict[int, MarkFinder] = {}
        self._proofs: dict[int, dict[DecimalMark, str]] = {}

    def _proof(self, column: int) -> dict[DecimalMark, str]:
        """The marks that a column proves, each with a cell that does."""
        if column not in self._proofs:
            proof: dict[DecimalMark, str] = {}
            rows = list(self._grid.filled)
            _, firsts, cells = column_of(self._grid, rows, column).shapes
            for at, cell in zip(firsts.tolist(), cells, strict=True):
                if not isinstance(cell, str) or not ("," in cell or "." in cell):
                    continue
                if not ("." in proof and _POINT.fullmatch(cell)) and len(marks := readings(cell)) == 1:
                    (mark,) = marks
                    proof[mark] = proof.get(mark) or self._grid.place(rows[at], column)
            self._proofs[column] = proof
        return self._proofs[column]

    def _evidence(self, column: int) -> tuple[DecimalMark | None, str]:
        """The mark, with the place that shows it if that is in another column and nothing else does."""
        if own := self._proof(column):
            return next(iter(own)) if len(own) == 1 else None, ""
        others = {mark: place for other in range(self._grid.width) for mark, place in self._proof(other).items()}
        if usual := self._grid.decimal_mark:
            return usual if usual in others or not others else None, ""
        return next(iter(others.items())) if len(others) == 1 else (None, "")

    def _settle(self, column: int) -> DecimalMark | None:
        mark, place = self._evidence(column)
        if place:  # which may hold a code or a footnote rather than a number
            warn(
                f'{place} has "{mark}" as its decimal mark, so numbers such as 1{mark}234 in other columns are read as '
                "decimals."
            )
        return mark

    def silent_finder(self, column: int) -> MarkFinder:
        return lambda: self._evidence(column)[0]

    def finder(self, column: int) -> MarkFinder:
        if column not in self._finders:
            self._finders[column] = cache(partial(self._settle, column))
        return self._finders[column]
