"""The stress test's input sheets and its assumptions."""

from collections.abc import Sequence
from contextlib import suppress

from xlrisk.errors import InputError
from xlrisk.exercises.assumptions import assume_as
from xlrisk.tables.cells import Grid
from xlrisk.topics.banks.inputs.assumptions import (
    LEAVE_OUT,
    LEAVE_OUT_LABEL,
    STAND_INS,
    STAND_INS_LABEL,
    PeerGroupAssumptions,
)
from xlrisk.topics.banks.inputs.panel import read_panel
from xlrisk.topics.sensitivity.inputs.assumptions import SensitivityAssumptions
from xlrisk.topics.solvency.inputs.arguments import SolvencyAssumptions

SHEETS = {
    "banks": ("Banks",),
    "sectors": ("Sectors",),
    "loans": ("Loans", "Borrowers"),
    "matrix": ("Migration", "Matrix", "Transitions"),
    "gaps": ("Gaps",),
    "interbank": ("Interbank",),
    "history": ("Bank history", "History"),  # Excel keeps the name History for itself
    "scenarios": ("Scenarios",),
    "panel": ("Panel",),
    "macro": ("Macro",),
    "satellites": ("Satellites",),
    "macro_scenarios": ("Macro scenarios",),
    "projections": ("Projections",),
    "flows": ("Flows",),
    "exposures": ("IRB exposures",),
    "ratings": ("Ratings",),
    "rates": ("Rates",),
    "assumptions": ("Assumptions",),
}


class StressTestAssumptions(SolvencyAssumptions, PeerGroupAssumptions, SensitivityAssumptions):
    leave_out_bad_banks: bool = assume_as(LEAVE_OUT_LABEL, LEAVE_OUT)
    stand_ins: str | None = assume_as(STAND_INS_LABEL, STAND_INS)


def panel_banks(grid: Grid) -> Sequence[str]:
    """None if the panel cannot be read, as a run may not need it."""
    with suppress(InputError):
        return read_panel(grid).panel.units
    return ()
