"""The part of cascading defaults in the report's front page and contents."""

from functools import partial

from xlrisk.report.outline import KeyFigure, Outline, Pick
from xlrisk.topics.network.example import NAMES

_SUMMARY = "Cascade summary"
_SIMULATED = partial(KeyFigure, sheet=_SUMMARY, table="Exposure and fragility", row=Pick.TOTAL, case="")

OUTLINE = Outline(
    main=(_SUMMARY, "Important banks"),
    annexes=(
        *("Interbank network", "By shock", "By systematic share", "By netting", "Factors and loadings"),
        *("Clearing", "Cascade assumptions used", "Cascade notes", "Links and jumps", "Cascades over time"),
    ),
    figures=(
        _SIMULATED("Banks expected to default in a cascade", column="Expected share of banks in default: Fragility"),
        _SIMULATED("Their creditors' expected loss", column="Expected loss of creditors: Exposure"),
        KeyFigure("Most banks that one default brings down", "Clearing", "", "Further defaults", Pick.HIGHEST),
    ),
    charts=((_SUMMARY, "Exposure by cause"), (_SUMMARY, "Fragility by cause")),
    example_banks=NAMES,
)
