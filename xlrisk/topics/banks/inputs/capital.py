"""The columns of the table of banks on capital, its tiers and its hurdles."""

import re

import numpy as np

from xlrisk.errors import MissingDataError, nearest, warn
from xlrisk.models.arrays import Floats, named, ratio
from xlrisk.models.sensitivity.banks import HURDLES
from xlrisk.report.public import Own
from xlrisk.tables.cells import Grid, is_blank
from xlrisk.tables.table import Table
from xlrisk.tables.values import AMOUNT, SIGNED_AMOUNT
from xlrisk.tables.vocabulary import FIELDS
from xlrisk.topics.banks.inputs.arguments import HURDLE
from xlrisk.topics.banks.inputs.figures import compare_ratio, read_ratio


def _capital_ratio(table: Table, name: str) -> Floats:
    values = read_ratio(table, name)
    if np.median(np.abs(values)) < 0.01:
        warn(f"{table.grid.source}: {name} is under 1% for most banks; check that it was not divided by 100 twice.")
    if np.median(values) > 1:
        banks = named(table.texts("bank"), values > 1)
        warn(f"{table.grid.source}: {name} is above 100% for {banks}; it is read as a fraction.")
    return values


def _base_of(table: Table, amount: Floats, name: str, formula: str, instead: str) -> Floats:
    """The denominator of a ratio, from its numerator."""
    values = _capital_ratio(table, name)
    cause = f"{formula}, so the two must have one sign and not be zero; give {instead} instead"
    table.flag_where(amount * values <= 0, name, cause)
    return ratio(np.abs(amount), np.abs(values))


def _equity_stands_in(table: Table) -> bool:
    return table.has("equity") and not table.has("capital") and not table.has("car", "rwa")


def read_stand_ins(grid: Grid) -> list[str]:
    table = Table(grid, "bank")
    found: list[str] = [Own("equity stands in for regulatory capital")] * _equity_stands_in(table)
    if table.has("rwa", "total_assets") and len(table.rows) > 1:
        is_copy = (table.figures("rwa") == table.figures("total_assets")).all()
        found += ["total assets stand in for risk-weighted assets"] * bool(is_copy)
    return found


def declared_stand_ins(text: str | None) -> list[str]:
    """A list of our columns' names, as we spell them, is our own wording, even if a bank is named Capital."""
    if not text:
        return []
    is_ours = set(re.split(r"[\s,;]+", text)) <= {"and", *FIELDS}
    return [Own("stand-ins are used for {}", Own(text) if is_ours else text)]


def read_capital(table: Table) -> tuple[Floats, Floats]:
    """Capital and risk-weighted assets, from any two of capital, rwa and car."""
    own = "equity" if _equity_stands_in(table) else "capital"
    if not (table.has(own) or table.has("car", "rwa")):
        table.require("capital")
    if not table.has("rwa"):
        capital = table.numbers(own, SIGNED_AMOUNT)
        if table.has("car"):
            return capital, _base_of(table, capital, "car", "risk-weighted assets are capital / car", "rwa")
        match = nearest("rwa", list(table.headers.values()), cutoff=0.85)
        hint = f' (is it "{match}"?)' if match and not table.has_header("rwa") else ""
        raise MissingDataError(f'{table.grid.source} has no data in a column "rwa"{hint}, or "car" in its place')
    given = table.numbers(own, SIGNED_AMOUNT) if table.has(own) else None
    rwa = table.numbers("rwa", AMOUNT)
    table.flag_where(rwa == 0, "rwa", "risk-weighted assets must be above zero")
    if given is None:
        return _capital_ratio(table, "car") * rwa, rwa
    compare_ratio(table, "car", ratio(given, rwa), "capital / rwa", "rwa")
    return given, rwa


def read_tier(table: Table, name: str, rwa: Floats) -> Floats | None:
    """tier1 or cet1, from its amount or its ratio."""
    if table.has(name):
        amount = table.numbers(name, SIGNED_AMOUNT)
        compare_ratio(table, f"{name}_ratio", ratio(amount, rwa), f"{name} / rwa", name)
        return amount
    return _capital_ratio(table, f"{name}_ratio") * rwa if table.has(f"{name}_ratio") else None


def read_leverage_exposure(table: Table, tier1: Floats | None) -> Floats | None:
    name = next(filter(table.has, ("leverage_exposure", "leverage_ratio")), None)
    if name is None:
        return None
    if tier1 is None:
        warn(f'{table.grid.source} has {name} but no column "tier1", so there is no leverage ratio.')
        return None
    if name == "leverage_ratio":
        return _base_of(table, tier1, name, "the exposure is tier1 / leverage_ratio", "leverage_exposure")
    exposure = table.above_zero(name)
    compare_ratio(table, "leverage_ratio", ratio(tier1, exposure), "tier1 / leverage_exposure", name)
    return exposure


def read_hurdles(table: Table) -> dict[str, Floats]:
    """A blank is NaN: that bank has the assumption of the same name."""
    return {name: table.numbers(name, HURDLE, gaps=is_blank) for name in HURDLES if table.has(name)}
