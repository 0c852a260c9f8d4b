"""Recognising totals among a table's rows, by their label or by their figures."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from xlrisk.errors import warn
from xlrisk.models.arrays import Floats
from xlrisk.tables.cells import name_key

TOLERANCE = 0.005  # published totals and their parts are rounded separately

_FILLER = r"(?:grand|sub|all|of|the|banks|banking|sector|system|loans)"
_WORD = r"(?:(?:sub ?)?total(?:s|e|es)?|sum|summe|gesamt|insgesamt|ensemble|итого|всего)"
_MANY = r"(?:banks|bancos|banca|banques|banken|institutions|sector|system|sistema)"
_TOTAL = re.compile(
    rf"(?:{_FILLER} )*(?:{_WORD}|system|sistema|all banks)(?: {_FILLER})*(?: \d)?"
    rf"|{_WORD} (?:\w+ )*{_MANY}(?: \w+)*|(?:\w+ )*{_MANY} {_WORD}"
)
HINTS = ("tot", "sum", "samt", "ensemble", "system", "sistem", "all", "итого", "всего")
_HINT = re.compile("|".join(HINTS), re.IGNORECASE)  # most names fail this quickly
_PERHAPS = re.compile(rf"(?:{_WORD}|all) .*|.* {_WORD}")
_MEMO = re.compile(
    rf"(?:\w+ ){{0,3}}(?:average|mean|median)(?: {_FILLER})*(?: \d)?|(?:of which|o w|memo(?:randum)?) .*"
)
MEMO_HINTS = ("average", "mean", "median", "memo", "w")
_ROUNDING = 0.001


@lru_cache(maxsize=65_536)
def _words(label: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name_key(label)))


def is_total(label: str) -> bool:
    """'Total private banks 1/' is one; 'Total Bank' is a bank."""
    return len(label) < 200 and bool(_HINT.search(label) and _TOTAL.fullmatch(_words(label)))


def may_be_total(label: str) -> bool:
    """'Total foreign' is one only if its figures say so."""
    return bool(_HINT.search(label) and _PERHAPS.fullmatch(_words(label)))


def is_memo(label: str) -> bool:
    """An average, or a part of another row."""
    return bool(_MEMO.fullmatch(_words(label)))


def warn_if_not_a_name(place: str, label: str) -> None:
    """For a label that `may_be_total`, and whose figures did not show it."""
    if not re.search(r"\bban(?:k|co|que)\b", _words(label)):
        warn(
            f'{place}: "{label}" is not the sum of its neighbours, so it counts like them. If it is a total, delete it.'
        )


def adds_up(total: float, parts: Floats, place: int, breaks: Sequence[int]) -> bool:
    """Whether a total that stands before `parts[place]` is the sum of them all, or of those between it and another
    total or an end of the table. `breaks` has the places of the totals."""
    spans = {(0, len(parts)), *((min(place, end), max(place, end)) for end in (0, *breaks, len(parts)) if end != place)}
    return any(
        abs(total - parts[start:end].sum()) <= TOLERANCE * np.abs(parts[start:end]).sum() for start, end in spans
    )


def _sums_of_rows_above(figures: Floats) -> set[int]:
    """The rows that equal the sum of two or more rows just above. The first column must not be negative."""
    before = np.vstack([np.zeros(figures.shape[1]), figures.cumsum(axis=0)])
    rows, size = np.arange(len(figures)), figures[:, 0]
    starts = np.searchsorted(before[:, 0], before[:-1, 0] - size * (1 + _ROUNDING))
    agrees = np.isclose(before[:-1] - before[starts], figures, rtol=_ROUNDING, atol=0).all(axis=1)
    return set(rows[agrees & (rows - starts >= 2)].tolist())


def sums_of_neighbours(figures: Floats) -> set[int]:
    last = len(figures) - 1
    return _sums_of_rows_above(figures) | {last - row for row in _sums_of_rows_above(figures[::-1])}


def warn_of_subtotals(source: str, names: Sequence[str], *columns: Floats) -> None:
    """A subtotal may bear any name, but a coincidence cannot be ruled out, so this only warns."""
    for row in sorted(sums_of_neighbours(np.column_stack(columns))):
        warn(
            f'{source}: "{names[row]}" equals the sum of the rows next to it, but counts as a bank. If it is a total, '
            "delete it or call it Total."
        )
