"""The worksheet functions of profit and capital."""

from dataclasses import replace
from typing import Any

from xlrisk.errors import warn
from xlrisk.functions.arguments import optional, table_argument
from xlrisk.functions.spec import Function, Views
from xlrisk.models.solvency.accounts import Policy
from xlrisk.models.solvency.projection import Behaviour
from xlrisk.tables.cells import Grid, match_name
from xlrisk.tables.units import check_same_unit
from xlrisk.topics.banks.analysis.system import System
from xlrisk.topics.banks.inputs import arguments as bank
from xlrisk.topics.banks.inputs.register import read_banks
from xlrisk.topics.macro.inputs.arguments import BASELINE
from xlrisk.topics.solvency.analysis import frames
from xlrisk.topics.solvency.analysis.paths import Solvency, from_flows, from_outlooks
from xlrisk.topics.solvency.inputs.arguments import BEHAVIOUR, POLICY
from xlrisk.topics.solvency.inputs.paths import overlaid, read_projections

_HURDLES = (bank.MINIMUM_TIER1, bank.MINIMUM_CET1, bank.MINIMUM_LEVERAGE, bank.BUFFER)
_LATER_VIEWS = {
    "lowest": "the same at each bank's worst point: its largest shortfall, or else its lowest CAR",
    "waterfall": (
        "bank, scenario, ratio, start, what each line adds, denominator (the change in RWA or exposure), lowest"
    ),
}


def _views(found: Solvency) -> Views:
    views = {"periods": frames.periods, "lowest": frames.lowest, "waterfall": frames.waterfall}
    return lambda show: views[show](found)


def _capital_path(tax_rate: float, tax_credit: bool, payout: float, **shared: Any) -> Views:
    system = System(rwa_effect=0.0, **shared)
    banks = read_banks(system.table("banks"))  # without the doubts on loans and provisions, which are not used
    return _views(from_flows(system, banks, Policy(tax_rate, tax_credit, payout)))


def _solvency(projections: Grid, own_paths: Grid | None, baseline: str | None, **shared: Any) -> Views:
    policy, habits = ([shared.pop(each.name) for each in arguments] for arguments in (POLICY, BEHAVIOUR))
    system = System(**shared)
    for grid in filter(None, (projections, own_paths)):
        check_same_unit(grid, system.table("banks"))
    outlooks = read_projections(projections, system.banks.names)
    outlooks = overlaid(outlooks, own_paths, system.banks.names) if own_paths else outlooks
    if baseline is not None:
        match_name(baseline, f"a scenario in {projections.source}", list(outlooks), "argument baseline")
    found = from_outlooks(system, outlooks, projections.source, Policy(*policy), Behaviour(*habits), baseline)
    for doubt in found.mild:
        warn(doubt)
    return _views(found)


FUNCTIONS = (
    Function(
        "XLR_CAPITAL_PATH",
        "Capital period by period, from given profits and losses, after tax and dividends.",
        (
            replace(
                bank.BANKS,
                help="A row for each bank: bank, capital, rwa. Optional: tier1, cet1, leverage_exposure, its own "
                "minimums, buffer.",
            ),
            table_argument(
                "flows",
                "bank, scenario, period, pre_provision_profit, credit_losses. Optional: market_losses, oci, "
                "other_capital, other_tier1, other_tier2, tax, dividends, rwa, leverage_exposure. Losses, tax and "
                "dividends are positive.",
            ),
            *POLICY,
            bank.MINIMUM,
            *_HURDLES,
        ),
        {
            "periods": "bank, scenario, period, pre_tax_profit, tax, net_profit, dividends, capital, rwa, car, any "
            "other ratios, shortfall, then the flows",
            **_LATER_VIEWS,
        },
        _capital_path,
    ),
    Function(
        "XLR_SOLVENCY",
        "Profit and capital year by year under scenarios, against each bank's own hurdles.",
        (
            replace(
                bank.BANKS,
                help="As for XLR_CAR, with last year's net_interest_income, other_income, operating_expenses and "
                "credit_losses. Optional: lending_rate, bonds by class, duration, sovereign_bonds, fx_position, "
                "fx_loans.",
            ),
            table_argument(
                "projections",
                "The result of XLR_PROJECT, or your own: scenario, year, npl_increase. Optional: bank, credit_growth, "
                "lines of income, and since today rate_change, fx_change, spread_change, sovereign_haircut.",
            ),
            *POLICY,
            bank.MINIMUM,
            *optional(bank.GAPS),
            table_argument(
                "exposures", "As for XLR_IRB, with a column bank. Their PDs rise with NPLs.", required=False
            ),
            table_argument(
                "own_paths",
                "Figures that replace or add to the projections', for all banks or some, such as the result of "
                "XLR_ECL.",
                required=False,
            ),
            replace(BASELINE, help='The scenario that others are set against. If left out, the one called "baseline".'),
            *BEHAVIOUR,
            bank.RATES,
            bank.RWA_EFFECT,
            bank.USE_SURPLUS,
            *bank.LATER_RULES,
        ),
        {
            "periods": "bank, scenario, year, pre_tax_profit, tax, net_profit, dividends, capital, rwa, car, any other "
            "ratios, shortfall, then the lines of income and loss",
            **_LATER_VIEWS,
        },
        _solvency,
    ),
)
