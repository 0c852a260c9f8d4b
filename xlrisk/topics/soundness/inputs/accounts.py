"""Banks' accounts at one date or several, with whatever fields they have."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from xlrisk.errors import warn
from xlrisk.models.arrays import Floats, named, ratio
from xlrisk.models.sensitivity.classes import STANDARD
from xlrisk.tables.cells import Grid
from xlrisk.tables.periods import label, read_periods
from xlrisk.tables.prefixed import prefixed_columns
from xlrisk.tables.table import Table
from xlrisk.tables.totals import warn_of_subtotals
from xlrisk.tables.values import AMOUNT, SHARE, SIGNED_AMOUNT, Number, is_missing
from xlrisk.topics.banks.inputs.classes import FIVE_CLASSES, STAGES, read_classes, read_rates
from xlrisk.topics.banks.inputs.register import AGREEMENT, read_groups
from xlrisk.topics.soundness.inputs.indicators import FLOWS, INDICATORS, SECTOR_FIELDS, SIGNED, SUMS

_FIELDS = [
    name
    for name in dict.fromkeys([*(it for each in INDICATORS.values() for it in (*each.above, *each.below)), *FLOWS])
    if name not in SECTOR_FIELDS
]
_RATIO = Number(fraction=True)
_RATIOS = {"npl_ratio": SHARE} | dict.fromkeys(("car", "coverage", "lcr", "nsfr"), Number(fraction=True, large=True))
_USUAL_MOST = {"roa": 0.25, "roe": 1.5} | dict.fromkeys(("coverage", "lcr", "nsfr", "cost_to_margin"), 20.0)
# A ratio and one of its amounts give the other: the field, the ratio, the amount, and whether to divide that by it
_FROM_RATIOS = (
    ("rwa", "car", "capital", True),
    ("capital", "car", "rwa", False),
    ("tier1", "tier1_ratio", "rwa", False),
    ("npl", "npl_ratio", "loans", False),
    ("provisions", "coverage", "npl", False),
)


@dataclass
class Accounts:
    """rows: bank, group and date, with the dates in their order. A figure that is missing is NaN.

    amounts: by field, with income at a yearly rate. origins: how each field that was not given follows from others.
    ratios: the indicators that were given as such.
    """

    source: str
    rows: pd.DataFrame
    dates: list[str]
    amounts: dict[str, Floats] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)
    ratios: dict[str, Floats] = field(default_factory=dict)
    sectors: Floats | None = None

    def derive(self, name: str, origin: str, values: Floats) -> None:
        self.amounts[name], self.origins[name] = values, origin


def _column(table: Table, name: str, kind: Number, dates: pd.Series) -> Floats:
    """A field may be missing for a whole date without remark, as older returns lack the newer ones."""
    values = table.numbers(name, kind, is_missing)
    blank = pd.Series([is_missing(cell) for cell in table.cells(name)])
    if (odd := (blank & ~blank.groupby(dates).transform("all")).to_numpy()).any():
        place = table.grid.place(table.rows[int(odd.argmax())], table.column(name))
        warn(
            f'{place}: "{name}" is missing in {odd.sum():,} of {len(odd):,} rows; its indicators leave those banks out.'
        )
    return values


def _rows(table: Table) -> tuple[pd.DataFrame, list[str], bool]:
    """With the dates in order, and whether all of them may be the end of a year."""
    groups = read_groups(table.grid) or ""
    if not table.has("date"):
        return pd.DataFrame({"bank": table.labels(), "group": groups, "date": ""}), [""], True
    names, periods = table.texts("bank"), read_periods(table, table.column("date"))
    numbers = periods.numbers.tolist()
    table.flag_repeats(list(zip(names, numbers, strict=True)), "date", "this bank and date")
    is_midyear = periods.months == 12 and periods.month != 11
    dates = {
        number: f"{number}-{periods.month + 1:02d}" if is_midyear else label(number, periods.months)
        for number in sorted(set(numbers))
    }
    rows = pd.DataFrame({"bank": names, "group": groups, "date": [dates[number] for number in numbers]})
    return rows, list(dates.values()), periods.months in (0, 12) and not is_midyear


def _read_ratios(table: Table, accounts: Accounts) -> None:
    for name in filter(table.has, INDICATORS):
        values = accounts.ratios[name] = _column(table, name, _RATIOS.get(name, _RATIO), accounts.rows["date"])
        if np.isfinite(values).any() and (usual := np.nanmedian(np.abs(values))) > _USUAL_MOST.get(name, 3):
            table.flag(None, name, f"this is mostly about {usual:,.0%}; for {usual:g} percent, enter {usual:g}%")


def _derive(accounts: Accounts) -> None:
    amounts, ratios = accounts.amounts, accounts.ratios
    for name, given, amount, divides in _FROM_RATIOS:
        if name not in amounts and given in ratios and amount in amounts:
            own, base = ratios[given], amounts[amount]
            values = ratio(base * np.sign(own), np.abs(own)) if divides else base * own
            accounts.derive(name, f"{amount} {'/' if divides else '×'} {given}", values)
    for name, parts in SUMS:
        if name not in amounts and parts.keys() <= amounts.keys():
            origin = " ".join(f"{'+' if sign > 0 else '−'} {part}" for part, sign in parts.items())[2:]
            accounts.derive(name, origin, np.sum([sign * amounts[part] for part, sign in parts.items()], axis=0))


def _check(table: Table, accounts: Accounts) -> None:
    amounts, names = accounts.amounts, accounts.rows["bank"].tolist()
    for part, whole in (("npl", "loans"), ("liquid_assets", "total_assets"), ("fx_loans", "loans")):
        if table.has(part) and whole in amounts:
            table.flag_where(amounts[part] > amounts[whole] * (1 + AGREEMENT), part, f"this is above {whole}")
    for part, whole, most in (
        ("provisions", "loans", 1),
        ("loans", "total_assets", 1.5),
        ("capital", "total_assets", 1.5),
    ):
        if {part, whole} <= amounts.keys() and (above := amounts[part] > most * amounts[whole]).any():
            warn(f"{accounts.source}: {part} is above {whole} for {named(names, above)}; check the units.")
    sizes = [amounts[name] for name in ("total_assets", "loans", "deposits", "rwa") if name in amounts]
    if len(accounts.dates) == 1 and len(sizes) > 1 and np.isfinite(sizes).all():
        warn_of_subtotals(accounts.source, names, *sizes)


def _loan_classes(table: Table, rates: Grid | None) -> tuple[Sequence[str], Sequence[str]]:
    """All, and the non-performing. Of the standard five those are the IMF's, unless `rates` says which."""
    listed = [name for name in read_rates(rates) if name != "npl" and table.has(name)] if rates else []
    if rates and listed and (set(listed) - set(FIVE_CLASSES) or Table(rates, "class").has("npl")):
        classes = read_classes(rates, table.grid)[1]
        if table.has(*(names := classes.names[:-1])):
            return names, [name for name in names if name in classes.non_performing]
        if classes.names != STANDARD.names:
            return (), ()
    usual = next((names for names in (FIVE_CLASSES, STAGES) if table.has(*names)), ())
    return usual, usual[2:]


