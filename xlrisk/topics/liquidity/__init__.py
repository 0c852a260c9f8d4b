"""Liquidity by Basel's ratios and by cash flow, its cost to capital, and interest rate risk in the banking book."""

from xlrisk.exercises.spec import Exercise, bank_column
from xlrisk.exercises.topic import Topic
from xlrisk.topics.banks.analysis.borrowing import BORROWED
from xlrisk.topics.liquidity import example
from xlrisk.topics.liquidity.analysis.results import SCREEN, readings
from xlrisk.topics.liquidity.functions import FUNCTIONS
from xlrisk.topics.liquidity.inputs import BY_BANK, SHEETS
from xlrisk.topics.liquidity.outline import OUTLINE
from xlrisk.topics.liquidity.report import build
from xlrisk.topics.liquidity.template import PARTS

LIQUIDITY = Exercise(
    name="liquidity",
    title="Liquidity and interest rate risk",
    help="Test liquidity by Basel's ratios and by cash flow, and interest rate risk, and write the result sheets.",
    sheets=SHEETS,
    needs=("lcr", "nsfr", "ladder", "depositors", "markets", "cash_flows"),
    build=build,
    readings=readings,
    bank_lists=dict.fromkeys((*BY_BANK, "register"), bank_column),
    example=example.tables,
    parts=PARTS,
    outline=OUTLINE,
    screened=SCREEN.screened,
    borrowed=BORROWED,
)
TOPIC = Topic(FUNCTIONS, LIQUIDITY)
