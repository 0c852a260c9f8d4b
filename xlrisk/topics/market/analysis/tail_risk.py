"""MES, SRISK and ΔCoVaR, from a market's series. The model loads on first use."""

import pandas as pd

from xlrisk.errors import MissingDataError, listing, warn
from xlrisk.lazy import lazy
from xlrisk.tables.cells import Grid, match_name
from xlrisk.tables.series import read_series
from xlrisk.tables.values import Number
from xlrisk.topics.market.inputs import quotes
from xlrisk.topics.market.inputs.assumptions import MarketAssumptions
from xlrisk.topics.market.inputs.series import MarketTables
from xlrisk.topics.market.inputs.wording import when

SOURCES = ("returns", "prices", "market_caps")


class TailRisk:
    def __init__(self, tables: MarketTables, given: MarketAssumptions) -> None:
        from xlrisk.models import tail_risk

        self._tables, self._given, self._model = tables, given, tail_risk
        self._name = next(filter(tables.given, SOURCES), "prices")
        grid = tables.table(self._name)
        if self._name == "market_caps":
            warn("Without share prices, MES, SRISK and ΔCoVaR use market values, in which a share issue is a return.")
        frame = tables.read_quotes(self._name, must_be_dated=False)
        index = given.market and match_name(given.market, f"a column of {grid.source}", list(frame.columns), "market")
        banks = tables.by_bank(frame.drop(columns=index or []), self._name)
        if banks.empty:
            raise MissingDataError(f"{grid.source} has no column for a bank")
        frame = pd.concat([banks, frame[[index] if index else []]], axis=1)
        values = None if self._name == "market_caps" else tables.values_beside(frame)
        self.returns = quotes.simple_returns(frame, grid.source, self._name != "returns", values)
        self._failed = list(frame.columns[frame.ffill().iloc[-1] == (-1 if self._name == "returns" else 0)])
        if index and index not in self.returns:
            raise MissingDataError(f'{grid.source} has no value in the column "{index}"')
        if index:
            self.market, self.market_name = self.returns.pop(index), str(index)
            self._warn_of_gaps(f'{grid.source}: "{index}" has no return')
            return
        caps = self._dated(tables.weights(list(self.returns.columns))) if tables.given("market_caps") else None
        self.market = tail_risk.system_return(self.returns, caps)
        self.market_name = f"the banks together, weighted {'equally' if caps is None else 'by market value'}"
        self._warn_of_gaps("There are no market values to weight the market by")
        if caps is None:
            warn(
                f"{grid.source}: no column is named as the market, so it is the plain mean of "
                f"{listing(self.returns.columns)}. If one of them is an index, name it as market."
            )

    def _warn_of_gaps(self, cause: str) -> None:
        """The first date has no day before it."""
        lost = self.returns.index[self.market.isna() & self.returns.notna().any(axis=1)]
        if len(lost) > 1:
            span = f"{len(lost):,} dates from {when(lost[0])} to {when(lost[-1])}"
            warn(f"{cause} on {span}, so MES, SRISK and ΔCoVaR leave those out.")

    def _dated(self, frame: pd.DataFrame) -> pd.DataFrame:
        if not isinstance(self.returns.index, pd.DatetimeIndex):
            raise MissingDataError(f'{self._tables.table(self._name).source} has no column "date"')
        return frame

    def whole_sample(self, measure: str) -> pd.DataFrame:
        tail = self._given.tail
        return self._model.whole_sample(getattr(self._model, measure)(tail), self.returns, self.market, tail)

    def _rolling(self, measure: str) -> pd.DataFrame:
        tail, months = self._given.tail, self._given.tail_window
        estimator = getattr(self._model, measure)(tail)
        return self._model.rolling(estimator, self._dated(self.returns), self.market, tail, months, self._failed)

    @lazy
    def mes(self) -> pd.DataFrame:
        return self._rolling("mes")

    @lazy
    def delta_covar(self) -> pd.DataFrame:
        return self._rolling("delta_covar")

    def given_state(self, variables: Grid) -> pd.DataFrame:
        state = read_series(variables, Number())
        return self._model.conditional_delta_covar(self._dated(self.returns), self.market, state, self._given.tail)

    def srisk_from(self, betas: pd.DataFrame) -> pd.DataFrame:
        given, caps = self._given, self._tables.market_caps
        debt = self._tables.own_liabilities(given.separate_share)
        return self._model.srisk(betas, caps, debt, given.capital_ratio, given.decline, given.reporting_lag)

    @lazy
    def srisk(self) -> pd.DataFrame:
        return self.srisk_from(self.mes)
