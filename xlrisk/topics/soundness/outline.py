"""The part of the soundness indicators in the report's front page and contents."""

from xlrisk.report.outline import KeyFigure, Outline, Pick
from xlrisk.report.public import Own
from xlrisk.topics.banks.example import NAMES

_SUMMARY, _GAP = "Soundness summary", "Credit gap"
_INDICATORS = {
    "NPLs to gross loans": "NPLs to gross loans",
    Own("Capital to risk-weighted assets"): "Regulatory capital to risk-weighted assets",  # it may rest on stand-ins
    "Return on assets": "Return on assets",
}

OUTLINE = Outline(
    main=(_SUMMARY, "Early warning", _GAP),
    annexes=(
        *("Indicators over time", "Indicators by bank", "Indicator definitions", "Soundness assumptions used"),
        "Soundness notes",
    ),
    figures=(
        *(
            KeyFigure(label, _SUMMARY, "Financial soundness indicators", "System", row, case="")
            for label, row in _INDICATORS.items()
        ),
        KeyFigure("Credit-to-GDP gap", _GAP, "By quarter", "Gap", Pick.LAST),
    ),
    charts=((_GAP, "The gap and the buffer guide"), (_GAP, "Credit to GDP and its trend")),
    example_banks=NAMES,
)
