"""Financial soundness indicators, an early-warning rating and the credit-to-GDP gap."""

from xlrisk.exercises.findings import Readings
from xlrisk.exercises.spec import Exercise, Inputs, bank_column
from xlrisk.exercises.topic import Topic
from xlrisk.topics.soundness import example
from xlrisk.topics.soundness.functions import FUNCTIONS
from xlrisk.topics.soundness.inputs import SHEETS
from xlrisk.topics.soundness.report import Results, build
from xlrisk.topics.soundness.template import TEMPLATE


def _readings(inputs: Inputs) -> Readings:
    """The results take no longer than reading their tables."""
    yield from ((name.lower(), part) for name, part in Results(inputs).parts())


SOUNDNESS = Exercise(
    name="soundness",
    title="Soundness indicators",
    help="Work out the soundness indicators, the rating and the credit gap, and write the result sheets.",
    sheets=SHEETS,
    needs=("banks", "series"),
    build=build,
    readings=_readings,
    bank_lists={"banks": bank_column},
    example=example.tables,
    template=TEMPLATE,
)
TOPIC = Topic(FUNCTIONS, SOUNDNESS)
