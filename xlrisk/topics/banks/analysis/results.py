"""The results that every test on the register of banks adds to."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from xlrisk.errors import InputError, MissingDataError, warn
from xlrisk.exercises.wording import percent
from xlrisk.models.arrays import SYSTEM, Flags
from xlrisk.models.sensitivity import Position, reported
from xlrisk.models.sensitivity.distribution import peer_groups, size_labels
from xlrisk.progress import advance
from xlrisk.topics.banks.analysis.system import System
from xlrisk.topics.banks.inputs.assumptions import BankAssumptions, PeerGroupAssumptions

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

    def __post_init__(self) -> None:
        note = "Any shortage of provisions is deducted. Every shock starts from here."
        self.reported = Outcome("Reported", reported(self.system.banks, self.system.rules))
        self.adjusted = Outcome("Adjusted for under-provisioning", self.system.baseline, note)

    @property
    def outcomes(self) -> list[Outcome]:
        return [self.reported, self.adjusted, *self.tests]

    @property
    def pools(self) -> list[tuple[str, Flags]]:
        """The system, then the peer groups."""
        return [(SYSTEM, np.ones(self.system.banks.shape, dtype=bool)), *self.groups.items()]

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


def check_gdp(results: BankResults) -> None:
    gdp, banks = results.assumptions.gdp, results.system.banks
    if gdp is None:
        results.not_run["Recapitalisation in % of GDP"] = 'The assumptions have no "gdp".'
    elif not 0.002 < banks.rwa.sum() / gdp < 20:
        warn(
            f"{results.assumptions.place('gdp')}: risk-weighted assets are {banks.rwa.sum() / gdp:.3g} times GDP; "
            "check that GDP is in the banks' unit."
        )
