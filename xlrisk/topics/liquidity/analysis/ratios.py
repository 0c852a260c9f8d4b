"""The LCR and the NSFR, in total and by currency, under each scenario."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlrisk.errors import MissingDataError, warn
from xlrisk.models.arrays import Floats, named, ratio
from xlrisk.models.liquidity.coverage import Coverage, breaking_multiple, lacking
from xlrisk.tables.cells import Grid
from xlrisk.topics.liquidity.analysis.totals import Groups, summed, with_system
from xlrisk.topics.liquidity.inputs.entries import read_positions
from xlrisk.topics.liquidity.inputs.factors import BASE, LCR, Factors, Standard, read_factors
from xlrisk.topics.liquidity.inputs.register import Register

CAPS = ("level1", "level2a", "level2b", "over_level2b_cap", "over_level2_cap", "outflows", "inflows", "over_inflow_cap")


@dataclass(frozen=True, eq=False)
class Ratios:
    source: str
    positions: pd.DataFrame
    factors: Factors
    minimum: float

    @property
    def is_lcr(self) -> bool:
        return self.factors.standard is LCR

    @property
    def columns(self) -> tuple[str, str, str]:
        """What a bank has, what it needs, and their ratio."""
        return ("hqla", "net_outflows", "lcr") if self.is_lcr else ("available", "required", "nsfr")

    @property
    def currencies(self) -> list[str]:
        return [currency for currency in self.positions["currency"].unique() if currency]

    def _held(self, currency: str | None) -> tuple[pd.Index, Floats]:
        """The banks, and their amounts by item."""
        rows = self.positions if currency is None else self.positions[self.positions["currency"] == currency]
        banks = pd.Index(self.positions["bank"].unique())
        banks = banks[banks.isin(rows["bank"])]
        at = banks.get_indexer(pd.Index(rows["bank"]))
        amounts = np.zeros((len(banks), len(self.factors.items)))
        np.add.at(amounts, (at, rows["item"].to_numpy()), rows["amount"])
        return banks, amounts

    def holders(self, currency: str) -> pd.Index:
        """The banks that have more than zeros in it."""
        banks, amounts = self._held(currency)
        return banks[np.flatnonzero(amounts.sum(axis=1))]

    def _weighted(self, amounts: Floats, scenario: str) -> list[Floats]:
        factors = self.factors
        return [amounts @ (factors.scenarios[scenario] * factors.of_kind(kind)) for kind in factors.standard.kinds]

    def amounts(self, scenario: str, currency: str | None = None) -> pd.DataFrame:
        """All that adds up over banks, after each bank's own caps."""
        banks, amounts = self._held(currency)
        weighted, details = self._weighted(amounts, scenario), {}
        if self.is_lcr:
            coverage = Coverage(*weighted)
            weighted, details = [coverage.hqla, coverage.net_outflows], {it: getattr(coverage, it) for it in CAPS}
        shortfall = lacking(self.minimum * weighted[1], weighted[0])
        return pd.DataFrame(dict(zip(self.columns, weighted, strict=False)) | {"shortfall": shortfall} | details, banks)

    def _with_ratio(self, amounts: pd.DataFrame) -> pd.DataFrame:
        held, needed, name = self.columns
        amounts.insert(2, name, ratio(amounts[held], amounts[needed]))
        return amounts

    def banks(self, scenario: str = BASE, currency: str | None = None) -> pd.DataFrame:
        return self._with_ratio(with_system(self.amounts(scenario, currency)))

    def groups(self, scenario: str, groups: Groups) -> pd.DataFrame:
        return self._with_ratio(summed(self.amounts(scenario), groups))

    def by_currency(self, scenario: str = BASE) -> dict[str, pd.DataFrame]:
        """With the currency's share of the bank's outflows, or of its required funding."""
        if not self.currencies:
            raise MissingDataError(f'{self.source} has no column "currency"')
        size = "outflows" if self.is_lcr else "required"
        whole = self.banks(scenario)[size]
        frames = {currency: self.banks(scenario, currency) for currency in self.currencies}
        return {name: it.assign(share=ratio(it[size], whole[it.index])) for name, it in frames.items()}

    def reverse(self, scenario: str = BASE) -> pd.DataFrame:
        """The run that takes each bank's LCR to 100%: as a share of all that can flow out, and of the scenario's."""
        banks, amounts = self._held(None)
        bearable = Coverage(*self._weighted(amounts, scenario)).bearable_outflows
        leaving = self.factors.of_kind("outflow")
        rates, exposed = self.factors.scenarios[scenario][leaving], amounts[:, leaving]
        run = ratio(bearable, exposed.sum(axis=1))
        columns = {
            "run_assumed": ratio(exposed @ rates, exposed.sum(axis=1)),
            "run_survived": np.minimum(run, 1),
            "multiple": [breaking_multiple(own, rates, most) for own, most in zip(exposed, bearable, strict=True)],
        }
        return pd.DataFrame(columns, banks)


def ratios_of(
    standard: Standard, positions: Grid, factors: Grid | None, minimum: float, register: Register | None = None
) -> Ratios:
    weights = read_factors(factors, standard)
    found = Ratios(positions.source, read_positions(positions, weights, register), weights, minimum)
    base = found.amounts(BASE)
    for column, result in zip(found.columns, ("is 0", "has no value"), strict=False):
        if (none := base[column].to_numpy() == 0).any():
            banks = named(list(base.index), none)
            warn(f"{positions.source}: {column} is 0 for {banks}, so the {standard.name} {result}. Are rows missing?")
    return found
