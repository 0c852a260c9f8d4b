"""The part of the sheets across methods in the report's contents."""

from xlrisk.report.outline import Outline

OUTLINE = Outline(
    main=("Assessment summary", "Heat map", "Since last report"),
    annexes=(
        *("Disagreements", "Rank correlations", "One bank", "Scenarios compared", "Changes by bank"),
        *("Figures by bank", "Last run by bank", "Assessment notes"),
    ),
)
