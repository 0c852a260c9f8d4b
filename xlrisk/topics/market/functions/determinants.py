"""The regression that explains any table of results."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, MissingDataError, warn
from xlrisk.functions.arguments import table_argument
from xlrisk.functions.spec import Argument, Function, Views
from xlrisk.lazy import lazy
from xlrisk.models import market
from xlrisk.models.arrays import Floats
from xlrisk.tables.cells import Grid, word_key
from xlrisk.tables.periods import read_periods
from xlrisk.tables.series import days, numbers_with_gaps, read_series
from xlrisk.tables.table import Table
from xlrisk.tables.values import TEXT, Number

_LOGARITHM = re.compile(r"(?:log|ln)\((.+)\)", re.IGNORECASE)


class _Variables:
    """The columns of `table`, those of `series` as of its dates, and what a model may make of them."""

    def __init__(self, table: Table, series: Grid | None) -> None:
        self._table, self._series = table, series

    @lazy
    def _dates(self) -> pd.DatetimeIndex:
        dates = days(self._table, "date")
        self._table.raise_problems()
        return pd.DatetimeIndex(dates)

    @lazy
    def _joined(self) -> dict[str, Floats]:
        frame = (
            pd.DataFrame() if self._series is None else market.recent(read_series(self._series, Number()), self._dates)
        )
        return {word_key(str(name)): column.to_numpy() for name, column in frame.items()}

    def _variable(self, name: str) -> Floats:
        if match := _LOGARITHM.fullmatch(name):
            values = self._variable(match[1])
            if (values <= 0).any():
                raise InputError(f"argument model: {name} needs values above zero, and {match[1]} has others")
            return np.log(values)
        if not self._table.has(name):
            if word_key(name) in self._joined:
                return self._joined[word_key(name)]
            if word_key(name) == "trend":
                return np.asarray((self._dates - self._dates.min()).days / market.DAYS_IN_YEAR)
            self._table.require(name)
        return numbers_with_gaps(self._table, name, Number())

    def term(self, text: str) -> Floats:
        return np.asarray(np.prod([self._variable(name) for name in text.split("*")], axis=0))


def _terms(model: str) -> list[str]:
    terms = re.sub(r"\s*[*:#×]\s*", "*", model).replace("~", " ").replace("=", " ").replace("+", " ").split()
    if len(terms) < 2 or len(set(map(str.casefold, terms))) < len(terms):
        raise InputError('argument model: give the outcome and then each term once, as in "dip mean_pd recovery"')
    if odd := [term for term in terms if not re.fullmatch(r"[\w.()]+(\*[\w.()]+)*", term)]:
        raise InputError(f'argument model: "{odd[0]}" is not a column, a product such as pd*weight, or log(column)')
    return terms


def _labels(table: Table, names: Sequence[str]) -> list[pd.Series]:
    return [pd.Series(table.texts(name)) for name in names]


def _periods(table: Table, name: str) -> pd.Series:
    """Numbered so that neighbours differ by 1. Dates that share a month are taken to be weeks."""
    with suppress(ValueError):
        dates = pd.to_datetime(pd.Series(table.texts(name)), format="%Y-%m-%d")
        if dates.nunique() > dates.dt.to_period("M").nunique():
            return pd.Series(pd.DatetimeIndex(dates).to_period("W").asi8)
    return pd.Series(read_periods(table, table.column(name)).numbers)


def _tables(fit: Any, *measures: str) -> Views:
    summary = pd.DataFrame({"measure": measures, "value": [getattr(fit, name) for name in measures]})
    return {"coefficients": fit.coefficients, "summary": summary}.__getitem__


def _determinants(
    data: Grid, model: str, effects: str | None, cluster: str | None, series: Grid | None, ar_period: str | None
) -> Views:
    from xlrisk.models.determinants import regress
    from xlrisk.models.persistent_errors import regress_ar1

    terms = _terms(model)
    if ar_period and (cluster or len((effects or "").split()) != 1):
        raise InputError('argument ar_period: it needs one column as effects, such as "bank", and no cluster')
    with Table(data, None) as table:
        variables = _Variables(table, series)
        values = pd.DataFrame({term: variables.term(term) for term in terms})
        absorbed, clusters = _labels(table, (effects or "").split()), _labels(table, [cluster] if cluster else [])
        periods = _periods(table, ar_period) if ar_period else None
    complete = values.notna().all(axis=1)
    if not complete.any():
        raise MissingDataError(f"{data.source} has no row with a value for every term")
    if not complete.all():
        warn(f"{data.source}: {(~complete).sum()} of {len(values)} rows lack a value, and are left out.")
    outcome, drivers = values[terms[0]][complete], values[terms[1:]][complete]
    if periods is not None:
        persistent = regress_ar1(outcome, drivers, absorbed[0][complete], periods[complete])
        return _tables(persistent, "observations", "within_r_squared", "rho")
    fit = regress(outcome, drivers, [each[complete] for each in absorbed], clusters[0][complete] if clusters else None)
    if fit.clusters and fit.clusters < 10:
        warn(f"With only {fit.clusters} clusters, the standard errors are rough and tend to be too small.")
    return _tables(fit, "observations", "r_squared", "adjusted_r_squared", "clusters")


FUNCTIONS = (
    Function(
        "XLR_DETERMINANTS",
        "What explains a measure of systemic risk: least squares, optionally with fixed effects and clustered errors.",
        (
            table_argument(
                "data", "Any table, such as a result of XLR_DIP_HISTORY. Rows that lack a value are left out."
            ),
            Argument(
                "model",
                'The outcome and then the terms, as in "contribution pd weight pd*weight". A term may also be '
                "log(column), or trend for the years since the first date.",
                TEXT,
                required=True,
            ),
            Argument("effects", 'The columns whose values each get a fixed effect, as in "bank" or "bank date".', TEXT),
            Argument("cluster", 'The column by which standard errors are clustered, such as "bank".', TEXT),
            table_argument(
                "series",
                "More variables: date, then a column for each. A row of data gets the latest values at its date.",
                required=False,
            ),
        ),
        {
            "coefficients": "term, coef, std_error, t, p_value, with the constant last",
            "summary": "measure, value: observations, r_squared, adjusted_r_squared, clusters; with ar_period, "
            "observations, within_r_squared, rho",
        },
        _determinants,
        later=(
            Argument(
                "ar_period",
                'The column of periods, such as "date", over which each bank\'s errors follow an AR(1). They may be '
                "weeks, months, quarters or years. It needs one column as effects, and no cluster.",
                TEXT,
            ),
        ),
    ),
)
