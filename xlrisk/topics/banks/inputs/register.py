"""The table of banks, and the provisioning rates that go with it."""

from contextlib import suppress

import numpy as np

from xlrisk.errors import MissingDataError, listing, warn
from xlrisk.models.arrays import Floats, named, ratio
from xlrisk.models.sensitivity import CLASSES, Banks
from xlrisk.tables.cells import Grid
from xlrisk.tables.table import EmptyTableError, Table
from xlrisk.tables.totals import is_total, warn_of_subtotals
from xlrisk.tables.values import AMOUNT, SHARE, SIGNED_AMOUNT, Choice, Number
from xlrisk.tables.vocabulary import FIELDS

FIVE_CLASSES = CLASSES[:5]
LOAN_CLASS = Choice(
    "a loan class", CLASSES, {"non-performing": "npl"} | {word: name for name in CLASSES for word in FIELDS[name].also}
)

# Two figures for one thing may differ by this much, relatively, because returns are rounded.
AGREEMENT = 0.01

_CAR = Number(-3, 3, fraction=True, large=True)


def _risk_weighted_assets(table: Table, names: list[str], capital: Floats) -> Floats:
    if table.has("rwa"):
        rwa = table.numbers("rwa", AMOUNT)
        table.flag_where(rwa == 0, "rwa", "risk-weighted assets must be above zero")
        if table.has("car"):
            car = Table(table.grid, "bank").numbers("car", _CAR)  # only compared, so its faults stop nothing
            differs = np.abs(car - ratio(capital, rwa)) > AGREEMENT * np.maximum(np.abs(car), 0.1)
            if differs.any():
                warn(f"{table.grid.source}: car is not capital / rwa for {named(names, differs)}; rwa is used.")
        return rwa
    if not table.has("car"):
        raise MissingDataError(f'{table.grid.source} has no data in a column "rwa", or "car" in its place')
    car = table.numbers("car", _CAR)
    table.flag_where(
        capital * car <= 0,
        "car",
        "risk-weighted assets are capital / car, so the two must have one sign and not be zero; give rwa instead",
    )
    if np.median(np.abs(car)) < 0.01:
        warn(f"{table.grid.source}: car is under 1% for most banks; check that it was not divided by 100 twice.")
    if (car > 1).any():
        warn(f"{table.grid.source}: car is above 100% for {named(names, car > 1)}; it is read as a fraction.")
    return ratio(np.abs(capital), np.abs(car))


def _loans(table: Table) -> dict[str, Floats]:
    if table.has(*FIVE_CLASSES):
        loans = {name: table.numbers(name, AMOUNT) for name in FIVE_CLASSES}
        if table.has("loans"):
            gross = table.numbers("loans", AMOUNT)
            differs = np.abs(np.sum(list(loans.values()), axis=0) - gross) > AGREEMENT * gross
            table.flag_where(differs, "loans", "this is not the sum of the five loan classes")
        return loans
    lacking = [f'"{name}"' for name in FIVE_CLASSES if not table.has(name)]
    if not table.has("loans", "npl"):
        raise MissingDataError(
            f'{table.grid.source} needs the five loan classes (it lacks {listing(lacking)}), or else "loans" and "npl"'
        )
    if any(table.has(name) for name in FIVE_CLASSES[1:]):
        warn(f"{table.grid.source} lacks {listing(lacking)}, so loans and npl are used in place of the loan classes.")
    gross, npl = table.numbers("loans", AMOUNT), table.numbers("npl", AMOUNT)
    table.flag_where(npl > gross, "npl", "non-performing loans are above total loans")
    if 0 < npl.sum() < 0.002 * gross.sum():
        warn(f"{table.grid.source}: npl is under 0.2% of loans; check that it is an amount and not a ratio.")
    return {"performing": gross - npl, "npl": npl}


def read_banks(grid: Grid) -> Banks:
    with Table(grid, "bank") as table:
        names = table.labels()
        capital = table.numbers("capital", SIGNED_AMOUNT)
        rwa = _risk_weighted_assets(table, names, capital)
        provisions = table.numbers("provisions", AMOUNT)
        loans = _loans(table)
        tier1 = table.numbers("tier1", SIGNED_AMOUNT) if table.has("tier1") else None
    banks = Banks(names, capital, rwa, provisions, loans, tier1)
    gross = banks.loans.sum(axis=1)
    warn_of_subtotals(grid.source, names, gross, capital, provisions)
    if gross.any() and not 0.02 < gross.sum() / rwa.sum() < 20:
        warn(f"{grid.source}: loans are {gross.sum() / rwa.sum():.3g} times risk-weighted assets; check their units.")
    doubts = [
        (provisions > gross, "provisions are above total loans"),
        (capital > 3 * rwa, "capital is more than three times rwa"),
    ]
    if tier1 is not None:
        doubts.append((tier1 > capital + AGREEMENT * np.abs(capital), "tier1 is above capital"))
    for doubtful, doubt in doubts:
        if doubtful.any():
            warn(f"{grid.source}: {doubt} for {named(names, doubtful)}; check the figures and their units.")
    return banks


def read_columns(grid: Grid, **kinds: Number) -> list[Floats]:
    """Optional columns of the table of banks, which a test cannot do without."""
    with Table(grid, "bank") as table:
        table.require(*kinds)
        return [table.numbers(name, kind) for name, kind in kinds.items()]


def read_total_assets(grid: Grid) -> Floats | None:
    with Table(grid, "bank") as table:
        if not table.has("total_assets"):
            return None
        assets = table.numbers("total_assets", AMOUNT)
        table.flag_where(assets == 0, "total_assets", "total assets must be above zero")
        return assets


def read_groups(grid: Grid) -> list[str] | None:
    with Table(grid, "bank") as table:
        if not table.has("group"):
            return None
        groups = table.texts("group")
        table.flag_where(map(is_total, groups), "group", "a peer group needs another name than the whole system's")
        return groups


def read_fx_loans(grid: Grid, banks: Banks) -> Floats:
    with Table(grid, "bank") as table:
        table.require("fx_loans")
        fx_loans = table.numbers("fx_loans", AMOUNT)
        table.flag_where(fx_loans > banks.loans.sum(axis=1) * (1 + AGREEMENT), "fx_loans", "this is above total loans")
        return fx_loans


def read_liquidity(grid: Grid) -> tuple[list[str], Floats, Floats, Floats | None]:
    """Names, deposits, liquid assets and, if given, total assets."""
    assets = read_total_assets(grid)
    with Table(grid, "bank") as table:
        table.require("deposits", "liquid_assets")
        liquid = table.numbers("liquid_assets", AMOUNT)
        if assets is not None:
            table.flag_where(liquid > assets, "liquid_assets", "this is above total assets")
        names, deposits = table.labels(), table.numbers("deposits", AMOUNT)
    warn_of_subtotals(grid.source, names, deposits, liquid)
    return names, deposits, liquid, assets


def read_rates(grid: Grid) -> dict[str, float]:
    """The rates that replace the standard ones."""
    with suppress(EmptyTableError), Table(grid, "class") as table:
        return dict(zip(table.labels(LOAN_CLASS), table.numbers("rate", SHARE).tolist(), strict=True))
    return {}