def _read_classes(table: Table, accounts: Accounts, rates: Grid | None) -> None:
    """For the loans and the NPLs, where they are not given."""
    stated = {"loans": table.has("loans"), "npl": table.has("npl") or table.has("npl_ratio")}
    if all(stated.values()):
        return
    every, bad = _loan_classes(table, rates)
    classes = {name: _column(table, name, AMOUNT, accounts.rows["date"]) for name in every}
    for name, parts in (("loans", every), ("npl", bad)):
        if parts and not stated[name]:
            accounts.derive(name, " + ".join(parts), np.sum([classes[part] for part in parts], axis=0))


def read_accounts(grid: Grid, rates: Grid | None) -> Accounts:
    with Table(grid, "bank") as table:
        rows, dates, is_yearly = _rows(table)
        accounts = Accounts(grid.source, rows, dates)
        for name in filter(table.has, _FIELDS):
            accounts.amounts[name] = _column(table, name, SIGNED_AMOUNT if name in SIGNED else AMOUNT, rows["date"])
        _read_classes(table, accounts, rates)
        if len(sectors := prefixed_columns(table, "sector")) > 3:
            accounts.sectors = np.column_stack([table.numbers(at, AMOUNT, is_missing) for at in sectors.values()])
        flows = [name for name in FLOWS if name in accounts.amounts]
        if flows and table.has("months"):
            months = table.numbers("months", Number(1, 24))
            accounts.amounts |= {name: accounts.amounts[name] * 12 / months for name in flows}
        elif flows and not is_yearly:
            warn(f'{grid.source} has no column "months", so its income is taken to be that of twelve months.')
        _read_ratios(table, accounts)
        _derive(accounts)
        _check(table, accounts)
    return accounts
