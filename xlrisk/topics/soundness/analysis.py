"""The indicators by bank, group and system, the early-warning rating, and the credit gap."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xlrisk.errors import MissingDataError, listing, warn
from xlrisk.lazy import lazy
from xlrisk.models.arrays import SYSTEM, Flags, Floats, ratio, sums
from xlrisk.models.credit_gap import buffer_guide, one_sided_trend
from xlrisk.report.public import REPORTED, Figure, Sum
from xlrisk.tables.cells import Grid
from xlrisk.topics.soundness.inputs.accounts import Accounts
from xlrisk.topics.soundness.inputs.credit import read_credit
from xlrisk.topics.soundness.inputs.indicators import CUSHIONS, INDICATORS, Indicator
from xlrisk.topics.soundness.inputs.thresholds import Rule

FIRST_QUARTERS = 40  # of which the BIS shows no gap
_LARGEST_FRACTION = 5
_CAPITAL_RATIOS = ("car", "tier1_ratio", "cet1_ratio")


def _three_largest(loans: Floats) -> Floats:
    largest: Floats = np.sort(loans, axis=1)[:, -3:].sum(axis=1)
    return largest


@dataclass(frozen=True, eq=False)
class Fraction:
    """An indicator's two amounts for each row. If only the ratio was given, they are NaN."""

    values: Floats
    above: Floats
    below: Floats
    formula: str
    over_cushion: bool = False

    @property
    def is_known(self) -> Flags:
        return np.isfinite(self.above + self.below)


def _fraction(accounts: Accounts, indicator: Indicator) -> Fraction | None:
    amounts, given = accounts.amounts, accounts.ratios.get(indicator.name)
    if indicator.name == "loan_concentration" and accounts.sectors is not None:
        largest, whole = _three_largest(accounts.sectors), accounts.sectors.sum(axis=1)
        return Fraction(ratio(largest, whole), largest, whole, "the three largest sector_ columns / all of them")
    above, below = (next((it for it in side if it in amounts), None) for side in (indicator.above, indicator.below))
    if above and below:
        formula = " / ".join(f"({accounts.origins[it]})" if it in accounts.origins else it for it in (above, below))
        return Fraction(
            ratio(amounts[above], amounts[below]), amounts[above], amounts[below], formula, below in CUSHIONS
        )
    if given is None:
        return None
    if below:
        return Fraction(given, given * amounts[below], amounts[below], f"as given, weighted by {below}")
    unknown = np.full(len(given), np.nan)
    return Fraction(given, unknown, unknown, f"as given; a group's needs {indicator.below[-1]}")


class Indicators:
    def __init__(self, accounts: Accounts) -> None:
        self.accounts, self.dates = accounts, accounts.dates
        found = {name: _fraction(accounts, each) for name, each in INDICATORS.items()}
        self.fractions = {name: fraction for name, fraction in found.items() if fraction}
        if not self.fractions:
            raise MissingDataError(f"{accounts.source} has the fields of no indicator, such as loans and npl")

    @lazy
    def banks(self) -> pd.DataFrame:
        """bank, group, date and the indicators, in the input's order."""
        return self.accounts.rows.assign(**{name: each.values for name, each in self.fractions.items()})

    @lazy
    def _members(self) -> dict[tuple[str, str], Flags]:
        rows = self.accounts.rows
        groups = {group: (rows["group"] == group).to_numpy() for group in rows["group"].unique() if group}
        groups[SYSTEM] = np.ones(len(rows), dtype=bool)
        dated = {date: (rows["date"] == date).to_numpy() for date in self.dates}
        return {(group, date): own & dated[date] for group, own in groups.items() for date in self.dates}

    def _by_group(self, columns: dict[str, Sequence[float] | Floats]) -> pd.DataFrame:
        return pd.DataFrame(columns, pd.MultiIndex.from_tuples(list(self._members), names=["group", "date"]))

    def _aggregate(self, name: str) -> Floats:
        fraction, sectors = self.fractions[name], self.accounts.sectors
        chosen = [members & fraction.is_known for members in self._members.values()]
        above = sums(fraction.above, chosen)
        if name == "loan_concentration" and sectors is not None:
            above = _three_largest(np.column_stack([sums(loans, chosen) for loans in sectors.T]))
        return ratio(above, sums(fraction.below, chosen))

    @lazy
    def groups(self) -> pd.DataFrame:
        """By group and date: the ratios of the sums over the banks that have both amounts."""
        return self._by_group({name: self._aggregate(name) for name in self.fractions})

    @lazy
    def counts(self) -> pd.DataFrame:
        """How many banks are behind each of those; and, under `banks`, how many there are."""
        known = {name: each.is_known for name, each in self.fractions.items()} | {"banks": np.True_}
        return self._by_group(
            {name: [(it & own).sum() for it in self._members.values()] for name, own in known.items()}
        )

    def figure(self, name: str, group: str, date: str) -> Figure:
        """A cell of `groups`, with the amounts behind it."""
        fraction, dated = self.fractions[name], self._members[SYSTEM, date]
        banks, members = self._banks_at[date], (self._members[group, date] & fraction.is_known)[dated]
        # Today's capital ratios can be set against the stress test's.
        things = ("capital", "rwa") if name in _CAPITAL_RATIOS and date == self.dates[-1] else ("", "")
        terms = zip((fraction.above[dated], fraction.below[dated]), things, strict=True)
        behind = [Sum(banks, *term, members, REPORTED) for term in terms]
        if group == SYSTEM:  # two dates may differ by one bank, which came, went or alone changed
            (every, owners), age = self._owners, self.dates[::-1].index(date)
            for side, amounts in (("above", fraction.above), ("below", fraction.below)):
                by_bank, counted = np.zeros(len(every)), dated & fraction.is_known
                by_bank[owners[counted]] = amounts[counted]
                behind.append(Sum(every, by_bank, f"{name} {side}", stage=age))
        return Figure(self.groups[name][group, date], *behind)

    @lazy
    def _owners(self) -> tuple[list[str], NDArray[np.intp]]:
        """The banks of any date, and each row's place among them."""
        owners, every = pd.factorize(self.accounts.rows["bank"])
        return list(every), owners

    @lazy
    def _banks_at(self) -> dict[str, list[str]]:
        return {date: self.accounts.rows["bank"][self._members[SYSTEM, date]].tolist() for date in self.dates}

    def definitions(self) -> pd.DataFrame:
        rows = []
        for name, each in INDICATORS.items():
            lacking = [side[-1] for side in (each.above, each.below) if self.accounts.amounts.keys().isdisjoint(side)]
            needs = "four or more sector_ columns" if name == "loan_concentration" else listing(lacking)
            formula = self.fractions[name].formula if name in self.fractions else f"not calculated: it needs {needs}"
            rows.append((name, each.label, "yes" if each.is_core else "no", formula))
        return pd.DataFrame(rows, columns=["indicator", "definition", "core", "formula"])


