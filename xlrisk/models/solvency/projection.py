"""From a scenario to each year's income, losses and risk-weighted assets."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from xlrisk.errors import warn
from xlrisk.models.arrays import Flags, Floats, named, ratio
from xlrisk.models.migration.irb import Exposures
from xlrisk.models.sensitivity import Banks, Rules, baseline, shocks, stress
from xlrisk.models.solvency.accounts import CapitalPath, Flows, Policy, capital_path, pre_tax_profit
from xlrisk.models.solvency.markets import Bonds

INCOME = ("net_interest_income", "other_income", "operating_expenses", "credit_losses")
BALANCE_SHEETS = ("growing", "floored", "constant", "dynamic")
FX_TO_NPL = 0.4  # Maino and Tintchev (2012): 10% of the loans in a depreciation of 25%


@dataclass(frozen=True, eq=False)
class Outlook:
    """paths[name][bank, year], with NaN where a figure is not given. docs/methods/solvency.md lists the names."""

    shape: tuple[int, int]
    paths: Mapping[str, Floats]

    def given(self, name: str) -> Floats:
        return self.paths.get(name, np.full(self.shape, np.nan))

    def is_given(self, line: str) -> Flags:
        """Whether a line of income is there as an amount or a ratio."""
        return np.isfinite(self.given(line)) | np.isfinite(self.given(f"{line}_ratio"))

    def __getitem__(self, name: str) -> Floats:
        """A change that is not given is none."""
        return np.nan_to_num(self.given(name))


@dataclass(frozen=True, eq=False)
class Business:
    """Columns of one element a bank. `income` is last year's. `irb` are exposures, with the bank that holds each."""

    income: Mapping[str, Floats]
    lending_rate: Floats
    total_assets: Floats
    gap: Floats
    fx_position: Floats
    fx_loans: Floats
    sovereign_loans: Floats
    bonds: Bonds
    irb: tuple[Exposures, NDArray[np.int64]] | None = None


@dataclass(frozen=True)
class Behaviour:
    """fx_to_npl, yield_to_npl: the share of loans that turns non-performing for each unit of rise."""

    balance_sheet: str = BALANCE_SHEETS[0]
    fx_to_npl: float = FX_TO_NPL
    yield_to_npl: float = 0.0

    def sizes(self, growth: Floats, baseline_growth: Floats | None = None) -> Floats:
        """The balance sheet over today's."""
        if self.balance_sheet == "growing" and baseline_growth is not None:
            return np.maximum(self.sizes(growth), self.sizes(baseline_growth))
        sizes = (1 + growth * (self.balance_sheet != "constant")).cumprod(axis=1)
        return sizes if self.balance_sheet == "dynamic" else np.maximum.accumulate(sizes.clip(1), axis=1)


def _yearly(since_today: Floats) -> Floats:
    return np.diff(since_today, axis=1, prepend=0.0)


def _bad_loans(banks: Banks, rules: Rules, business: Business, outlook: Outlook, habits: Behaviour) -> Floats:
    """On today's book: the provisions that each year's NPLs need beyond today's, and those further NPLs."""
    found = np.zeros((2, *outlook.shape))
    rises, yields = outlook["npl_increase"].clip(0), outlook["rate_change"] + outlook["spread_change"]
    by_fx, by_yield = (habits.fx_to_npl * outlook["fx_change"]).clip(0, 1), (habits.yield_to_npl * yields).clip(0, 1)
    for year in range(outlook.shape[1]):
        parts = [shocks.npl_increase(banks, rises[:, year])] if rises[:, year].any() else []
        if (business.fx_loans * by_fx)[:, year].any():
            parts.append(shocks.fx_loan_default(banks, business.fx_loans[:, 0], by_fx[:, year]))
        if by_yield[:, year].any():
            parts.append(shocks.fx_loan_default(banks, banks.loans[:, 0], by_yield[:, year]))
        if parts:
            shock, is_npl = shocks.combine(banks, parts, rules), banks.classes.is_npl
            found[0, :, year] = stress(banks, shock, rules).capital_loss
            found[1, :, year] = shock.moves[:, ~is_npl][:, :, is_npl].sum(axis=(1, 2))
    return found


