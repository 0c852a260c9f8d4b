"""A portfolio of loans for CreditRisk+, and its sectors' variances."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlrisk.errors import MissingDataError, listing, warn
from xlrisk.models.arrays import Floats
from xlrisk.models.creditrisk.portfolio import WEIGHT_TOLERANCE
from xlrisk.models.creditrisk.weights import Members, Shares, Weights
from xlrisk.tables.cells import Grid, name_key, word_key
from xlrisk.tables.columns import Column
from xlrisk.tables.table import Table
from xlrisk.tables.values import AMOUNT, SHARE, TEXT, Number, is_missing
from xlrisk.topics.banks.inputs.classes import loan_class
from xlrisk.topics.macro.inputs.ratings import own_pds

IDIOSYNCRATIC = ("specific", "idiosyncratic")
_WEIGHT = re.compile(r"w[_ ](.+)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Loans:
    """The `weights` are in the order of `sectors`."""

    ids: Column | None
    exposure: Floats
    pd: Floats
    lgd: Floats
    pd_sd: Floats | None
    sectors: list[str]
    weights: Weights


def _ids(table: Table, exposure: Floats) -> Column | None:
    for column in {min(table.headers), *(table.column(name) for name in ("id", "borrower") if table.has(name))}:
        if column != table.column("exposure"):
            table.flag_hidden_totals(column, exposure, "loan")
    if not table.has("id"):
        return None
    ids = table.identifiers("id")
    if repeats := ids.repeats():
        warn(
            f"{table.grid.source}: {repeats:,} rows repeat an id. Each row defaults on its own; add up the loans of "
            "one borrower."
        )
    return ids


def _pds(table: Table, rates: Mapping[str, float], ratings: Mapping[str, float] | None) -> Floats:
    if not (table.has("pd") or table.has("class") or (table.has("rating") and ratings)):
        raise MissingDataError(
            f'{table.grid.source} needs a column "pd", "class" or, with the argument ratings, "rating"'
        )
    if ratings and not table.has("rating") and not table.has("class"):
        warn(f'{table.grid.source} has no column "rating", so the table of ratings is not used.')
    pd = own_pds(table, ratings, "class" if ratings and not table.has("rating") else "rating")
    lacking = np.isnan(pd)
    if not table.has("class"):
        for index in np.flatnonzero(lacking).tolist():
            table.flag(index, "pd" if table.has("pd") else "rating", "the cell is blank; each loan needs a PD")
        return pd
    if 0 < lacking.sum() < len(pd):
        warn(f"{table.grid.source}: {lacking.sum():,} loans have no PD of their own, and take that of their class.")
    codes, classes = table.coded("class", loan_class(rates), lacking)
    pd[lacking] = np.array([rates.get(name or "", np.nan) for name in classes])[codes]
    return pd


def _sectors(table: Table) -> tuple[list[str], Weights]:
    found = {column: match[1] for column, header in table.headers.items() if (match := _WEIGHT.fullmatch(header))}
    if found:
        if table.has("sector"):
            warn(f'{table.grid.source} has columns of weights, so its column "sector" is not used.')
        for column, sector in found.items():
            if list(map(name_key, found.values())).count(name_key(sector)) > 1:
                table.flag(None, column, "there is another column for this sector")
        weights = np.column_stack([table.numbers(column, SHARE) for column in found])
        table.flag_where(weights.sum(axis=1) > 1 + WEIGHT_TOLERANCE, min(found), "the weights add up to more than 1")
        return list(found.values()), Shares(weights)
    if not table.has("sector"):
        return [], Shares(np.zeros((len(table.rows), 0)))
    named, names = ~table.blanks("sector"), dict[str, str]()
    codes, given = table.coded("sector", TEXT, named)
    spelt = [names.setdefault(name_key(name or ""), name or "") for name in given]
    sectors = [name for name in names.values() if name]
    if len(sectors) > 500:
        table.flag(None, "sector", f"there are {len(sectors):,} sectors, and 500 is the most")
        table.raise_problems()
    members = np.full(len(table.rows), len(sectors))
    members[named] = np.array([[*sectors, ""].index(name) for name in spelt], np.intp)[codes]
    return sectors, Members(members, len(sectors))


def read_portfolio(grid: Grid, rates: Mapping[str, float], ratings: Mapping[str, float] | None) -> Loans:
    """A loan's PD is its `pd`, or else that of its `rating`, or else its class's provisioning rate."""
    with Table(grid, "exposure") as table:
        if table.has("id"):
            table.label_rows_by(table.column("id"))
        exposure = table.numbers("exposure", AMOUNT)
        ids, pd = _ids(table, exposure), _pds(table, rates, ratings)
        lgd = table.numbers("lgd", SHARE) if table.has("lgd") else np.ones(len(pd))
        pd_sd = table.numbers("pd_sd", Number(0, 1, fraction=True)) if table.has("pd_sd") else None
        for header in table.headers.values():
            if not table.has("lgd") and word_key(header).startswith(("lgd", "lossgiven", "recovery")):
                warn(f'{grid.source}: a default loses the whole exposure, as there is no data in a column "lgd".')
        return Loans(ids, exposure, pd, lgd, pd_sd, *_sectors(table))


def read_variances(grid: Grid, sectors: list[str]) -> Floats:
    """In the order of `sectors`. One that is called specific or idiosyncratic needs no row."""
    with Table(grid, "sector") as table:
        given = dict(zip(table.labels(), table.numbers("variance", Number(0, 100)).tolist(), strict=True))
    known = dict.fromkeys(IDIOSYNCRATIC, 0.0)
    known |= {name_key(match[1]): value for name, value in given.items() if (match := _WEIGHT.fullmatch(name))}
    known |= {name_key(name): value for name, value in given.items()}
    if absent := [name for name in sectors if name_key(name) not in known]:
        raise MissingDataError(f"{grid.source} has no row for the sector {listing(absent)}")
    return np.array([known[name_key(name)] for name in sectors])


def read_loan_risks(grid: Grid, ratings: Mapping[str, float] | None) -> tuple[Floats, Floats | None]:
    """The PD and LGD of each of the banks' large loans, with NaN where the table gives none."""
    with Table(grid, "bank") as table:
        return own_pds(table, ratings), table.numbers("lgd", SHARE, gaps=is_missing) if table.has("lgd") else None
