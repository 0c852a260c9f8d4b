"""Systemic risk from market prices: Lehar's measures by month, and the distress insurance premium by week."""

from xlrisk.exercises.spec import Exercise
from xlrisk.exercises.topic import Topic
from xlrisk.topics.market import example
from xlrisk.topics.market.analysis.results import readings
from xlrisk.topics.market.functions import FUNCTIONS
from xlrisk.topics.market.inputs import SHEETS
from xlrisk.topics.market.inputs.series import bank_columns
from xlrisk.topics.market.outline import OUTLINE
from xlrisk.topics.market.report import build
from xlrisk.topics.market.template import PARTS, TEMPLATE

SYSTEMIC_RISK = Exercise(
    name="systemic-risk",
    title="Systemic risk from market prices",
    help="Measure systemic risk over time from market values, CDS spreads and book data, and write the result sheets.",
    sheets=SHEETS,
    needs=("market_caps", "cds"),
    build=build,
    readings=readings,
    enough=({"liabilities", "market caps"}, {"liabilities", "spreads", "returns"}),
    bank_lists=dict.fromkeys(("liabilities", "book_assets", "market_caps", "cds"), bank_columns),
    example=example.tables,
    quick={"paths": 100, "window": 12},
    template=TEMPLATE,
    parts=PARTS,
    borrowed={"register": ("Banks",)},
    outline=OUTLINE,
)
TOPIC = Topic(FUNCTIONS, SYSTEMIC_RISK)
