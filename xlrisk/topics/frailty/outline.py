"""The part of systemic risk from loan losses in the report's front page and contents."""

from xlrisk.report.outline import KeyFigure, Outline, Pick
from xlrisk.topics.frailty.example import NAMES

_SUMMARY, _FUND = "Frailty summary", "The size of the fund"

OUTLINE = Outline(
    main=(_SUMMARY, "Failures in a year"),
    annexes=(
        *("Prolonged losses", "Frailty fit", "Frailty by bank", "Frailty by year", "Frailty assumptions used"),
        *("Frailty notes", "Frailty sample", "Frailty by country"),
    ),
    figures=(
        KeyFigure(
            "Deposit insurance fund for a year (VaR)", _SUMMARY, _FUND, "VaR, 1 year", Pick.TOTAL, case="{} confidence"
        ),
        KeyFigure("That fund as a share of loans", _SUMMARY, _FUND, "Share of loans", Pick.TOTAL, case=""),
        KeyFigure("Mean loss in the years beyond it (ES)", _SUMMARY, _FUND, "ES, 1 year", Pick.TOTAL, case=""),
    ),
    charts=(
        (_SUMMARY, "The deposit insurance fund by confidence level"),
        ("Frailty by year", "Fitted and realised loss rates"),
    ),
    example_banks=NAMES,
)
