"""The results that every test on the register of banks adds to."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

import numpy as np

from xlrisk.errors import InputError, MissingDataError, warn
from xlrisk.exercises.wording import percent
from xlrisk.lazy import lazy
from xlrisk.models.arrays import SYSTEM, Flags, Floats
from xlrisk.models.sensitivity import Position, reported
from xlrisk.models.sensitivity.distribution import peer_groups, size_labels
from xlrisk.progress import advance
from xlrisk.report.public import Own
from xlrisk.topics.banks.analysis.system import System
from xlrisk.topics.banks.inputs.assumptions import BankAssumptions, PeerGroupAssumptions
from xlrisk.topics.banks.inputs.register import Equity, read_equity

SOLVENCY, CREDIT, EQUITY = "Solvency tests", Own("Credit risk"), "Equity to assets"
SENSITIVITY, SCENARIO = "A. Sensitivity analysis", "B. Scenario analysis"


@dataclass(frozen=True, eq=False)
class Outcome:
    """One row of Tables 2 and 5. `label` must make sense without its `section` and `heading`."""

    label: str
    position: Position
    note: str = ""
    section: str = ""
    heading: str = ""


@dataclass(kw_only=True)
class BankResults:
    """A topic's own results, and its assumptions, go in a subclass."""

    system: System
    assumptions: BankAssumptions
    groups: dict[str, Flags] = field(default_factory=dict)
    group_note: str = ""
    tests: list[Outcome] = field(default_factory=list)
    not_run: dict[str, str] = field(default_factory=dict)
    equity: Equity | None = None
    declared_stand_ins: list[str] = field(default_factory=list)
    left_out: int = 0
    unpaid: dict[Position, dict[bytes, Floats]] = field(default_factory=dict)  # by the pool's members, and by debtor

    @property
    def stand_ins(self) -> list[str]:
        return [*(self.system.stand_ins if self.system.has_capital else ()), *self.declared_stand_ins]

    @lazy
    def reported(self) -> Outcome:
        label = "With stand-ins" if self.stand_ins else "Reported"
        return Outcome(label, reported(self.system.banks, self.system.rules))

    @lazy
    def adjusted(self) -> Outcome:
        """Where every shock starts: `reported` itself, if loans or provisions are not known."""
        if self.system.banks.provisions is None:
            return self.reported
        note = "Any shortage of provisions is deducted. Every shock starts from here."
        return Outcome("Adjusted for under-provisioning", self.system.baseline, note)

    @property
    def before_shocks(self) -> list[Outcome]:
        return list(dict.fromkeys([self.reported, self.adjusted]))

    @property
    def outcomes(self) -> list[Outcome]:
        return [*self.before_shocks, *self.tests]

    @property
    def pools(self) -> list[tuple[str, Flags]]:
        """The system, then the peer groups."""
        return [(SYSTEM, np.ones(len(self.system.names), dtype=bool)), *self.groups.items()]

    @contextmanager
    def attempt(self, test: str) -> Iterator[None]:
        """A test that lacks data is listed as not run. Wrong data still stops the whole run."""
        advance(test)
        try:
            yield
        except MissingDataError as error:
            self.not_run[test] = f"{error}."

    def add(self, heading: str, label: str, position: Position, note: str = "", section: str = SENSITIVITY) -> None:
        self.tests.append(Outcome(label, position, note, section, heading))

    def blame(self, position: Position, defaulted: Flags) -> None:
        """Its losses are all on these banks' interbank debts, so it tells on them as well as on their creditors."""
        pools = np.array([members for _, members in self.pools])
        debts = np.zeros(pools.shape)
        for debtor in np.flatnonzero(defaulted):
            debts[:, debtor] = pools @ self.system.interbank.net_claims_on(np.array([debtor]))
        self.unpaid[position] = {members.tobytes(): own for members, own in zip(pools, debts, strict=True)}


def form_groups(results: BankResults, given: PeerGroupAssumptions) -> None:
    system = results.system
    if system.groups:
        results.groups = system.groups
    elif system.total_assets is not None:
        large, small = given.large_share, given.small_share
        if small > large:
            raise InputError(
                f"{given.place('small_share') or given.place('large_share')}: small_share is above large_share"
            )
        results.groups = peer_groups(size_labels(system.total_assets, large, small), system.total_assets)
        results.group_note = (
            f"Large banks hold {percent(large)} or more of the system's assets each, and small banks under "
            f"{percent(small)}."
        )
    else:
        results.not_run["Peer groups"] = f'{system.table("banks").source} has no column "group" or "total_assets".'


def add_equity(results: BankResults) -> None:
    """It is missed only where there is no other measure of capital."""
    with suppress(MissingDataError) if results.system.has_capital else results.attempt(EQUITY):
        results.equity = read_equity(results.system.table("banks"))


def check_gdp(results: BankResults) -> None:
    if not results.system.has_capital:
        return
    gdp, banks = results.assumptions.gdp, results.system.banks
    if gdp is None:
        results.not_run["Recapitalisation in % of GDP"] = 'The assumptions have no "gdp".'
    elif not 0.002 < banks.rwa.sum() / gdp < 20:
        warn(
            f"{results.assumptions.place('gdp')}: risk-weighted assets are {banks.rwa.sum() / gdp:.3g} times GDP; "
            "check that GDP is in the banks' unit."
        )
