"""Default probabilities by rating: from a transition matrix, or listed."""

import re
from collections.abc import Mapping
from functools import cache, partial

import numpy as np

from xlrisk.errors import InputError, MissingDataError, listing, unknown, warn
from xlrisk.models.arrays import Floats
from xlrisk.models.creditrisk import default_probabilities
from xlrisk.tables.cells import Cell, Grid, name_key, word_key
from xlrisk.tables.numbers import MarkFinder
from xlrisk.tables.table import Table
from xlrisk.tables.values import SHARE, TEXT, Number, is_missing

_DEFAULT = ("default", "defaulted", "def", "d", "loss")  # in this order, as D may also be a grade
_NOT_RATED = ("nr", "notrated", "unrated", "withdrawn", "wr")
_FROM = ("from", "fromto", "rating")
_YEARS = ("years", "horizon", "tenor")
_ROW_SUM = 0.005  # published rates are rounded
_SCALES = (
    ("aaa", "aa", "a", "bbb", "bb", "b", "ccc", "cc", "c"),
    ("aaa", "aa", "a", "baa", "ba", "b", "caa", "ca", "c"),
)
_RANGE = re.compile(r"([a-c]+) ?(?:[-–/_]|to) ?([a-c]+)|([a-c]+) (?:and|or|&) (?:below|lower)")


def _grades(key: str) -> tuple[str, ...]:
    """Those that a row such as S&P's CCC/C, Moody's Caa-C or Fitch's CCC to C stands for."""
    if match := _RANGE.fullmatch(key):
        first, last = match[1] or match[3], match[2] or "c"
        for scale in (scale for scale in _SCALES if first in scale and last in scale):
            return scale[scale.index(first) : scale.index(last) + 1] or (key,)
    return (key,)


def _grade_key(label: str) -> str:
    """A matrix may have the row CCC/C and the column CCC."""
    return _grades(name_key(label))[0]


def _column(headers: Mapping[int, str], keys: tuple[str, ...]) -> int | None:
    return next((column for key in keys for column, header in headers.items() if word_key(header) == key), None)


def _choose_horizon(table: Table, column: int | None, years: int) -> int:
    """Keep the rows for `years` or else those for one year, and return how often they must be applied."""
    if column is None:
        return years
    horizons = table.numbers(column, Number(low=0))
    table.raise_problems()
    chosen = years if years in horizons else 1
    if chosen not in horizons:
        known = listing((f"{each:g}" for each in np.unique(horizons)), most=12)
        raise InputError(f"{table.grid.source} has rows for {known} years, but none for {years} or for 1")
    table.rows = [row for row, horizon in zip(table.rows, horizons, strict=True) if horizon == chosen]
    return years // chosen


