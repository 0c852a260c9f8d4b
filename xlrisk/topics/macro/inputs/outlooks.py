"""Projected NPLs and credit growth by year, as XLR_PROJECT returns them or as a user types them."""

from collections.abc import Sequence

import numpy as np

from xlrisk.errors import MissingDataError, listing, warn
from xlrisk.models.macro import Outlook
from xlrisk.tables.cells import Grid, name_key
from xlrisk.tables.table import Table
from xlrisk.tables.values import Number
from xlrisk.topics.banks.inputs.panel import CREDIT_GROWTH, GROWTH, read_variable

EXPLOSIVE = "explosive"
# Each is the change since today. They pass from the scenarios to the projections as they are.
MARKET_PATHS = ("rate_change", "fx_change", "spread_change", "sovereign_haircut")

_YEAR = Number(0, 50)


def refuse_explosive(source: str, equations: Sequence[str]) -> None:
    if equations:
        raise MissingDataError(
            f"{source}: the model of {listing(equations)} is explosive, so no capital figure may rest on it. Use the "
            "method auto, or change the model"
        )


def warn_of_constant_credit(source: str) -> None:
    warn(f"{source} has nothing on {CREDIT_GROWTH}, so each bank's loans are held at today's amount.")


def warn_of_part_year(source: str, years: int) -> None:
    warn(f"{source}: capital is projected in whole years, so the periods after year {years} do not count.")


def read_outlooks(grid: Grid, banks: Sequence[str]) -> dict[str, Outlook]:
    """scenario, year (1, 2, …), npl_increase, credit_growth?, bank?. Without banks, a row holds for them all."""
    with Table(grid, "scenario") as table:
        refuse_explosive(grid.source, table.texts(EXPLOSIVE)[:1] if table.has(EXPLOSIVE) else [])
        years = table.numbers("year", _YEAR)
        table.raise_problems()
        horizon = int(years.max() + 1e-9)
        if not horizon:
            raise MissingDataError(f"{grid.source} does not reach the end of year 1")
        if years.max() > horizon + 1e-9:
            warn_of_part_year(grid.source, horizon)
        keys, by_bank = list(map(name_key, banks)), table.has("bank")
        owners = list(map(name_key, table.texts("bank"))) if by_bank else [""] * len(years)
        scenarios = table.texts("scenario")
        used = [
            at
            for at, year in enumerate(years)
            if round(year) and abs(year - round(year)) < 1e-9 and (not by_bank or owners[at] in keys)
        ]
        if not used:
            raise MissingDataError(f"{grid.source} has no row for the end of a year for {listing(banks)}")
        table.rows = [table.rows[at] for at in used]
        found = [(scenarios[at], owners[at], round(years[at])) for at in used]
        table.flag_repeats(found, "year", "this scenario, bank and year")
        increase = table.numbers("npl_increase", GROWTH)
        table.raise_problems()
        if increase.max() > 4:
            warn(f"{grid.source}: an npl_increase of {increase.max():g} is read as {increase.max():,.0%}.")
        if table.has(CREDIT_GROWTH):
            growth = read_variable(table, table.column(CREDIT_GROWTH), gaps=False)
            if growth.max() > 1:
                warn(f"{grid.source}: a {CREDIT_GROWTH} of {growth.max():g} is read as {growth.max():,.0%}.")
        else:
            growth = np.zeros(len(used))
            warn_of_constant_credit(grid.source)
    row_of, outlooks = {key: at for at, key in enumerate(found)}, {}
    for scenario in dict.fromkeys(scenarios):
        rows = np.array(
            [[row_of.get((scenario, key * by_bank, year + 1), -1) for year in range(horizon)] for key in keys]
        )
        if (rows < 0).any():
            bank, year = np.argwhere(rows < 0)[0]
            whose = f" of {banks[bank]}" * by_bank
            raise MissingDataError(f'{grid.source} has no row for year {year + 1}{whose} in the scenario "{scenario}"')
        outlooks[scenario] = Outlook(increase[rows], growth[rows])
    return outlooks
