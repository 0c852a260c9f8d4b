"""Last year's income and the bonds of the fictional banks, and the markets in their scenarios."""

import random
from collections.abc import Mapping

from xlrisk.tables.cells import Rows
from xlrisk.topics.banks import example as banks
from xlrisk.topics.solvency.inputs.paths import AMOUNTS, CHANGES, FLOWS

_SEED = 2021
# Where each scenario takes interest rates, the price of foreign currency and the sovereign spread
_MARKETS = {"Baseline": (0.0, 0.0, 0.0), "High inflation": (0.04, 0.1, 0.0), "Slowdown": (0.0, 0.25, 0.03)}


def _figures(draw: random.Random, bank: Mapping[str, float]) -> dict[str, float]:
    assets, bonds, weakness = bank["total_assets"], bank["bonds"], banks.npl_ratio(bank)
    return {
        "net_interest_income": assets * draw.uniform(0.036, 0.042) * (1 - weakness),
        "other_income": assets * draw.uniform(0.010, 0.014),
        "operating_expenses": assets * draw.uniform(0.023, 0.027),
        "credit_losses": banks.gross_loans(bank) * (0.004 + 0.1 * weakness),
        "bonds_trading": bonds * 0.2,
        "bonds_fvoci": bonds * 0.5,
        "bonds_amortised": bonds * 0.3,
        "sovereign_bonds": bonds * draw.uniform(0.7, 0.95),
    }


def tables(register: Rows, scenarios: Rows) -> dict[str, Rows]:
    """The sheets Banks and Macro scenarios with further columns, and the optional sheets with their headers."""
    draw = random.Random(_SEED)
    figures = [_figures(draw, bank) for bank in banks.records()]
    more = ([round(value, 1) for value in each.values()] for each in figures)
    paths: Rows = [[*scenarios[0], "rate_change", "fx_change", "spread_change"]]
    for row in scenarios[1:]:
        reached = 1 - 0.45 ** (1 + sum(earlier[0] == row[0] for earlier in paths))
        paths.append([*row, *(round(reached * end, 4) for end in _MARKETS[str(row[0])])])
    return {
        "Banks": [[*register[0], *figures[0]], *([*row, *own] for row, own in zip(register[1:], more, strict=True))],
        "Macro scenarios": paths,
        "Projections": [["scenario", "bank", "year", *CHANGES, *AMOUNTS]],
        "Flows": [["bank", "scenario", "period", *FLOWS]],
        "IRB exposures": [["bank", "class", "exposure", "pd", "lgd", "maturity", "sales"]],
    }
