"""From each period's profit and losses to capital: the accounting alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from xlrisk.lazy import lazy
from xlrisk.models.arrays import Floats, checked, ratio
from xlrisk.models.sensitivity import Position

# Each line of profit before tax, and whether it adds or takes away
PROFIT = {
    "pre_provision_profit": 1,
    "net_interest_income": 1,
    "other_income": 1,
    "operating_expenses": -1,
    "credit_losses": -1,
    "market_losses": -1,
}
LINES = PROFIT | {"tax": -1, "dividends": -1, "oci": 1, "other_capital": 1, "other_tier1": 1, "other_tier2": 1}
DENOMINATOR = "denominator"
_OUTSIDE = {
    "cet1_ratio": ("other_tier1", "other_tier2"),
    "tier1_ratio": ("other_tier2",),
    "leverage_ratio": ("other_tier2",),
}

# [bank, period] of any of `LINES`, rwa and leverage_exposure. NaN in tax, dividends and those two means not given.
Flows = Mapping[str, Floats]


@dataclass(frozen=True)
class Policy:
    tax_rate: float = 0.25
    tax_credit: bool = False
    payout: float = 0.0

    def __post_init__(self) -> None:
        checked("tax_rate and payout", [self.tax_rate, self.payout], (2,), 0, 1)


def pre_tax_profit(flows: Flows) -> Floats:
    total: Floats = np.sum([sign * flows[name] for name, sign in PROFIT.items() if name in flows], axis=0)
    return total


@dataclass(frozen=True, eq=False)
class CapitalPath:
    """`flows` has the lines that apply, with tax and dividends. `positions` are at the end of each period."""

    start: Position
    flows: Flows
    positions: Sequence[Position]

    @lazy
    def worst(self) -> NDArray[np.intp]:
        """Each bank's period of the largest shortfall or, if it never has one, of the lowest CAR."""
        needs = np.array([each.shortfall for each in self.positions])
        cars = np.array([each.ranking_car for each in self.positions])
        found: NDArray[np.intp] = np.lexsort((cars, -needs), axis=0)[0]
        return found

    @lazy
    def lowest(self) -> Position:
        """Each bank at its worst point. `capital_loss` is since the start."""

        def then(name: str) -> Floats:
            return np.asarray(np.array([getattr(each, name) for each in self.positions])[self.worst, banks])

        banks, start = np.arange(len(self.worst)), self.start
        tier1, cet1, exposure = (
            None if getattr(start, name) is None else then(name) for name in ("tier1", "cet1", "leverage_exposure")
        )
        found = replace(start, capital=then("capital"), tier1=tier1, cet1=cet1)
        return replace(found.after(0 * start.rwa, then("rwa"), exposure), capital_loss=start.capital - found.capital)

    def waterfall(self, name: str, period: int | None = None) -> dict[str, Floats]:
        """The change in a ratio by cause, for each bank and then the system, to the end of one `period` (from 0) or
        else to each bank's worst point.

        Each line counts over the starting denominator, and the change in that comes last.
        """

        def with_system(values: Floats) -> Floats:
            return np.append(values, values.sum())

        base = with_system(self.start.terms[name][1])
        counted = np.arange(len(self.positions)) <= (self.worst[:, None] if period is None else period)
        causes = {
            line: ratio(
                with_system(sign * (line not in _OUTSIDE.get(name, ())) * (self.flows[line] * counted).sum(axis=1)),
                base,
            )
            + 0.0
            for line, sign in LINES.items()
            if line in self.flows
        }
        capital, end = map(with_system, (self.lowest if period is None else self.positions[period]).terms[name])
        return causes | {DENOMINATOR: ratio(capital, end) - ratio(capital, base)}


def _or_else(given: Floats, otherwise: Floats) -> Floats:
    return np.where(np.isnan(given), otherwise, given)


def capital_path(start: Position, flows: Flows, policy: Policy) -> CapitalPath:
    profit = pre_tax_profit(flows)
    zero, unknown = np.zeros(profit.shape), np.full(profit.shape, np.nan)
    tax = _or_else(flows.get("tax", unknown), policy.tax_rate * (profit if policy.tax_credit else profit.clip(0)))
    gains = profit - tax + flows.get("oci", zero) + flows.get("other_capital", zero)
    dividends, positions, now = flows.get("dividends", unknown).copy(), [], start
    for at in range(profit.shape[1]):
        tier1, tier2, rwa, exposure = (
            flows.get(name, absent)[:, at]
            for name, absent in (
                ("other_tier1", zero),
                ("other_tier2", zero),
                ("rwa", unknown),
                ("leverage_exposure", unknown),
            )
        )
        now = replace(now, capital=now.capital + tier1 + tier2, tier1=None if now.tier1 is None else now.tier1 + tier1)
        known = None if now.leverage_exposure is None else _or_else(exposure, now.leverage_exposure)
        now = now.after(-gains[:, at], _or_else(rwa, now.rwa), known)
        wanted = policy.payout * (profit - tax)[:, at]
        dividends[:, at] = _or_else(dividends[:, at], np.minimum(wanted, now.headroom(with_buffer=True)).clip(0))
        now = now.after(dividends[:, at])
        positions.append(replace(now, capital_loss=start.capital - now.capital))
    lines = {**flows, "tax": tax, "dividends": dividends}
    return CapitalPath(start, {name: lines[name] for name in LINES if name in lines}, positions)
