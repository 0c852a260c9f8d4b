"""The stress test's part in the report's front page and contents."""

from functools import partial

from xlrisk.report.outline import KeyFigure, Outline, Pick
from xlrisk.topics.banks.example import NAMES

_TESTS = partial(KeyFigure, sheet="Summary", table="The starting point and the most severe tests")
_PROJECTED = partial(KeyFigure, sheet="Summary", table="Profit and capital, at each bank's worst point")
_SHORT = "Banks in need of assistance"

OUTLINE = Outline(
    main=(
        *("Summary", "Solvency", "Solvency waterfall", "Capital", "Distribution", "Liquidity", "Contagion network"),
        "Weakest banks",
    ),
    annexes=(
        *("Solvency profit", "Solvency spread", "Contagion", "Satellite models", "Satellite backtest", "Macro results"),
        *("Loss distribution", "CoStress", "Conditional VaR", "Starting point", "CAR by bank", "Losses by bank"),
        *("Needs by bank", "Liquidity by bank", "Solvency by bank", "Macro by bank", "CoStress by bank"),
        *("Reverse tests", "Assumptions used", "Notes", "CoStress in detail", "Concentration"),
    ),
    figures=(
        _TESTS("System CAR before any shock", column="System CAR", row=Pick.TOTAL),
        _PROJECTED("Projected CAR, each bank at its worst", column="CAR", row=Pick.LOWEST),
        _TESTS("System CAR in the most severe test", column="System CAR", row=Pick.FIRST),
        _TESTS("Banks below the minimum in that test", column="Banks below minimum", row=Pick.FIRST),
        _TESTS("Capital needed in that test", column="Capital needed", row=Pick.FIRST),
        _TESTS("Capital needed, as a share of GDP", column="In % of GDP", row=Pick.FIRST),
        KeyFigure("Banks short of liquidity in a deposit run", "Liquidity", "Liquidity", "System", _SHORT, case=""),
    ),
    charts=(
        ("Summary", "The system's capital adequacy ratio against the minimum"),
        ("Solvency", "The system's capital adequacy ratio"),
        ("Liquidity", "Liquidity during the deposit run"),
    ),
    example_banks=NAMES,
)
