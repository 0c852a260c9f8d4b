"""The table of satellite equations, and the scenarios that drive them."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from xlrisk.errors import InputError, MissingDataError, listing, warn
from xlrisk.models.arrays import Floats
from xlrisk.models.panel import Names, Term
from xlrisk.tables.cells import Cell, Grid, is_blank, word_key
from xlrisk.tables.numbers import MarkFinder
from xlrisk.tables.periods import FREQUENCIES, check_alike, label, read_periods
from xlrisk.tables.table import Table
from xlrisk.tables.values import TEXT, Choice, Number
from xlrisk.topics.banks.inputs.panel import History, date_column, read_variable

FORM = Choice("a form", ("level", "growth", "change"))
LAG = Number(0, 120, whole=True)
_COLUMNS = ("equation", "variable", "lag", "form", "coefficient", "sign")
_REMARKS = ("stderror", "pvalue", "note", "notes", "comment", "meaning", "method", "t", "z")
_CONSTANT = ("constant", "cons", "intercept")
_UNITS_APART = 15  # a percentage is 100 times its fraction, and a severe scenario a few times its history


_SIGNS = {
    **dict.fromkeys(("+", "1", "+1", "positive", "plus"), 1),
    **dict.fromkeys(("-", "−", "–", "-1", "−1", "negative", "minus"), -1),
}


@dataclass(frozen=True)
class _Sign:
    def parse(self, cell: Cell, mark: MarkFinder) -> int:
        text = TEXT.parse(cell, mark)
        if (key := text.casefold().removesuffix(".0")) not in _SIGNS:
            raise ValueError(f'"{text}" is not a sign; enter positive or negative, or leave the cell blank')
        return _SIGNS[key]


@dataclass(frozen=True)
class Specification:
    """One equation. `typed` has the user's coefficients, in the order of `terms`, if it is not to be estimated.

    signs: 1 or −1, for the terms of which one is expected.
    """

    dependent: Term
    terms: Sequence[Term]
    typed: Sequence[float] | None = None
    constant: float | None = None
    signs: Mapping[Term, int] = field(default_factory=dict)


def _named(names: Names, text: str, place: str) -> list[Term]:
    """A column's name, which may have spaces, or a list as for Stata."""
    with suppress(MissingDataError):
        return [Term(names.find(text))]
    try:
        return names.terms(text)
    except InputError as error:
        raise type(error)(f"{place}: {error}") from error


def _row_terms(table: Table, index: int, text: str, names: Names) -> list[Term]:
    def given(name: str) -> bool:
        return table.has(name) and not is_blank(table.cells(name)[index])

    terms = _named(names, text, table.grid.place(table.rows[index], table.column("variable")))
    if terms != [Term(terms[0].variable)]:
        if given("lag") or given("form"):
            table.flag(index, "variable", "with lag or form filled in, this must be the name of one column")
        return terms
    form = table.value(index, "form", FORM) if given("form") else "level"
    lag = table.value(index, "lag", LAG) if table.has_header("lag") else 0
    table.raise_problems()
    return [replace(terms[0], lag=int(lag or 0), growth=form == "growth", differences=int(form == "change"))]


def _specification(table: Table, rows: list[int], dependent: Term, names: Names) -> Specification:
    texts = table.texts("variable")
    is_typed = table.has("coefficient") and not all(is_blank(table.cells("coefficient")[index]) for index in rows)
    terms: dict[Term | None, float] = {}
    signs: dict[Term, int] = {}
    for index in rows:
        found = [None] if word_key(texts[index]) in _CONSTANT else _row_terms(table, index, texts[index], names)
        if is_typed and is_blank(table.cells("coefficient")[index]):
            table.flag(index, "coefficient", "type in all of an equation's coefficients, or none to have it estimated")
        elif is_typed and len(found) > 1:
            table.flag(index, "variable", "a coefficient belongs to one term; give each a row")
        if table.has("sign") and not is_blank(table.cells("sign")[index]):
            signs |= dict.fromkeys(filter(None, found), table.value(index, "sign", _Sign()) or 0)
        for term in found:
            if term in terms or term == dependent:
                cause = (
                    "this term is already in the equation"
                    if term in terms
                    else "its own value needs a lag of 1 or more"
                )
                table.flag(index, "variable", cause)
            has_number = is_typed and not is_blank(table.cells("coefficient")[index])
            terms[term] = (table.value(index, "coefficient", Number()) or 0.0) if has_number else 0.0
    constant = terms.pop(None, None)
    if not terms:
        table.flag(rows[0], "variable", "an equation needs a variable besides the constant")
    listed = [term for term in terms if term]
    typed, constant = (list(terms.values()), constant) if is_typed else (None, None)
    return Specification(dependent, listed, typed, constant, signs)


