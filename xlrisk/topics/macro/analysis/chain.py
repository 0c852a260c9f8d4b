"""The stress test's macro scenarios and CoStress, as far as the data allows."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, MissingDataError, collect_warnings, listing, warn
from xlrisk.exercises.findings import Readings
from xlrisk.exercises.wording import counted, percent
from xlrisk.lazy import lazy
from xlrisk.models.arrays import Floats
from xlrisk.models.costress import ConditionalVar, CoStress
from xlrisk.models.costress.indicator import OWN
from xlrisk.models.creditrisk.granularity import Granularity
from xlrisk.models.macro import Book, MacroStress, macro_stress
from xlrisk.tables.cells import Grid, name_key
from xlrisk.tables.table import Table
from xlrisk.topics.banks.analysis.results import SCENARIO, BankResults
from xlrisk.topics.banks.analysis.system import System
from xlrisk.topics.banks.inputs.panel import CREDIT_GROWTH, History, read_panel
from xlrisk.topics.macro.analysis.concentration import concentration
from xlrisk.topics.macro.analysis.costress import run_conditional_var, run_costress, run_lines
from xlrisk.topics.macro.analysis.losses import baseline_name, books, loan_counts
from xlrisk.topics.macro.analysis.models import Satellites
from xlrisk.topics.macro.analysis.satellites import Projection
from xlrisk.topics.macro.inputs.assumptions import MacroAssumptions
from xlrisk.topics.macro.inputs.outlooks import MARKET_PATHS
from xlrisk.topics.macro.inputs.satellites import read_macro_scenarios

SATELLITES, MACRO_SCENARIOS = "Satellite models", "Macro scenarios"
COSTRESS, CONDITIONAL_VAR = "CoStress", "Conditional VaR"
CONCENTRATION = "Concentration"


class MacroChain:
    """After `run`, each result is there, or None if its test was not run.

    explosive: the equations that are. doubts: what must be said beside any figure that rests on the projections.
    """

    def __init__(self, system: System, given: MacroAssumptions) -> None:
        self._system, self._given, self._no_macro = system, given, ""
        self.explosive: list[str] = []
        self.doubts: list[str] = []
        self.satellites: Satellites | None = None
        self.projection: Projection | None = None
        self.stress: MacroStress | None = None
        self.costress: CoStress | None = None
        self.coefficients: pd.DataFrame | None = None
        self.lines: tuple[str, Floats, pd.DataFrame] | None = None
        self.conditional: tuple[ConditionalVar, Floats] | None = None
        self.concentration: tuple[pd.DataFrame, list[str]] | None = None

    def _macro_table(self) -> Grid | None:
        """The panel may hold the macro variables itself."""
        try:
            return Table(self._system.table("macro"), None).grid
        except MissingDataError as error:
            self._no_macro = f". {error}"
            return None

    @lazy
    def _history(self) -> History:
        history = read_panel(self._system.table("panel"), self._macro_table(), fractions=True)
        units, banks = history.panel.units, self._system.banks.names
        shared = set(map(name_key, units)) & set(map(name_key, banks))
        if not shared:
            raise MissingDataError(f"{history.source} is about other banks ({listing(units, most=2)})")
        if others := [name for name in units if name_key(name) not in shared]:
            warn(f"{history.source} has {listing(others)}, unlike the table of banks. The regressions use them too.")
        if absent := [name for name in banks if name_key(name) not in shared]:
            warn(f"{history.source} has no rows for {listing(absent)}.")
        return history

    @lazy
    def _books(self) -> list[Book]:
        given = self._given
        return books(self._system, given.loan_lgd, given.pd_volatility, given.other_loans, forgiving=True)

    @contextmanager
    def _needing_macro(self) -> Iterator[None]:
        """If a variable is not found, say too why there is no table of macro variables."""
        try:
            yield
        except MissingDataError as error:
            raise MissingDataError(f"{error}{self._no_macro}".replace("?.", "?")) from error

    @lazy
    def _models(self) -> Satellites:
        history, table = self._history, self._system.table("satellites")
        with self._needing_macro():
            return Satellites(history, table)

    @lazy
    def _spillovers(self) -> CoStress:
        given, history = self._given, self._history
        place = given.place("common_factor") or "The assumption common_factor"
        settings = given.costress_quantile, given.factor_growth, given.factor_tail
        with self._needing_macro():
            return run_costress(history, given.common_factor, place, *settings)

    @lazy
    def projected(self) -> Projection:
        given, models = self._given, self._models
        found = Projection(models, self._system.table("macro_scenarios"), given.satellite_method, given.common_rise)
        self.explosive, self.doubts = found.explosive, list(found.doubts)
        return found

    @property
    def has_loan_counts(self) -> bool:
        return bool(np.isfinite(loan_counts(self._system)).all())

    def _project(self) -> None:
        system, given, projection = self._system, self._given, self.projected
        outlooks, source = projection.outlooks(system.banks.names), projection.scenarios.source
        priced = baseline_name(list(outlooks), source, given.baseline, given.place("baseline"))
        if len(outlooks) == 1:
            warn(f"{source} has no scenario besides the baseline, which leaves every CAR unchanged.")
        if milder := projection.milder(priced, system.banks.names):
            quoted = listing(f'"{name}"' for name in milder)
            self.doubts.append(
                f"NPLs are lower in {quoted} than in the baseline; if that is meant as stress, the model does not "
                "show it."
            )
        outlooks = {name: each.floored(given.least_growth) for name, each in outlooks.items()}
        charged = books(system, given.loan_lgd, given.pd_volatility, given.other_loans, forgiving=True, write_off=True)
        settings = given.macro_level, given.expense_ratio, system.rules, charged
        self.projection, self.stress = projection, macro_stress(system.banks, self._books, outlooks, priced, *settings)

    def _measure_concentration(self) -> None:
        """Only an annex shows it, so its warnings stay there, and a fault in its data stops nothing else."""
        system = self._system
        banks, loans = system.banks, system.table("loans")
        try:
            with collect_warnings() as caveats:
                self.concentration = (
                    concentration(Granularity(), system, loans, banks, self._given.loan_lgd)[0],
                    caveats,
                )
        except InputError as error:
            raise MissingDataError(str(error).rstrip(".")) from error

    @property
    def p_values(self) -> dict[str, float]:
        """Of each bank's own coefficient in its CoStress regression."""
        rows = [] if self.coefficients is None else self.coefficients[["bank", "term", "p_value"]].to_numpy().tolist()
        return {bank: p_value for bank, term, p_value in rows if term == OWN}

    def _read_scenarios(self) -> None:
        terms = [term for each in self._models.specifications for term in (each.dependent, *each.terms)]
        variables = {*(term.variable for term in terms), CREDIT_GROWTH, *MARKET_PATHS}
        read_macro_scenarios(self._system.table("macro_scenarios"), self._history, variables)

    def readings(self) -> Readings:
        yield "panel", lambda: self._history
        yield "satellite models", lambda: self._models
        yield "macro scenarios", self._read_scenarios
        if self._system.given("macro_scenarios") or self._system.given("panel"):
            yield "PDs and ratings", lambda: self._books

    def run(self, attempt: Callable[[str], AbstractContextManager[None]]) -> None:
        given = self._given
        with attempt(SATELLITES):
            self.satellites = self._models
        with attempt(MACRO_SCENARIOS):
            self._project()
        with attempt(COSTRESS):
            self.costress = self._spillovers
            self.coefficients = self.costress.coefficients(given.bootstrap_paths, given.bootstrap_seed)
            self.lines = run_lines(self.costress, self._history)
        with attempt(CONDITIONAL_VAR):
            data = self._spillovers, self._history, self._system.banks, self._books
            self.conditional = run_conditional_var(*data, given.conditional_level, given.conditional_banks)
        with attempt(CONCENTRATION):
            self._measure_concentration()


@dataclass(kw_only=True)
class MacroResults(BankResults):
    assumptions: MacroAssumptions
    macro: MacroChain


def add_macro_tests(results: MacroResults) -> None:
    chain = results.macro
    chain.run(results.attempt)
    if stress := chain.stress:
        years = counted(stress.spreads.shape[1], "year")
        note = (
            f"By the method of Maino and Tintchev (2012): after {years}, in each of which banks earn the spread that "
            f"they set for the baseline and lose their {percent(stress.level)} VaR. At that VaR, the baseline itself "
            f"leaves the system a CAR of {stress.baseline_at_var[-1].system().car[0]:.1%}. The sheet Macro results "
            "has the steps."
        )
        for name, each in list(stress.scenarios.items())[1:]:
            label = f"{name} (macro)" if any(name == outcome.label for outcome in results.outcomes) else name
            results.add(MACRO_SCENARIOS, label, each.positions[-1], note, SCENARIO)
