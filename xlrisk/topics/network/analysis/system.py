"""The exercise's sheets as a network and its dynamics."""

from dataclasses import replace
from functools import partial

from xlrisk.errors import MissingDataError, warn
from xlrisk.exercises.findings import Readings
from xlrisk.exercises.spec import Inputs
from xlrisk.functions.given import GivenTables
from xlrisk.models.cascade import Calibration, Cascade
from xlrisk.tables.cells import Grid
from xlrisk.tables.series import read_series
from xlrisk.tables.table import EmptyTableError, Table
from xlrisk.tables.values import Number
from xlrisk.topics.banks.analysis.borrowing import lacking_of, tables_of
from xlrisk.topics.network.analysis.cascades import build_cascade
from xlrisk.topics.network.analysis.estimates import Histories, with_given
from xlrisk.topics.network.analysis.history import CascadeHistory, cascade_history
from xlrisk.topics.network.inputs.assumptions import CascadeAssumptions
from xlrisk.topics.network.inputs.balance_sheets import (
    has_loadings,
    read_default_points,
    read_dynamics,
    read_factors,
    read_network,
)


class CascadeSystem(GivenTables):
    """The network is needed. What moves it may be lacking.

    Without a table of banks of its own, it takes the stress test's banks, claims and unit.
    """

    def __init__(self, inputs: Inputs) -> None:
        tables, lacking = tables_of(inputs), lacking_of(inputs)
        self.is_borrowed = "banks" not in inputs.tables
        if self.is_borrowed and "interbank" not in tables:
            tables |= {"interbank": tables["register_claims"]} if "register_claims" in tables else {}
            lacking["interbank"] = lacking.get("register_claims", "There is no sheet Interbank")
        super().__init__(tables, lacking)
        own = tables.get("assumptions")
        self.assumptions = CascadeAssumptions.of(inputs.tables) if self.is_borrowed else CascadeAssumptions.read(own)
        self._banks = self.table("banks")
        settings = self.assumptions.interbank_form, self.assumptions.netting, self.assumptions.fire_sale
        self.network, self.is_estimated = read_network(self._banks, partial(self.table, "interbank"), *settings)

    def _liabilities(self, is_needed: bool) -> Grid | None:
        if is_needed:
            return self.table("liabilities")
        grid = self._tables.get("liabilities")
        try:
            return grid and Table(grid, None).grid
        except EmptyTableError:
            return None

    def readings(self) -> Readings:
        yield "network", partial(read_default_points, self._banks)
        if has_loadings(self._banks) and not self.assumptions.calibrate:
            yield "factors and loadings", self.cascade
        else:
            yield "asset values", lambda: read_series(self.table("assets"), Number(low=0))
            yield "factor history", lambda: read_series(self.table("series"), Number())

    def cascade(self) -> tuple[Cascade, Calibration | None]:
        given, found = self.assumptions, None
        if has_loadings(self._banks) and not given.calibrate:
            dynamics = read_dynamics(self._banks, read_factors(self.table("factors"), self.table("correlation")))
            if given.jumps or given.moving_liabilities:
                warn("Today's figures have no estimated jumps or moving liabilities, since calibrate is no.")
        else:
            try:
                histories = self.table("assets"), self.table("series")
            except MissingDataError as error:
                why = "calibrate is yes" if given.calibrate else f"{self._banks.source} has no idiosyncratic_vol"
                raise MissingDataError(f"{error}. It is needed, since {why}") from error
            found = Histories(
                *histories, self._liabilities(given.moving_liabilities), given, self.network.names
            ).calibrated(given)
            dynamics = with_given(found.dynamics, self._banks, given)
        if given.factor is None:
            self.assumptions = given = replace(given, factor=dynamics.factors.names[0])
            if dynamics.factors.is_spread[0]:
                warn(f'No factor is named, so the shock strikes "{given.factor}", which is a spread.')
        return build_cascade(self._banks, self.network, dynamics, given), found

    def history(self) -> CascadeHistory:
        given = self.assumptions
        tables = self.table("assets"), self.table("series"), self.table("liabilities")
        return cascade_history(self._banks, self.network, Histories(*tables, given, self.network.names), given)


def readings(inputs: Inputs) -> Readings:
    yield from CascadeSystem(inputs).readings()
