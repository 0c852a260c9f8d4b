"""Interbank networks: DebtRank, clearing, and cascading defaults given a shock to a common factor."""

from xlrisk.exercises.findings import Readings
from xlrisk.exercises.spec import Exercise, Inputs, bank_column
from xlrisk.exercises.topic import Topic
from xlrisk.report.content import Report
from xlrisk.topics.banks.analysis.borrowing import BORROWED
from xlrisk.topics.network import example
from xlrisk.topics.network.functions import FUNCTIONS
from xlrisk.topics.network.inputs import SHEETS
from xlrisk.topics.network.outline import OUTLINE
from xlrisk.topics.network.template import PARTS, TEMPLATE


def _build(inputs: Inputs) -> Report:
    from xlrisk.topics.network.report.build import build

    return build(inputs)


def _readings(inputs: Inputs) -> Readings:
    from xlrisk.topics.network.analysis.system import readings

    return readings(inputs)


CASCADES = Exercise(
    name="cascades",
    title="Cascading defaults",
    help="Simulate defaults that spread through interbank claims, rank the banks, and write the result sheets.",
    sheets=SHEETS,
    needs=("banks", "factors", "assets"),
    build=_build,
    readings=_readings,
    enough=({"network"},),
    bank_lists={"banks": bank_column, "register": bank_column},
    example=example.tables,
    quick={"paths": 2000},
    template=TEMPLATE,
    parts=PARTS,
    borrowed=BORROWED | {"register_claims": ("Interbank",)},
    outline=OUTLINE,
)


TOPIC = Topic(FUNCTIONS, CASCADES)