def _grades(rule: Rule, fraction: Fraction) -> Floats:
    """1, and one more for each threshold passed. An open position counts whatever its sign."""
    values = np.abs(fraction.values) if rule.indicator.name == "fx_to_capital" else fraction.values
    beyond = (rule.thresholds - values[:, None]) * (1 if rule.indicator.high_is_good else -1)
    grades = np.where(np.isnan(values), np.nan, 1.0 + (beyond > 1e-12).sum(axis=1))
    return np.where(fraction.over_cushion & (fraction.below <= 0), 1.0 + len(rule.thresholds), grades)


def ratings(found: Indicators, rules: Sequence[Rule], source: str) -> pd.DataFrame:
    """bank, date, rating, worst_grades, weight_rated, and each indicator's grade. `source` is that of the rules."""
    weighted = [rule for rule in rules if rule.weight > 0]
    used = [rule for rule in weighted if rule.indicator.name in found.fractions]
    lacking = listing(rule.indicator.name for rule in weighted if rule not in used)
    if not used:
        raise MissingDataError(f"{found.accounts.source} has the fields of none of the indicators in {source}")
    if lacking:
        warn(f"{source}: {found.accounts.source} lacks the fields for {lacking}, so the rating rests on the others.")
    grades = pd.DataFrame({it.indicator.name: _grades(it, found.fractions[it.indicator.name]) for it in used})
    weights = np.array([rule.weight for rule in used])
    rated = grades.notna().to_numpy() @ weights
    columns = {
        "rating": ratio(grades.fillna(0).to_numpy() @ weights, rated),
        "worst_grades": (grades == 1 + len(used[0].thresholds)).sum(axis=1).astype(float),
        "weight_rated": rated / sum(rule.weight for rule in weighted),
    }
    return pd.concat([found.accounts.rows[["bank", "date"]].assign(**columns), grades], axis=1)


@dataclass(frozen=True, eq=False)
class CreditGap:
    """table: in the series' own unit, in which all of GDP is `whole`."""

    table: pd.DataFrame
    whole: float


def credit_gap(series: Grid, smoothing: float, written_as: str) -> CreditGap:
    credit = read_credit(series)
    values = credit.to_numpy()
    is_percent = values.max() > _LARGEST_FRACTION if written_as == "auto" else written_as == "percent"
    trend, whole = one_sided_trend(values, smoothing), 100.0 if is_percent else 1.0
    guide = buffer_guide((values - trend) / whole)
    guide[:FIRST_QUARTERS] = np.nan
    if len(values) > FIRST_QUARTERS:
        trend[:FIRST_QUARTERS] = np.nan
    else:
        warn(
            f"{series.source} has only {len(values)} quarters, and a trend needs ten years to settle. The gap is a "
            "rough one, and gives no buffer guide."
        )
    columns = {"trend": trend, "gap": values - trend, "buffer_guide": guide, "credit_to_gdp": values}
    return CreditGap(pd.DataFrame({"date": credit.index, **columns}), whole)