def _from_matrix(table: Table, years: int, withdrawn_survive: bool) -> dict[str, float]:
    horizon, origin = _column(table.headers, _YEARS), _column(table.headers, _FROM)
    steps = _choose_horizon(table, horizon, years)
    table.label_rows_by(table.key_column + (table.key_column == horizon) if origin is None else origin)
    ratings = table.labels()
    headers = {column: header for column, header in table.labelled_columns().items() if column != horizon}
    default, not_rated = _column(headers, _DEFAULT), _column(headers, _NOT_RATED)
    if default is None:
        raise MissingDataError(f'{table.grid.source} has no column "D" or "default", nor one "pd"')
    shares = {column: table.numbers(column, Number(0, 100)) for column in headers}
    table.raise_problems()
    totals = np.sum(list(shares.values()), axis=0)
    whole = 100 if np.median(totals) > 10 else 1
    for index in np.flatnonzero(np.abs(totals / whole - 1) > _ROW_SUM):
        table.flag(int(index), table.key_column, f"the row adds up to {totals[index] / whole:.2%}, not 100%")
    for at, rating in enumerate(ratings):
        if name_key(rating) == name_key(headers[default]) == "d" and shares[default][at] < (1 - _ROW_SUM) * whole:
            cause = 'loans leave this grade, so it is not default. Head the column that is default "default"'
            table.flag(at, table.key_column, cause)
    rated = {_grade_key(header): column for column, header in headers.items() if column not in (default, not_rated)}
    ends = [name_key(headers[column]) for column in (default, not_rated) if column is not None]
    rows = [index for index, rating in enumerate(ratings) if name_key(rating) not in ends]
    keys = [_grade_key(ratings[index]) for index in rows]
    if len(set(keys)) < len(keys) or len(rated) < len(headers) - len(ends):
        raise InputError(f"{table.grid.source}: two rows or two columns start at the same grade")
    if set(keys) != set(rated):
        odd = [text for text in (*ratings, *headers.values()) if _grade_key(text) in set(keys) ^ set(rated)]
        raise InputError(f"{table.grid.source}: each rating needs a row and a column, unlike {listing(odd)}")
    table.raise_problems()
    moves = np.column_stack([shares[rated[key]] for key in keys])[rows]
    withdrawn = 0.0 if not_rated is None else shares[not_rated][rows]
    pd = default_probabilities(moves, shares[default][rows], withdrawn, steps, withdrawn_survive)
    return dict(zip((ratings[index] for index in rows), pd.tolist(), strict=True)) | {headers[default]: 1.0}


def read_ratings(grid: Grid, years: int = 1, withdrawn_survive: bool = False) -> dict[str, float]:
    """Each rating's probability of default within `years`."""
    with Table(grid, None) as table:
        if not table.has("pd"):
            return _from_matrix(table, years, withdrawn_survive)
        if years != 1:
            raise InputError(f"argument years: {grid.source} lists PDs, which are used as they stand; leave this out")
        return dict(zip(table.labels(), table.numbers("pd", SHARE).tolist(), strict=True))


class _Rating:
    """Reads a rating as its PD, and notes those that deserve a warning."""

    def __init__(self, ratings: Mapping[str, float]) -> None:
        known = {name_key(name): value for name, value in ratings.items()}
        self._known = {grade: value for key, value in known.items() for grade in _grades(key)} | known
        self._advice = cache(partial(unknown, what="in the table of ratings", known=list(ratings)))
        self.notched, self.riskless = set[str](), set[str]()

    def parse(self, cell: Cell, mark: MarkFinder) -> float:
        key = name_key(rating := TEXT.parse(cell, mark))
        if key not in self._known and (key := re.sub(r"[-+−–]$|(?<=[a-z])\d$", "", key)) in self._known:
            self.notched.add(rating)
        if key not in self._known:
            raise ValueError(self._advice(rating))
        if self._known[key] == 0:
            self.riskless.add(rating)
        return self._known[key]


def own_pds(table: Table, ratings: Mapping[str, float] | None, header: str = "rating") -> Floats:
    """For a table of loans: each one's `pd` or else that of its rating, under `header`, and NaN if it has neither."""
    pd = table.numbers("pd", SHARE, gaps=is_missing) if table.has("pd") else np.full(len(table.rows), np.nan)
    table.raise_problems()
    if not np.isnan(pd).any() or not table.has(header):
        return pd
    if ratings is None:
        warn(f"{table.grid.source} has ratings, but they are not used, as there is no table of ratings.")
        return pd
    kind = _Rating(ratings)
    lacking = np.isnan(pd) & ~table.blanks(header)
    codes, found = table.coded(header, kind, lacking)
    table.raise_problems()
    pd[lacking], notched, riskless = np.array(found, dtype=np.float64)[codes], kind.notched, kind.riskless
    if notched:
        warn(f"{table.grid.source}: {listing(sorted(notched))} take the PD of their letter grade, without the notch.")
    if riskless:
        warn(f"{table.grid.source}: loans rated {listing(sorted(riskless))} have a PD of zero, and so carry no risk.")
    return pd
