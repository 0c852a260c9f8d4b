"""A transition matrix, or one for each bank, scenario and year."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlrisk.errors import InputError, MissingDataError, listing, warn
from xlrisk.models.arrays import Floats, ratio
from xlrisk.tables.cells import name_key, word_key
from xlrisk.tables.table import Table
from xlrisk.tables.values import Number
from xlrisk.topics.migration.inputs.grades import is_withdrawn

YEAR = Number(0, 100)
_KEYS = ("bank", "scenario", "year", "years")
_ROW_SUM = 0.005  # published rates are rounded

Key = tuple[str, str, int]  # bank, scenario and year; blank or 1 where the table has no such column


@dataclass(frozen=True, eq=False)
class Matrix:
    """Square, in the order of the columns. `given` are the rows that the table has; the last may be left out."""

    grades: list[str]
    shares: Floats
    given: list[int]
    counts: Floats | None


def keys_of(table: Table) -> list[Key | None]:
    """Each row's, or None if it does not end a year."""
    banks, scenarios = (table.texts(name) if table.has(name) else [""] * len(table.rows) for name in _KEYS[:2])
    years = table.numbers("year", YEAR) if table.has("year") else np.ones(len(table.rows))
    table.raise_problems()
    return [
        (bank, scenario, round(year)) if round(year) and abs(year - round(year)) < 1e-9 else None
        for bank, scenario, year in zip(banks, scenarios, years.tolist(), strict=True)
    ]


def _matrix(table: Table, rows: Sequence[int], origins: Sequence[str], headers: list[str], figures: Floats) -> Matrix:
    source, kept = table.grid.source, [at for at, header in enumerate(headers) if not is_withdrawn(header)]
    grades = [headers[at] for at in kept]
    places = {name_key(grade): at for at, grade in enumerate(grades)}
    rows = [row for row in rows if not is_withdrawn(origins[row])]
    given = [places.get(name_key(origins[row]), -1) for row in rows]
    odd = [origins[row] for row, at in zip(rows, given, strict=True) if at < 0 or given.count(at) > 1]
    if odd := odd + [grade for at, grade in enumerate(grades[:-1]) if at not in given]:
        raise InputError(f"{source}: each grade needs one row and one column, unlike {listing(dict.fromkeys(odd))}")
    if len(grades) < 2:
        raise MissingDataError(f"{source} needs a column for each of two grades or more")
    figures, square = figures[rows], np.zeros((len(grades), len(grades)))
    totals, square[given] = figures.sum(axis=1), figures[:, kept]
    is_whole, usual = bool((figures == figures.round()).all()), float(np.median(totals))
    whole = next((each for each in (1, 100) if abs(usual / each - 1) < 0.1), None)
    is_counts = whole is None or (is_whole and (totals != 1).any())
    if whole and not is_counts:
        for at in np.flatnonzero(np.abs(totals / whole - 1) > _ROW_SUM):
            table.flag(rows[at], table.key_column, f"the row adds up to {totals[at] / whole:.2%}, not 100%")
    sums = square.sum(axis=1, keepdims=True)
    as_printed = whole and not is_counts and len(kept) == len(headers)
    found = np.where(sums > 0, square / (whole or 1) if as_printed else ratio(square, sums), np.eye(len(grades)))
    warn_of_empty(source, grades[:-1], sums[:-1, 0])
    return Matrix(grades, found, given, square if is_counts else None)


def warn_of_empty(source: str, grades: Sequence[str], starts: Floats) -> None:
    if empty := [grade for grade, count in zip(grades, starts, strict=True) if not count]:
        warn(f"{source}: nothing starts a period in {listing(empty)}, so the matrix shows no move from there.")


def read_matrices(table: Table) -> dict[Key, Matrix]:
    """From-grade in rows and to-grade in columns: fractions, percent or counts. Withdrawals are left out."""
    others = [column for column, header in table.headers.items() if word_key(header) not in _KEYS]
    is_labelled = table.key_column in table.headers
    table.label_rows_by(others[0] if is_labelled and others else table.key_column)
    if table.has("years"):  # several horizons, as agencies publish them
        table.rows = [row for row, each in zip(table.rows, table.numbers("years", YEAR), strict=True) if each == 1]
    columns = {column: table.headers[column] for column in others if column != table.key_column}
    columns = {column: header for column, header in columns.items() if word_key(header) not in ("total", "sum")}
    keys, origins = keys_of(table), table.texts(table.key_column)
    if not columns or not any(keys):
        raise MissingDataError(f"{table.grid.source} has no matrix for a year")
    figures = np.column_stack([table.numbers(column, Number(low=0)) for column in columns])
    table.raise_problems()
    rows: dict[Key, list[int]] = {}
    for at, key in enumerate(keys):
        if key:
            rows.setdefault(key, []).append(at)
    return {key: _matrix(table, own, origins, list(columns.values()), figures) for key, own in rows.items()}


def read_matrix(table: Table) -> Matrix:
    first, *more = read_matrices(table).values()
    if more:
        raise InputError(f"{table.grid.source} has {len(more) + 1} matrices, and one is needed")
    return first
