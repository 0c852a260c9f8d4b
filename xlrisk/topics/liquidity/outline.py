"""The part of liquidity and interest rate risk in the report's front page and contents."""

from functools import partial

from xlrisk.report.outline import KeyFigure, Outline, Pick
from xlrisk.topics.banks.example import NAMES

_RATIO = partial(KeyFigure, table="System and groups", column="Ratio: System", row=Pick.FIRST, case="Scenario: {}")
_NEED = partial(KeyFigure, sheet="Liquidity summary", table="Liquidity needed", row=Pick.HIGHEST)

OUTLINE = Outline(
    main=("Liquidity summary", "Liquidity coverage", "Cash-flow test", "Interest rate risk"),
    annexes=(
        *("LCR in detail", "LCR by currency", "Stable funding", "NSFR by currency", "Cash flow by bank"),
        *("Depositor run", "Cost to capital", "Liquidity factors used", "Liquidity assumptions used"),
        "Liquidity notes",
    ),
    figures=(
        _RATIO("System liquidity coverage ratio (LCR)", "Liquidity coverage"),
        _RATIO("System net stable funding ratio (NSFR)", "Stable funding"),
        _NEED("Most banks short in one liquidity test", column="Banks: Short"),
        _NEED("Most needed in one liquidity test", column="Needed: Amount"),
    ),
    charts=(
        ("Liquidity coverage", "The system's LCR by scenario"),
        ("Cash-flow test", "The system's balance by bucket"),
        ("Interest rate risk", "The system's gain under each shock"),
    ),
    example_banks=NAMES,
)