def _more_rwa(banks: Banks, business: Business, outlook: Outlook) -> Floats:
    """From dearer foreign currency, and from PDs that rise with NPLs."""
    more = np.zeros(outlook.shape)
    if business.fx_loans.any():
        weight = np.minimum(np.nan_to_num(ratio(banks.rwa, banks.loans.sum(axis=1))), 1.0)
        more += weight[:, None] * business.fx_loans * outlook["fx_change"]
    if business.irb:
        loans, owners = business.irb
        for year, rises in enumerate(outlook["npl_increase"].T):
            change = loans.stressed_weights(1 + rises[owners]) - loans.risk_weights()
            more[:, year] += np.bincount(owners, change * loans.exposure, outlook.shape[0])
    return more


def _lines(business: Business, outlook: Outlook, sizes: Floats, effects: Mapping[str, Floats]) -> dict[str, Floats]:
    """A line that is given as an amount or a ratio stands as it is. Any other is last year's, with its `effects`."""
    found = {}
    for name in INCOME:
        usual = business.income[name] * (1 + outlook[f"{name}_change"]) * sizes + effects.get(name, 0.0)
        given = outlook.given(name)
        given = np.where(np.isnan(given), outlook.given(f"{name}_ratio") * business.total_assets * sizes, given)
        found[name] = np.where(np.isnan(given), usual, given)
    return found


def _foreseen(charges: Floats, profit: Floats) -> Floats:
    """What a year's profit cannot bear is charged to the profit left in the years before it, the latest first.

    Otherwise NPLs that rise early would save tax that the same rise would not save later, and so leave more capital.
    """
    charges, spare = charges.copy(), (profit - charges).clip(0)
    for year in range(1, charges.shape[1]):
        for earlier in reversed(range(year)):
            moved = np.minimum((charges[:, year] - profit[:, year].clip(0)).clip(0), spare[:, earlier])
            charges[:, year] -= moved
            charges[:, earlier] += moved
            spare[:, earlier] -= moved
    return charges


def project_capital(
    banks: Banks, rules: Rules, business: Business, outlook: Outlook, policy: Policy, habits: Behaviour, sizes: Floats
) -> tuple[CapitalPath, Floats]:
    """The path from capital corrected for under-provisioning, and the losses on bonds that it does not book."""
    start = baseline(banks, rules)
    haircuts, fx = outlook["sovereign_haircut"], outlook["fx_change"]
    booked, reserved, hidden = business.bonds.losses(outlook["rate_change"], outlook["spread_change"], haircuts)
    rwa = ((start.rwa[:, None] + _more_rwa(banks, business, outlook)) * sizes).clip(0)
    others = {"market_losses": _yearly(booked - business.fx_position * fx), "oci": 0.0 - _yearly(reserved), "rwa": rwa}
    if start.leverage_exposure is not None:
        others["leverage_exposure"] = (start.leverage_exposure[:, None] + business.fx_loans * fx) * sizes
    is_open = ~outlook.is_given("credit_losses")

    def flows(provisions: Floats, npl: Floats) -> Flows:
        interest = (business.gap * outlook["rate_change"] - business.lending_rate * npl) * sizes
        lines = _lines(business, outlook, sizes, {"net_interest_income": interest}) | others
        lines["credit_losses"] = lines["credit_losses"] + business.sovereign_loans * _yearly(haircuts)
        charges, profit = _yearly(np.maximum.accumulate(provisions * sizes, axis=1)), pre_tax_profit(lines)
        return lines | {"credit_losses": lines["credit_losses"] + _foreseen(charges * is_open, profit * is_open)}

    # RWA falls only by what new NPLs cost capital after tax and dividends, so that they cannot raise a ratio.
    provisions, npl = _bad_loans(banks, rules, business, outlook, habits)
    stressed, calm = (capital_path(start, flows(on * provisions, on * npl), policy) for on in (1, 0))
    cost = np.column_stack([a.capital - b.capital for a, b in zip(calm.positions, stressed.positions, strict=True)])
    rwa = (rwa - rules.rwa_effect * cost.clip(0)).clip(0)
    if (used_up := np.asarray((rwa == 0).any(axis=1))).any():
        warn(f"Losses use up the risk-weighted assets of {named(banks.names, used_up)}, so no CAR is shown.")
    pairs = zip(stressed.positions, rwa.T, strict=True)
    positions = [replace(each.after(0 * less, less), capital_loss=each.capital_loss) for each, less in pairs]
    return replace(stressed, positions=positions), hidden
