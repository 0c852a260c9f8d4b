"""What the full assessment reads besides the exercises' sheets: its assumptions, and the last report."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from xlrisk.errors import InputError, MissingDataError
from xlrisk.exercises.assumptions import Assumptions, Group, assume
from xlrisk.exercises.spec import find_sheets
from xlrisk.tables.files import Sheets, read_sheets
from xlrisk.tables.values import TEXT, Number
from xlrisk.topics.assessment.inputs import record

SETTINGS, PREVIOUS = "Assessment assumptions", "Previous figures"
_SHEETS = {"assumptions": (SETTINGS,), "previous": (PREVIOUS,), "last run": (record.NAME,)}

_BANKS = Group("Comparing the banks")


class AssessmentAssumptions(Assumptions):
    page_bank: str | None = assume(
        _BANKS("Bank with a page of its own"),
        "The bank on the sheet One bank. Otherwise it is the one flagged most often.",
        TEXT,
    )
    flag_share: float = assume(
        _BANKS("Share of banks that a measure flags"),
        "A measure flags this share of the banks, from the worst.",
        Number(0.01, 0.49, fraction=True),
        0.25,
    )


@dataclass(frozen=True)
class Given:
    """`earlier` is the last report's figures, or why there are none. `is_replaced`: by this run's own."""

    assumptions: AssessmentAssumptions
    earlier: record.Record | str
    is_replaced: bool = False


def wanted_sheets(present: Collection[str]) -> list[str]:
    return list(find_sheets(_SHEETS, present).values())


def read_given(sheets: Sheets) -> Given:
    found = {table: sheets[name] for table, name in find_sheets(_SHEETS, sheets).items()}
    assumptions = AssessmentAssumptions.read(found["assumptions"]() if "assumptions" in found else None)
    if not (source := found.get("previous") or found.get("last run")):
        return Given(
            assumptions,
            "There is no earlier report. Run the full assessment in a workbook that has the last one's sheet "
            f"{record.NAME}, or give xlrisk run that report as --previous.",
        )
    try:
        return Given(assumptions, record.read(source()), is_replaced="previous" not in found)
    except MissingDataError as error:
        if "previous" in found:
            raise InputError(str(error)) from error
        return Given(assumptions, f"{error}.")


def with_previous(sheets: Sheets, report: Path) -> Sheets:
    """The input, with an earlier report's figures as one more of its sheets."""
    earlier = read_sheets(report)
    if record.NAME not in earlier:
        raise InputError(f"{report} has no sheet {record.NAME}, so it is not a full assessment by xlrisk")
    replaced = find_sheets(_SHEETS, sheets).get("previous")
    return {name: read for name, read in sheets.items() if name != replaced} | {PREVIOUS: earlier[record.NAME]}
