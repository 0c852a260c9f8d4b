"""The demo: the stress test's fictional banks, with data for every other method drawn to fit their balance sheets."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from xlrisk.tables.cells import Cell, Grid, Rows
from xlrisk.tables.files import Sheets, as_sheets
from xlrisk.topics.assessment.inputs.given import PREVIOUS
from xlrisk.topics.banks.example import DESCRIPTION, gross_loans, npl_ratio, records
from xlrisk.topics.frailty import example as frailty_example
from xlrisk.topics.frailty.inputs.assumptions import FrailtyAssumptions
from xlrisk.topics.liquidity import example as liquidity_example
from xlrisk.topics.liquidity.inputs.arguments import LiquidityAssumptions
from xlrisk.topics.market import example as market_example
from xlrisk.topics.market.inputs.assumptions import MarketAssumptions
from xlrisk.topics.network.inputs.assumptions import CascadeAssumptions
from xlrisk.topics.soundness import example as soundness_example
from xlrisk.topics.soundness.inputs import SoundnessAssumptions
from xlrisk.topics.stress_test import example as stress_example

LAST_QUARTER = Path(__file__).with_name("last_quarter.json")  # its test makes it again

_SEED = 2025
_Bank = dict[str, Any]
_UNIT = DESCRIPTION["unit"]
_CASCADE_SETTINGS: dict[str, Cell] = {
    "factor": "shares",
    "trigger": "hard",
    "netting": 0.3,
    "fire_sale": 0.8,
    "paths": 20_000,
}


def _market(banks: list[_Bank]) -> dict[str, Rows]:
    """The small banks are not listed. The market marks down the equity of those with bad loans."""
    listed, profiles = [bank for bank in banks if bank["group"] != "Small"], []
    for bank in listed:
        debt, npl = bank["total_assets"] - bank["capital"], npl_ratio(bank)
        cushion = bank["capital"] / debt * (1.2 - 2 * npl)
        start = debt / market_example.DEBT_GROWTH
        profiles.append(market_example.Profile(bank["bank"], bank["group"], start, cushion, 0.028, 0.025 + 0.1 * npl))
    tables = market_example.by_bank(profiles)
    tables["Physical PD"] = market_example.physical_pds(tables["CDS"])
    tables["Crises"] = market_example.crises("Market slump")
    for sheet, column in (("Book assets", "total_assets"), ("Book equity", "capital")):
        tables[sheet][-1][1:] = [bank[column] for bank in listed]
    return tables | {"Market assumptions": MarketAssumptions.sheet_rows(unit=_UNIT, rate=0.02)}


def _frailty(banks: list[_Bank]) -> dict[str, Rows]:
    profiles = {
        bank["bank"]: (gross_loans(bank), bank["capital"] / gross_loans(bank), 0.08 + 0.5 * npl_ratio(bank), 0.55)
        for bank in banks
    }
    history = frailty_example.history(profiles, _SEED)
    for row in history[1:]:
        if row[1] == history[-1][1]:
            loans, capital_ratio, *_ = profiles[row[0]]
            row[3:5] = round(loans, 1), round(capital_ratio, 4)
    settings = FrailtyAssumptions.sheet_rows(unit=_UNIT, model=frailty_example.MODEL)
    return {"Loss history": history, "Frailty assumptions": settings}


def _loadings(banks: list[_Bank]) -> Rows:
    rows: Rows = [["idiosyncratic_vol", "beta_shares", "beta_fx"]]
    for bank in banks:
        assets, npl = bank["total_assets"], npl_ratio(bank)
        risks = (0.015 + 0.05 * npl, 0.07 + 0.35 * npl, (bank["fx_position"] - 0.2 * bank["fx_loans"]) / assets)
        rows.append([round(each, 4) for each in risks])
    return rows


def _cascades() -> dict[str, Rows]:
    return {
        "Factors": [["factor", "drift", "vol"], ["shares", 0.05, 0.22], ["fx", 0.02, 0.12]],
        "Factor correlation": [["factor", "shares", "fx"], ["shares", 1.0, -0.35], ["fx", -0.35, 1.0]],
        "Cascade assumptions": CascadeAssumptions.own_rows(**_CASCADE_SETTINGS),
    }


def tables() -> dict[str, Rows]:
    """The input sheets by name, each with its header row. Banks has the columns of every method."""
    banks = records()
    sheets = stress_example.tables() | _market(banks) | _frailty(banks) | _cascades()
    sheets |= liquidity_example.tables() | soundness_example.tables()
    columns = zip(sheets["Banks"], sheets.pop("Liquidity register"), _loadings(banks), strict=True)
    del sheets["Groups"]
    return sheets | {
        "Banks": [[*row, *register[-2:], *loadings] for row, register, loadings in columns],
        "Liquidity assumptions": LiquidityAssumptions.own_rows(),
        "Soundness assumptions": SoundnessAssumptions.own_rows(),
    }


def _last_quarter() -> Grid:
    return Grid(json.loads(LAST_QUARTER.read_text("utf-8")), PREVIOUS)


def sheets() -> Sheets:
    return as_sheets(tables()) | {PREVIOUS: cache(_last_quarter)}
