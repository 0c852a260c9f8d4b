"""Systemic risk from loan loss rates, and the deposit insurance fund that it calls for."""

from xlrisk.exercises.findings import Readings
from xlrisk.exercises.spec import Exercise, Inputs
from xlrisk.exercises.topic import Topic
from xlrisk.report.content import Report
from xlrisk.topics.banks.inputs.panel import read_panel
from xlrisk.topics.frailty import example
from xlrisk.topics.frailty.functions import FUNCTIONS
from xlrisk.topics.frailty.outline import OUTLINE
from xlrisk.topics.frailty.template import PARTS, TEMPLATE


def _build(inputs: Inputs) -> Report:
    from xlrisk.topics.frailty.report.build import build

    return build(inputs)


def _readings(inputs: Inputs) -> Readings:
    from xlrisk.topics.frailty.report.build import readings

    return readings(inputs)


FRAILTY = Exercise(
    name="frailty",
    title="Systemic risk from loan losses",
    help="Fit banks' loan loss rates, size a deposit insurance fund, and write the result sheets.",
    sheets={"history": ("Loss history",), "assumptions": ("Frailty assumptions",)},
    needs=("history",),
    build=_build,
    readings=_readings,
    bank_lists={"history": lambda grid: read_panel(grid).panel.units},
    example=example.tables,
    quick={"paths": 2000},
    template=TEMPLATE,
    parts=PARTS,
    outline=OUTLINE,
)


TOPIC = Topic(FUNCTIONS, FRAILTY)
