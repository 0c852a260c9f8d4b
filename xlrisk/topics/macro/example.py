"""The fictional system's economy and credit history, from a seeded generator."""

import math
import random
from collections.abc import Mapping
from statistics import NormalDist

from xlrisk.tables.cells import Cell, Rows

ASSUMED: dict[str, Cell] = {"common_factor": "commodity_price", "satellite_method": "auto"}

_SEED = 2026
_QUARTERS, _PANEL_QUARTERS, _HORIZON = 64, 52, 8  # all end, or start after, 2025Q4

# Where each scenario takes GDP growth, inflation and the commodity price's level, within three quarters
_SCENARIOS = {"Baseline": (0.038, 0.052, 1.03), "High inflation": (0.024, 0.125, 1.0), "Slowdown": (-0.04, 0.06, 0.7)}

# The terms of Maino and Tintchev (2012), Table 1, but with a commodity price and without the fiscal balance
_SATELLITES: Rows = [
    ["equation", "variable", "lag", "form", "coefficient", "sign"],
    ["npl_ratio", "npl_ratio", 1.0, "level", None, None],
    ["npl_ratio", "npl_ratio", 2.0, "level", None, None],
    ["npl_ratio", "gdp_growth", 3.0, "level", None, "negative"],
    ["npl_ratio", "inflation", 2.0, "level", None, "positive"],
    ["npl_ratio", "commodity_price", 0.0, "growth", None, "negative"],
    ["credit_growth", "credit_growth", 1.0, "level", None, None],
    ["credit_growth", "gdp_growth", 3.0, "level", None, "positive"],
    ["credit_growth", "inflation", 1.0, "level", None, "negative"],
]


def _date(quarter: int) -> str:
    year, part = divmod(4 * 2026 + quarter - _QUARTERS, 4)
    return f"{year}Q{part + 1}"


def _noise(draw: random.Random, size: float) -> float:
    """Only `random` itself is the same in every version of Python."""
    return NormalDist(0, size).inv_cdf(draw.random())


def _cycle(draw: random.Random, mean: float, persistence: float, size: float) -> list[float]:
    gaps = [0.0]
    for _ in range(_QUARTERS - 1):
        gaps.append(persistence * gaps[-1] + _noise(draw, size))
    return [round(mean + gap, 4) for gap in gaps]


def _scenarios(today: tuple[float, float, float]) -> Rows:
    rows: Rows = [["scenario", "date", "gdp_growth", "inflation", "commodity_price"]]
    for name, (growth, inflation, price) in _SCENARIOS.items():
        for step in range(_HORIZON):
            reached, ends = 1 - 0.45 ** (step + 1), (growth, inflation, price * today[2])
            path = [start + reached * (end - start) for start, end in zip(today, ends, strict=True)]
            rows.append([name, _date(_QUARTERS + step), round(path[0], 4), round(path[1], 4), round(path[2], 2)])
    return rows


def tables(npl_ratios: Mapping[str, float]) -> dict[str, Rows]:
    """The sheets of the macro chain, for banks whose NPL ratios end at `npl_ratios`."""
    draw = random.Random(_SEED)
    growth, inflation = _cycle(draw, 0.038, 0.8, 0.011), _cycle(draw, 0.052, 0.8, 0.011)
    prices = [round(100 * math.exp(gap), 2) for gap in _cycle(draw, 0.0, 0.9, 0.08)]
    strain = _cycle(draw, 0.0, 0.0, 0.002)  # shared by the banks, each to its own degree
    panel: Rows = [["bank", "date", "npl_ratio", "credit_growth"]]
    for name, latest in npl_ratios.items():
        exposure, usual_growth = draw.uniform(0.0, 2.0), draw.uniform(0.09, 0.13)
        npl, credit = [0.0] * 4, [0.0] * 4
        for at in range(4, _QUARTERS):
            activity, dearer = growth[at - 3] - 0.038, prices[at] / prices[at - 4] - 1
            economy = -0.1 * activity + 0.07 * (inflation[at - 2] - 0.052) - 0.006 * dearer
            npl.append(0.55 * npl[-1] + 0.2 * npl[-2] + economy + exposure * strain[at] + _noise(draw, 0.0022))
            credit.append(0.68 * credit[-1] + 0.6 * activity - 0.25 * (inflation[at - 1] - 0.052) + _noise(draw, 0.014))
        for at in range(_QUARTERS - _PANEL_QUARTERS, _QUARTERS):
            ratio = max(latest + npl[at] - npl[-1], 0.002)
            panel.append([name, _date(at), round(ratio, 5), round(usual_growth + credit[at], 4)])
    macro: Rows = [["date", "gdp_growth", "inflation", "commodity_price"]]
    macro += [[_date(at), growth[at], inflation[at], prices[at]] for at in range(_QUARTERS)]
    return {
        "Panel": panel,
        "Macro": macro,
        "Satellites": [list(row) for row in _SATELLITES],
        "Macro scenarios": _scenarios((growth[-1], inflation[-1], prices[-1])),
    }
