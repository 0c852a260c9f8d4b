"""Data for regressions: a panel, the macro series that go with it, or plain rows. A column is read when needed."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from xlrisk.errors import InputError, MissingDataError, listing, warn
from xlrisk.models.arrays import Floats, ratio
from xlrisk.models.panel import Panel, Term
from xlrisk.tables.cells import Cell, ErrorCell, Grid, word_key
from xlrisk.tables.orientation import dates_in_rows
from xlrisk.tables.periods import FREQUENCIES, Periods, check_alike, label, read_periods
from xlrisk.tables.table import Table
from xlrisk.tables.values import SHARE, Number, is_missing
from xlrisk.tables.vocabulary import known_field

NPL_RATIO, CREDIT_GROWTH = "npl_ratio", "credit_growth"
GROWTH = Number(low=-1, fraction=True)

_DATE_HEADERS = ("date", "period", "quarter", "month", "year", "time")
_NO_VALUE = re.compile(r"\(?null\)?|none|<na>|\\N|\.[a-z]|(?:the error )?#N/A", re.IGNORECASE)
_ROW_NAMES = ("", "X", "...1", "Unnamed: 0", "index", "rowid", "rownames")  # as R and pandas head their row numbers
_MACRO_MARGIN = 400  # periods of macro history kept before the panel's first, for lags


class Columns(Mapping[str, Floats]):
    """Variables by name, each read on first use, so that a fault in an unused column stops nothing."""

    def __init__(self) -> None:
        self._readers: dict[str, list[tuple[str, Callable[[], Floats]]]] = {}
        self._read: dict[str, Floats] = {}

    def add(self, name: str, place: str, reader: Callable[[], Floats]) -> None:
        self._readers.setdefault(name, []).append((place, reader))

    def find(self, name: str) -> str | None:
        return next((known for known in self._readers if word_key(known) == word_key(name)), None)

    def __getitem__(self, name: str) -> Floats:
        if name not in self._read:
            readers = self._readers[name]
            if len(readers) > 1:
                raise InputError(f'{listing(place for place, _ in readers)}: there is more than one column "{name}"')
            self._read[name] = readers[0][1]()
        return self._read[name]

    def __contains__(self, name: object) -> bool:
        return name in self._readers

    def __iter__(self) -> Iterator[str]:
        return iter(self._readers)

    def __len__(self) -> int:
        return len(self._readers)


def _is_gap(cell: Cell) -> bool:
    """Also as databases, Excel's lookups and Stata's extended codes write it."""
    text = cell.text if isinstance(cell, ErrorCell) else cell
    return is_missing(cell) or (isinstance(text, str) and bool(_NO_VALUE.fullmatch(text.strip())))


def read_variable(table: Table, column: int, gaps: bool = True, fractions: bool = True) -> Floats:
    """With `fractions`, the NPL ratio and the growth of credit must be such, as they are to reach capital."""
    name = table.headers[column]
    kinds = {word_key(NPL_RATIO): SHARE, word_key(CREDIT_GROWTH): GROWTH} if fractions else {}
    kind = kinds.get(word_key(name), Number())
    if known_field(name) in ("loans", "npl"):
        table.check_money(column)
    values = table.numbers(column, kind, _is_gap if gaps else None)
    table.raise_problems()
    if np.isnan(values).all():
        raise MissingDataError(f'{table.grid.source} has no data in column "{name}"')
    if blanks := int(np.isnan(values).sum()):
        first = table.grid.place(table.rows[int(np.isnan(values).argmax())], column)
        warn(f'{first}: "{name}" is missing in {blanks:,} of {len(values):,} rows; what needs them is left out.')
    if kind is GROWTH and np.nanmedian(np.abs(values)) > 1:
        raise InputError(
            f'{table.grid.place(table.header_row, column)}: "{name}" is mostly beyond 100%; for 12 percent, enter 0.12 '
            "or 12%"
        )
    return values


def date_column(table: Table, otherwise: int) -> int:
    keys = {word_key(header): column for column, header in reversed(table.headers.items())}
    found = next((key for key in _DATE_HEADERS if key in keys), None)
    if found in ("quarter", "month") and "year" in keys:
        is_part = not any(
            re.search(r"\d{3}|\D\d\d$|\dQ", table.grid.text(row, keys[found]).lstrip("Mm")) for row in table.rows
        )
        found = "year" if is_part else found
    return otherwise if found is None else keys[found]


def _add_columns(
    found: Columns, table: Table, skipped: set[int], arrange: Callable[[Floats], Floats], fractions: bool = False
) -> None:
    def read(column: int) -> Floats:
        return arrange(read_variable(table, column, fractions=fractions))

    for column, name in table.headers.items():
        if column not in skipped:
            found.add(name, table.grid.place(table.header_row, column), partial(read, column))


def read_rows(grid: Grid) -> Columns:
    """Variables with no unit or period."""
    found = Columns()
    with Table(grid, None) as table:
        _add_columns(found, table, set(), lambda values: values)
    return found


@dataclass(frozen=True, eq=False)
class History:
    """A panel with its calendar: `last` is the number of its last period, and `months` a period's length."""

    panel: Panel
    source: str
    last: int
    months: int
    macro_names: list[str]

    def warn_if_undated(self) -> None:
        if not self.months:
            warn(f"{self.source} has numbered periods and no dates, so each period is taken to be a year.")


def _thinned(source: str, periods: Periods, months: int, month: int) -> tuple[Periods, np.ndarray]:
    if months != periods.months:
        which = (
            f"in the same month of a {FREQUENCIES[months]}"
            if 0 < month < months - 1
            else f"that end a {FREQUENCIES[months]}"
        )
        warn(
            f"{source} has a row for each {FREQUENCIES[periods.months]}, and the data beside it for each "
            f"{FREQUENCIES[months]}. Only the rows {which} are used, and a lag is a {FREQUENCIES[months]}."
        )
    return periods.coarsened(months, month)


