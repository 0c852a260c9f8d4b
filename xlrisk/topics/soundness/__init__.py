"""Financial soundness indicators, an early-warning rating and the credit-to-GDP gap."""

from xlrisk.exercises.spec import Exercise, bank_column
from xlrisk.exercises.topic import Topic
from xlrisk.topics.banks.analysis.borrowing import BORROWED
from xlrisk.topics.soundness import example
from xlrisk.topics.soundness.functions import FUNCTIONS
from xlrisk.topics.soundness.inputs import SHEETS
from xlrisk.topics.soundness.outline import OUTLINE
from xlrisk.topics.soundness.report import SCREEN, build, readings
from xlrisk.topics.soundness.template import PARTS

SOUNDNESS = Exercise(
    name="soundness",
    title="Soundness indicators",
    help="Work out the soundness indicators, the rating and the credit gap, and write the result sheets.",
    sheets=SHEETS,
    needs=("banks", "series", "thresholds", "assumptions"),
    build=build,
    readings=readings,
    bank_lists={"banks": bank_column, "register": bank_column},
    example=example.tables,
    parts=PARTS,
    outline=OUTLINE,
    screened=SCREEN.screened,
    borrowed=BORROWED | {"rates": ("Rates",)},
)
TOPIC = Topic(FUNCTIONS, SOUNDNESS)
