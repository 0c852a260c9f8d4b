"""Each scenario's path of capital, from given flows or from projections."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from xlrisk.errors import InputError, MissingDataError, listing, warn
from xlrisk.models.arrays import Floats
from xlrisk.models.sensitivity import Banks, Position, reported
from xlrisk.models.solvency.accounts import CapitalPath, Policy, capital_path
from xlrisk.models.solvency.markets import Bonds
from xlrisk.models.solvency.projection import INCOME, Behaviour, Business, Outlook, project_capital
from xlrisk.progress import advance
from xlrisk.tables.table import Table
from xlrisk.tables.units import check_same_unit
from xlrisk.tables.values import AMOUNT, SIGNED_AMOUNT
from xlrisk.topics.banks.analysis.system import System
from xlrisk.topics.banks.inputs.register import read_fx_loans
from xlrisk.topics.macro.analysis.losses import baseline_name
from xlrisk.topics.macro.inputs.outlooks import MARKET_PATHS
from xlrisk.topics.solvency.inputs.business import column, read_bonds, read_income, read_irb, read_lending_rate
from xlrisk.topics.solvency.inputs.paths import RATIOS, read_flows

ZERO_PROFIT = "There is no income data, so banks are taken to make zero profit before the losses shown."


@dataclass(frozen=True, eq=False)
class Solvency:
    """unit: what a period is called. doubts: what must be said beside a figure.

    unbooked: by scenario, the losses on bonds at amortised cost, since today.
    """

    paths: Mapping[str, CapitalPath]
    periods: Mapping[str, Sequence[int]]
    unit: str
    baseline: str | None
    doubts: Sequence[str] = ()
    unbooked: Mapping[str, Floats] = field(default_factory=dict)

    @property
    def has_income(self) -> bool:
        return ZERO_PROFIT not in self.doubts

    @property
    def mild(self) -> Iterator[str]:
        """What to say of the scenarios that beat the baseline."""
        low = {name: each.lowest.system() for name, each in self.paths.items()}
        for name, each in low.items():
            if self.baseline and each.ranking_car[0] > low[self.baseline].ranking_car[0]:
                has_more = each.capital[0] >= low[self.baseline].capital[0]
                why = "so it is no stress" if has_more else "but only because risk-weighted assets are lower in it"
                yield f'"{name}" gives a higher CAR than the baseline, {why}.'

    @property
    def start(self) -> Position:
        return next(iter(self.paths.values())).start


def has_rows(system: System, name: str) -> bool:
    """A template's optional sheet has only its header."""
    try:
        Table(system.table(name), None)
    except MissingDataError:
        return False
    return True


def _baseline(scenarios: Sequence[str], given: str | None) -> str | None:
    """There need not be one."""
    with suppress(InputError):
        return baseline_name(scenarios, "", given, "")
    return None


def from_flows(system: System, banks: Banks, policy: Policy, baseline: str | None = None) -> Solvency:
    """From capital as reported."""
    grid, start = system.table("flows"), reported(banks, system.rules)
    check_same_unit(grid, system.table("banks"))
    given = read_flows(grid, start.names)
    if start.leverage_exposure is None and any("leverage_exposure" in each for each in given.flows.values()):
        warn(f"{grid.source}: leverage_exposure is not used, as the table of banks lacks it or tier1.")
    return Solvency(
        {name: capital_path(start, each, policy) for name, each in given.flows.items()},
        given.periods,
        "period",
        _baseline(list(given.flows), baseline),
    )


def _omissions(moving: Sequence[str], has: Mapping[str, bool]) -> Iterator[str]:
    """The channels that a scenario moves and the data does not cover."""
    channels = {
        "rate_change": ("repricing gaps", "bonds"),
        "fx_change": ("fx_position", "fx_loans"),
        "spread_change": ("bonds",),
        "sovereign_haircut": ("bonds",),
    }
    for name in moving:
        if lacking := [data for data in channels[name] if not has[data]]:
            yield f"The effect of {name} is incomplete, for lack of data on {listing(lacking)}."


def _business(system: System, outlooks: Sequence[Outlook]) -> tuple[Business, list[str]]:
    """A column is read only if a scenario needs it."""
    grid, banks = system.table("banks"), system.banks
    zero, income = np.zeros((len(banks.names), 1)), read_income(grid)
    moving = [name for name in MARKET_PATHS if any(each[name].any() for each in outlooks)]
    gap = system.gap[:, None] if "rate_change" in moving and has_rows(system, "gaps") else None
    bonds = read_bonds(grid, moving) if {*moving} - {"fx_change"} else None
    position = column(grid, "fx_position", SIGNED_AMOUNT) if "fx_change" in moving else None
    has_fx_loans = "fx_change" in moving and column(grid, "fx_loans", AMOUNT) is not None
    lent = column(grid, "sovereign_loans", AMOUNT) if "sovereign_haircut" in moving else None
    assets = system.total_assets if any(name in each.paths for each in outlooks for name in RATIOS) else zero[:, 0]
    if assets is None:
        raise MissingDataError(f'{grid.source} has no column "total_assets", of which the projected income is a ratio')
    if has_rows(system, "exposures"):
        check_same_unit(system.table("exposures"), grid)
    business = Business(
        dict.fromkeys(INCOME, zero) | income,
        read_lending_rate(grid, banks, income.get("net_interest_income", zero)),
        assets[:, None],
        zero if gap is None else gap,
        zero if position is None else position,
        read_fx_loans(grid, banks)[:, None] if has_fx_loans else zero,
        zero if lent is None else lent,
        bonds or Bonds(zero, zero, zero, zero, zero),
        read_irb(system.table("exposures"), banks) if has_rows(system, "exposures") else None,
    )
    has = {"repricing gaps": gap is not None, "bonds": bonds is not None}
    doubts = list(_omissions(moving, has | {"fx_position": position is not None, "fx_loans": has_fx_loans}))
    unknown = [
        name for name in INCOME if name not in income and not all(each.is_given(name).all() for each in outlooks)
    ]
    if {*unknown} >= {*INCOME[:3]}:
        doubts.insert(0, ZERO_PROFIT)
    elif unknown:
        doubts.insert(0, f"Zero stands in for {listing(unknown)}, for lack of data.")
    return business, doubts


def from_outlooks(
    system: System,
    outlooks: Mapping[str, Outlook],
    source: str,
    policy: Policy,
    habits: Behaviour,
    baseline: str | None,
) -> Solvency:
    if not all(
        each.is_given("npl_increase").all() or each.is_given("credit_losses").all() for each in outlooks.values()
    ):
        raise MissingDataError(f'{source} needs a column "npl_increase", or else every bank\'s "credit_losses"')
    business, doubts = _business(system, list(outlooks.values()))
    for doubt in doubts:
        warn(doubt)
    paths, unbooked, baseline = {}, {}, _baseline(list(outlooks), baseline)
    for name, outlook in outlooks.items():
        advance(f"Profit and capital: {name}")
        sizes = habits.sizes(outlook["credit_growth"], outlooks[baseline]["credit_growth"] if baseline else None)
        settings = business, outlook, policy, habits, sizes
        paths[name], unbooked[name] = project_capital(system.banks, system.rules, *settings)
    years = {name: range(1, each.shape[1] + 1) for name, each in outlooks.items()}
    return Solvency(paths, years, "year", baseline, doubts, unbooked)
