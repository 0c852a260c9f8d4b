"""The fictional banks, with their scenarios and their economy."""

from copy import deepcopy

from xlrisk.tables.cells import Rows
from xlrisk.topics.banks import example as banks
from xlrisk.topics.macro import example as macro
from xlrisk.topics.sensitivity.example import SCENARIO_ROWS
from xlrisk.topics.solvency import example as solvency
from xlrisk.topics.stress_test.inputs import StressTestAssumptions


def tables() -> dict[str, Rows]:
    """The input sheets by name, each with its header row."""
    sheets = banks.tables() | {"Scenarios": deepcopy(SCENARIO_ROWS)}
    sheets |= macro.tables({bank["bank"]: banks.npl_ratio(bank) for bank in banks.records()})
    sheets |= solvency.tables(sheets["Banks"], sheets["Macro scenarios"])
    return sheets | {
        "Assumptions": StressTestAssumptions.sheet_rows(**banks.DESCRIPTION, **banks.NO_HURDLES, **macro.ASSUMED)
    }
