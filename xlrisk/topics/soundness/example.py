"""Five years' accounts that end on the 14 fictional banks' balance sheets, and a fictional credit cycle."""

import math
import random
from collections.abc import Mapping
from typing import Any

from xlrisk.tables.cells import Rows
from xlrisk.topics.banks import example as banks_example
from xlrisk.topics.banks.example import DESCRIPTION, gross_loans, npl_ratio
from xlrisk.topics.soundness.inputs import SoundnessAssumptions

_SEED = 2006
_NPLS = {2021: 0.6, 2022: 0.65, 2023: 0.75, 2024: 1.1, 2025: 1.0}  # against today's ratio
_GROWING = ("tier1", "rwa", "deposits", "liquid_assets", "fx_position", "fx_loans")

THRESHOLDS: Rows = [
    ["indicator", "weight", "threshold_1", "threshold_2", "threshold_3"],
    ["car", 20.0, 0.15, 0.12, 0.08],
    ["net_npl_to_capital", 15.0, 0.1, 0.25, 0.5],
    ["npl_ratio", 20.0, 0.05, 0.1, 0.15],
    ["roa", 15.0, 0.015, 0.005, 0.0],
    ["cost_to_income", 5.0, 0.55, 0.7, 0.85],
    ["liquid_to_assets", 20.0, 0.28, 0.2, 0.15],
    ["fx_to_capital", 5.0, 0.1, 0.2, 0.3],
]


def _year(bank: Mapping[str, Any], year: int, history: Mapping[str, Any], draw: random.Random) -> dict[str, float]:
    """Profit, capital and assets are those of the stress test's sheet Bank history."""
    assets = history["total_assets"]
    size = assets / bank["total_assets"]
    loans, profit = gross_loans(bank) * size, history["roa"] * assets
    npl = loans * npl_ratio(bank) * _NPLS[year]
    margin, other = assets * draw.uniform(0.04, 0.046), assets * draw.uniform(0.012, 0.016)
    losses = min(0.15 * npl, 0.6 * (margin + other - profit))
    return {
        "total_assets": assets,
        "capital": history["capital"],
        **{name: bank[name] * size * (1 + (max(_NPLS) - year) * draw.uniform(-0.01, 0.01)) for name in _GROWING},
        "loans": loans,
        "npl": npl,
        "provisions": bank["provisions"] * size * _NPLS[year] ** 0.8,
        "short_term_liabilities": 0.8 * bank["deposits"] * size,
        "net_interest_income": margin,
        "other_income": other,
        "operating_expenses": margin + other - losses - profit,
        "credit_losses": losses,
        "net_profit": min(profit, 0.75 * profit),
    }


def _credit(draw: random.Random) -> Rows:
    rows: Rows = [["date", "credit_to_gdp"]]
    for quarter in range(104):
        cycle = 4.5 * math.sin((quarter - 22) / 10.5) + draw.uniform(-0.3, 0.3)
        rows.append([f"{2000 + quarter // 4}Q{quarter % 4 + 1}", round((17 + 0.1 * quarter + cycle) / 100, 4)])
    return rows


def tables() -> dict[str, Rows]:
    """The input sheets by name, each with its header row."""
    draw, accounts = random.Random(_SEED), list[list[Any]]()
    header, *rows = banks_example.tables()["Bank history"]
    history = {(row[0], row[1]): dict(zip(map(str, header), row, strict=True)) for row in rows}
    for bank in banks_example.records():
        for year in _NPLS:
            figures = _year(bank, year, history[bank["bank"], f"{year}Q4"], draw)
            accounts += [] if accounts else [["bank", "date", "group", *figures]]
            accounts.append([bank["bank"], f"{year}Q4", bank["group"], *(round(it, 1) for it in figures.values())])
    return {
        "Soundness data": accounts,
        "Warning thresholds": [list(row) for row in THRESHOLDS],
        "Credit to GDP": _credit(draw),
        "Soundness assumptions": SoundnessAssumptions.sheet_rows(unit=DESCRIPTION["unit"]),
    }
