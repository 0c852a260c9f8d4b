"""The bank stress test: every test that the data allows, as the tables of an FSAP note."""

from xlrisk.exercises.spec import Exercise, bank_column
from xlrisk.exercises.topic import Topic
from xlrisk.topics.stress_test import example
from xlrisk.topics.stress_test.analysis.readings import SCREEN, readings
from xlrisk.topics.stress_test.inputs import SHEETS, panel_banks
from xlrisk.topics.stress_test.outline import OUTLINE
from xlrisk.topics.stress_test.report import build
from xlrisk.topics.stress_test.template import PARTS, TEMPLATE

STRESS_TEST = Exercise(
    name="stress-test",
    title="Bank stress test",
    help="Run every stress test that the input sheets have data for, and write the result sheets.",
    sheets=SHEETS,
    needs=("banks",),
    build=build,
    readings=readings,
    screened=SCREEN.screened,
    enough=({"capital"}, {"equity to assets"}, {"liquidity"}, {"history"}),
    bank_lists={"banks": bank_column, "panel": panel_banks},
    example=example.tables,
    quick={"bootstrap_paths": 100},
    template=TEMPLATE,
    parts=PARTS,
    outline=OUTLINE,
)
TOPIC = Topic(exercise=STRESS_TEST)