def _arranger(
    shape: tuple[int, int], rows: np.ndarray | slice, periods: np.ndarray, kept: np.ndarray
) -> Callable[[Floats], Floats]:
    kept = kept & (periods >= 0) & (periods < shape[1])

    def arrange(values: Floats) -> Floats:
        arranged = np.full(shape, np.nan)
        arranged[rows if isinstance(rows, slice) else rows[kept], periods[kept]] = values[kept]
        return arranged

    return arrange


def _texts(table: Table, column: int, arrange: Callable[[Floats], Floats]) -> NDArray[np.str_]:
    cells = np.array([*(table.grid.text(row, column) for row in table.rows), ""])
    return np.asarray(cells[np.nan_to_num(arrange(np.arange(len(table.rows), dtype=np.float64)), nan=-1).astype(int)])


def _add_derived(found: Columns, source: str, per_year: int) -> None:
    """The NPL ratio and the growth of credit, from amounts."""
    loans, npl = (
        found.find(field) or next((n for n in found if known_field(n) == field), None) for field in ("loans", "npl")
    )

    def npl_ratio() -> Floats:
        values = ratio(found[npl or ""], found[loans or ""])
        if ((values < 0) | (values > 1)).any():
            raise InputError(f"{source}: npl must lie between 0 and loans")
        return values

    if loans and npl and not found.find(NPL_RATIO):
        found.add(NPL_RATIO, source, npl_ratio)
    if loans and not found.find(CREDIT_GROWTH):
        found.add(CREDIT_GROWTH, source, lambda: Term(loans, growth=True).of(found[loans], per_year))


def _numbers_the_rows(table: Table, column: int) -> bool:
    figures = table.figures(column)
    return bool((figures == np.round(figures)).all()) and len(set(figures.tolist())) == len(figures)


def unit_and_period(table: Table) -> tuple[int, int]:
    """The first two columns, unless the headers show that they are elsewhere."""
    first, dated = table.key_column, date_column(table, -1)
    if table.headers.get(first, "") in _ROW_NAMES and _numbers_the_rows(table, first):
        first += 1
    if dated == first + 2 and word_key(table.headers.get(first + 1, "")) in ("quarter", "month"):
        return first, dated if word_key(table.headers[dated]) == "year" else first + 1
    in_order = first != dated and word_key(table.headers.get(first + 1, "")) in (*_DATE_HEADERS, "t")
    if table.has("bank") and dated >= 0 and not in_order:
        return table.column("bank"), dated
    if first == dated:
        return first + 1 + (word_key(table.headers.get(first + 1, "")) in ("quarter", "month")), first
    return first, first + 1


def read_panel(data: Grid, macro: Grid | None = None, fractions: bool = False) -> History:
    """`data` has the unit and the period first. `macro` is joined to it by period, at the lower frequency."""
    with Table(data, None) as table:
        unit, period = unit_and_period(table)
        table.label_rows_by(unit)
        names, periods = table.texts(unit), read_periods(table, period)
        table.flag_repeats(list(zip(names, periods.numbers.tolist(), strict=True)), period, "this unit and period")
    months, month, series = periods.months, periods.month, None if macro is None else Table(dates_in_rows(macro), None)
    if series:
        dates_at = date_column(series, series.key_column)
        dates = read_periods(series, dates_at, months)
        series.flag_repeats(dates.numbers.tolist(), dates_at, "this period")
        series.raise_problems()
        check_alike(data.source, months, series.grid.source, dates.months)
        months, month = max((months, month), (dates.months, dates.month))
        dates, dates_kept = _thinned(series.grid.source, dates, months, month)
    periods, kept = _thinned(data.source, periods, months, month)
    if not kept.any():
        raise InputError(f"{data.source} has no row that ends a {FREQUENCIES[months]}")
    first, last = int(periods.numbers[kept].min()), int(periods.numbers[kept].max())
    if series:
        if absent := sorted(set(periods.numbers[kept].tolist()) - set(dates.numbers[dates_kept].tolist())):
            warn(
                f"{series.grid.source} has no row for {len(absent):,} periods of {data.source}, between "
                f"{label(absent[0], months)} and {label(absent[-1], months)}; what needs them is left out."
            )
        first = min(first, max(int(dates.numbers.min()), first - _MACRO_MARGIN))

    units = {name: row for row, name in enumerate(dict.fromkeys(names))}
    shape, found = (len(units), last - first + 1), Columns()
    arrange = _arranger(shape, np.array([units[name] for name in names]), periods.numbers - first, kept)
    period_name, per_year = table.headers.get(period, "period"), 12 // (months or 12)
    is_split = per_year > 1 and all(re.fullmatch(r"\d{4}", text) for text in table.texts(period))
    period_name = "period" if is_split else period_name  # and the years are a variable of their own
    found.add(period_name, data.place(table.header_row, period), lambda: arrange(periods.numbers.astype(np.float64)))
    _add_columns(found, table, {unit, -1 if is_split else period}, arrange, fractions)
    _add_derived(found, data.source, per_year)
    own = set(found)
    if series:
        _add_columns(found, series, {dates_at}, _arranger(shape, slice(None), dates.numbers - first, dates_kept))
    labels, present = [label(number, months) for number in range(first, last + 1)], arrange(np.ones(len(names))) == 1
    texts = {name: partial(_texts, table, column, arrange) for column, name in table.headers.items()}
    panel = Panel(list(units), labels, found, present, per_year, period_name, table.headers.get(unit, ""), texts)
    return History(panel, data.source, last, months, [name for name in found if name not in own])
