"""The part of systemic risk from market prices in the report's front page and contents."""

from xlrisk.report.outline import KeyFigure, Outline, Pick
from xlrisk.topics.market.example import NAMES

_SHORTFALL = "Expected shortfall: System"

OUTLINE = Outline(
    main=("Systemic summary", "Crisis indices", "Premium", "Tail risk by bank"),
    annexes=(
        *("Expected shortfall", "Implied assets", "Shortfall by month", "Premium by bank", "Premium inputs"),
        *("Premium by week", "MES by month", "SRISK by month", "CoVaR by month", "Simulated SRISK", "Spillovers"),
        *("Determinants", "Market assumptions used", "Systemic notes", "Market sample", "Crisis backtest"),
        *("Asset risk drivers", "Premium drivers"),
    ),
    figures=(
        KeyFigure("Distress insurance premium, in basis points", "Premium", "", "Premium: In bp", Pick.LAST),
        KeyFigure("The premium at its peak, in basis points", "Premium", "", "Premium: In bp", Pick.HIGHEST),
        KeyFigure("Deposit insurer's expected shortfall", "Expected shortfall", "", _SHORTFALL, Pick.LAST),
        KeyFigure("The expected shortfall at its peak", "Expected shortfall", "", _SHORTFALL, Pick.HIGHEST),
        KeyFigure("Capital lacking in a crisis (SRISK)", "SRISK by month", "", "Sum", Pick.LAST),
    ),
    charts=(
        ("Premium", "The distress insurance premium"),
        ("Crisis indices", "SIV: banks with more than a share of assets fail"),
        ("SRISK by month", "Sum of the banks' SRISK"),
        ("Expected shortfall", "The deposit insurer's expected shortfall"),
    ),
    example_banks=NAMES,
)
