"""Every test that the exercise's sheets allow."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Self

import pandas as pd

from xlrisk.errors import MissingDataError
from xlrisk.exercises.findings import Readings
from xlrisk.exercises.spec import Inputs
from xlrisk.functions.given import GivenTables
from xlrisk.lazy import lazy
from xlrisk.tables.cells import Grid
from xlrisk.tables.table import EmptyTableError
from xlrisk.topics.banks.analysis.borrowing import banks_in, lacking_of, tables_of
from xlrisk.topics.banks.analysis.screening import Screen
from xlrisk.topics.liquidity.analysis.cash_flow import CashFlow, after_losses
from xlrisk.topics.liquidity.analysis.depositors import withdrawal
from xlrisk.topics.liquidity.analysis.fire_sales import Holdings, Sales
from xlrisk.topics.liquidity.analysis.rate_risk import RateRisk, rate_risk_of
from xlrisk.topics.liquidity.analysis.ratios import Ratios, ratios_of
from xlrisk.topics.liquidity.inputs import BY_BANK
from xlrisk.topics.liquidity.inputs.arguments import LiquidityAssumptions
from xlrisk.topics.liquidity.inputs.factors import BASE, LADDER, LCR, NSFR, read_factors
from xlrisk.topics.liquidity.inputs.ladder import read_ladder
from xlrisk.topics.liquidity.inputs.register import Register


class Results(GivenTables):
    """A test that has not been run is None or empty. Those in dictionaries are by scenario."""

    def __init__(self, inputs: Inputs) -> None:
        super().__init__(tables_of(inputs), lacking_of(inputs))
        self.assumptions = LiquidityAssumptions.of(inputs.tables)
        self.gdp = self.assumptions.gdp
        self.lcr: Ratios | None = None
        self.nsfr: Ratios | None = None
        self.cash_flows: dict[str, CashFlow] = {}
        self.withdrawal: pd.DataFrame | None = None
        self.sales: dict[str, Sales] = {}
        self.capital: dict[str, pd.DataFrame] = {}
        self.rate_risk: RateRisk | None = None
        self.tier1: pd.Series | None = None
        self.minimums = pd.Series(dtype=float)
        self.not_run: dict[str, str] = {}

    def _optional(self, name: str) -> Grid | None:
        return self._tables.get(name)

    @lazy
    def register(self) -> Register | None:
        with suppress(EmptyTableError):
            return Register(self.table("banks")) if self.given("banks") else None
        return None

    @lazy
    def groups(self) -> dict[str, str]:
        return self.register.groups() if self.register else {}

    def _banks(self) -> Register:
        return self.register or Register(self.table("banks"))

    def _lcr(self) -> None:
        minimum = self.assumptions.minimum_lcr
        self.lcr = ratios_of(LCR, self.table("lcr"), self._optional("lcr_factors"), minimum, self.register)

    def _nsfr(self) -> None:
        minimum = self.assumptions.minimum_nsfr
        self.nsfr = ratios_of(NSFR, self.table("nsfr"), self._optional("nsfr_factors"), minimum, self.register)

    def _cash_flows(self) -> None:
        grid, factors = self.table("ladder"), read_factors(self._optional("ladder_factors"), LADDER)
        ladder = read_ladder(grid, factors, self.register, self.assumptions.ladder_days, None)
        self.cash_flows = {name: CashFlow(ladder, factors, name) for name in factors.scenarios}

    def _withdrawal(self) -> None:
        given, depositors = self.assumptions, self.table("depositors")
        self.withdrawal = withdrawal(self._banks(), depositors, given.depositor_count, given.available)

    def _sales(self) -> None:
        markets, given = self.table("markets"), self.assumptions
        holdings = Holdings(self._banks(), markets)
        runs: dict[str, pd.DataFrame | None] = {name: test.amounts for name, test in self.cash_flows.items()}
        for name, run in (runs or {BASE: None}).items():
            self.sales[name] = holdings.sell(given.max_leverage, given.kappa, run)

    def _capital(self) -> None:
        if not (self.cash_flows or self.sales):
            raise MissingDataError("It needs the cash-flow test or the fire sales")
        for name in self.cash_flows or self.sales:
            causes = [self.cash_flows[name].amounts["sale_loss"]] if self.cash_flows else []
            causes += [self.sales[name].banks["loss"][:-1].rename("price_loss")] if self.sales else []
            if self.sales and self._banks().has("loan_loss"):
                causes.append(self._banks().figure("loan_loss").rename("loan_loss"))
            losses = pd.concat(causes, axis=1, join="inner")
            self.capital[name] = after_losses(self._banks().solvency(list(losses.index)), losses)
        self.minimums = self._banks().minimums(self.assumptions.minimum_car)

    def _rate_risk(self) -> None:
        given, flows, curve = self.assumptions, self.table("cash_flows"), self.table("curve")
        sizes, shocks = (given.parallel_bp, given.short_bp, given.long_bp), self._optional("shocks")
        self.rate_risk = rate_risk_of(flows, curve, sizes, shocks, given.shock_edition, given.rate_floor, self.register)

    def _tier1(self) -> None:
        if self.rate_risk is None:
            raise MissingDataError("It needs the test of interest rate risk")
        self.tier1 = self._banks().tier("tier1")

    def tests(self) -> Iterator[tuple[str, Callable[[], object]]]:
        """In the order in which they must be run."""
        yield "Liquidity coverage", self._lcr
        yield "Stable funding", self._nsfr
        yield "Cash-flow test", self._cash_flows
        yield "Largest depositors", self._withdrawal
        yield "Fire sales", self._sales
        yield "Cost to capital", self._capital
        yield "Interest rate risk", self._rate_risk
        yield "Outlier test", self._tier1

    def run(self) -> Self:
        """`not_run` gets the tests that lack data, each with the reason."""
        tests, _ = dict(self.tests()), self.groups
        for name, test in tests.items():
            try:
                test()
            except MissingDataError as error:
                self.not_run[name] = " ".join(str(error).splitlines())
        if len(self.not_run) == len(tests):
            raise MissingDataError("\n".join(f"{name}: {reason}" for name, reason in self.not_run.items()))
        return self

    @property
    def banks(self) -> set[str]:
        """Those in any test."""
        frames = [ratios.banks() for ratios in (self.lcr, self.nsfr) if ratios]
        frames += [test.banks() for test in self.cash_flows.values()] + [it.banks for it in self.sales.values()]
        frames += [] if self.withdrawal is None else [self.withdrawal]
        frames += [self.rate_risk.banks(None, 0)] if self.rate_risk else []
        return {bank for frame in frames for bank in frame.index[:-1]}


def readings(inputs: Inputs) -> Readings:
    """The tests take no longer than reading their tables."""
    results = Results(inputs)
    yield from ((name.lower(), test) for name, test in results.tests())
    _ = results.groups


def register_of(inputs: Inputs) -> Grid | None:
    """The table of banks that is in use, if any."""
    tables = tables_of(inputs)
    return tables["banks"] if banks_in(tables.get("banks")) else None


def _every_bank(inputs: Inputs) -> list[str]:
    """A name that the register lacks may be a misspelling, and is no bank to leave out."""
    tables = tables_of(inputs)
    lists = (banks_in(tables.get(name)) for name in BY_BANK)
    return banks_in(register_of(inputs)) or [bank for banks in lists for bank in banks]


SCREEN = Screen(readings, _every_bank, lambda inputs: LiquidityAssumptions.of(inputs.tables).leave_out_bad_banks)
