"""Liquidity by Basel's ratios and by cash flow, its cost to capital, and interest rate risk in the banking book."""

from xlrisk.exercises.findings import Readings
from xlrisk.exercises.spec import Exercise, Inputs, bank_column
from xlrisk.exercises.topic import Topic
from xlrisk.topics.liquidity import example
from xlrisk.topics.liquidity.analysis.results import Results
from xlrisk.topics.liquidity.functions import FUNCTIONS
from xlrisk.topics.liquidity.inputs import BY_BANK, SHEETS
from xlrisk.topics.liquidity.report import build
from xlrisk.topics.liquidity.template import TEMPLATE


def _readings(inputs: Inputs) -> Readings:
    """The tests take no longer than reading their tables."""
    yield from ((name.lower(), test) for name, test in Results(inputs).tests())


LIQUIDITY = Exercise(
    name="liquidity",
    title="Liquidity and interest rate risk",
    help="Test liquidity by Basel's ratios and by cash flow, and interest rate risk, and write the result sheets.",
    sheets=SHEETS,
    needs=("lcr", "nsfr", "ladder", "depositors", "markets", "cash_flows"),
    build=build,
    readings=_readings,
    bank_lists=dict.fromkeys(BY_BANK, bank_column),
    example=example.tables,
    template=TEMPLATE,
)
TOPIC = Topic(FUNCTIONS, LIQUIDITY)