def read_specifications(grid: Grid, names: Names, dependent: str | None = None) -> list[Specification]:
    """A row for each term: equation, variable, lag, form?, coefficient?, sign?. `dependent` stands in for the first."""
    with Table(grid, "variable") as table:
        table.texts("variable")
        read = {table.column(name) for name in _COLUMNS if table.has_header(name)}
        for column, header in table.headers.items():
            if column not in read and word_key(header) not in _REMARKS and not all(map(is_blank, table.cells(column))):
                warn(
                    f'{grid.place(table.header_row, column)}: "{header}" is not read; the columns are '
                    f"{listing(_COLUMNS)}."
                )
        if dependent and table.has("equation"):
            raise InputError(f'argument dependent: {grid.source} has a column "equation", so leave this out')
        equations = [dependent] * len(table.rows) if dependent else table.texts("equation")
        table.raise_problems()
        rows: dict[Term, list[int]] = {}
        for index, equation in enumerate(equations):
            place = "argument dependent" if dependent else grid.place(table.rows[index], table.column("equation"))
            found = _named(names, equation, place)
            if found != [Term(found[0].variable)]:
                raise InputError(f"{place}: an equation explains one column, as it stands")
            rows.setdefault(found[0], []).append(index)
        return [_specification(table, indices, term, names) for term, indices in rows.items()]


@dataclass(frozen=True, eq=False)
class Scenarios:
    """paths[scenario][variable], over `periods`, which follow the panel's last."""

    source: str
    periods: list[str]
    paths: dict[str, dict[str, Floats]]


def _warn_of_units(source: str, name: str, future: Floats, history: History) -> None:
    past = history.panel.variable(name)[:, -10 * history.panel.per_year :]
    if np.isnan(past).all() or not np.abs(future).any():
        return
    usual, size = float(np.nanmean(np.abs(past))), float(np.abs(future).mean())
    if usual and not usual / _UNITS_APART < size < usual * _UNITS_APART:
        warn(
            f'{source}: "{name}" is about {size:.3g} in size, and {usual:.3g} in its history. Check that both are in '
            "one unit, such as fractions or percent."
        )


def _rows_by_scenario(table: Table, history: History) -> dict[str, list[int]]:
    """Each scenario's rows in order of time, one for every period from the panel's end."""
    source, dates_at = table.grid.source, date_column(table, -1)
    if dates_at < 0:
        raise MissingDataError(f'{source} has no column "date"')
    names = table.texts("scenario") if table.has("scenario") else ["Scenario"] * len(table.rows)
    dates = read_periods(table, dates_at, history.months)
    table.flag_repeats(list(zip(names, dates.numbers.tolist(), strict=True)), dates_at, "this scenario and period")
    table.raise_problems()
    check_alike(source, dates.months, history.source, history.months)
    period = FREQUENCIES[history.months]
    if dates.months > history.months:
        raise InputError(f"{source} needs a row for each {period}, like the history that the models are fitted to")
    if dates.months < history.months:
        warn(f"{source}: only the rows that end a {period} are used, as the history has one row for each {period}.")
    dates, kept = dates.coarsened(history.months)
    if (kept & (dates.numbers <= history.last)).any():
        warn(
            f"{source}: the rows up to {history.panel.periods[-1]} are not used, as {history.source} covers that time."
        )
    wanted, found = range(history.last + 1, max(int(dates.numbers[kept].max(initial=0)), history.last + 1) + 1), {}
    for name in dict.fromkeys(names):
        rows = {int(dates.numbers[at]): at for at in range(len(names)) if names[at] == name and kept[at]}
        if absent := [label(number, history.months) for number in wanted if number not in rows]:
            raise MissingDataError(
                f'{source}: the scenario "{name}" has no row for {listing(absent, most=3)}. All scenarios start after '
                f"{history.panel.periods[-1]}, where {history.source} ends, and have the same periods"
            )
        found[name] = [rows[number] for number in wanted]
    return found


def read_macro_scenarios(grid: Grid, history: History, variables: Collection[str]) -> Scenarios:
    """scenario?, date, and a column for a variable. Of `variables`, those without a column are left out."""
    with Table(grid, None) as table:
        rows = _rows_by_scenario(table, history)
        used = [index for indices in rows.values() for index in indices]
        table.rows = [table.rows[index] for index in used]
        columns = {name: read_variable(table, table.column(name), gaps=False) for name in variables if table.has(name)}
    for name, values in columns.items():
        if name in history.panel.variables:
            _warn_of_units(grid.source, name, values, history)
    length = len(used) // len(rows)
    paths = {
        scenario: {name: values[at * length : (at + 1) * length] for name, values in columns.items()}
        for at, scenario in enumerate(rows)
    }
    return Scenarios(grid.source, [label(history.last + 1 + step, history.months) for step in range(length)], paths)
