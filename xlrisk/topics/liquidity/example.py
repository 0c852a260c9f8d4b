"""Liquidity and repricing returns drawn to fit the 14 fictional banks' balance sheets."""

import random
from collections.abc import Iterator, Mapping
from copy import deepcopy
from typing import Any

from xlrisk.tables.cells import Cell, Rows
from xlrisk.topics.banks.example import DESCRIPTION, gross_loans, npl_ratio, records
from xlrisk.topics.liquidity.inputs import standards
from xlrisk.topics.liquidity.inputs.arguments import LiquidityAssumptions

_SEED = 2019
_Bank = Mapping[str, Any]
_Amounts = dict[str, float]
_BUCKETS = {"1-7d": 0.06, "8-30d": 0.14, "31-90d": 0.22, "91-180d": 0.2, "181-360d": 0.23, "over 1y": 0.15}
_REPRICING = ("overnight", "0-3m", "3-6m", "6-12m", "1-3y", "3-5y", "5-10y")
_CURVES = {"LCU": (0.0612, 0.0647, 0.0708, 0.0731), "USD": (0.0391, 0.0377, 0.0386, 0.0414)}


def _items(bank: _Bank, draw: random.Random) -> _Amounts:
    """The balance sheet by the LCR's items. Large banks have more of the stable deposits."""
    liquid, deposits, bonds = bank["liquid_assets"], bank["deposits"], min(bank["bonds"], 0.7 * bank["liquid_assets"])
    retail = deposits * (0.62 if bank["group"] == "Large" else 0.5) * draw.uniform(0.9, 1.1)
    borrowed = bank["total_assets"] - deposits - bank["capital"]
    return {
        "cash_and_reserves": 0.6 * (liquid - bonds),
        "level_1": 0.7 * bonds,
        "level_2a": 0.2 * bonds,
        "level_2b_other": 0.1 * bonds,
        "retail_stable": 0.55 * retail,
        "retail_less_stable": 0.45 * retail,
        "operational": 0.45 * (deposits - retail),
        "corporate_uninsured": 0.55 * (deposits - retail) * 0.6,
        "financial": borrowed * draw.uniform(0.1, 0.2),
        "undrawn_corporate_credit": gross_loans(bank) * draw.uniform(0.08, 0.16),
        "inflow_non_financial_wholesale": bank["performing"] * 0.04,
        "inflow_financial": 0.4 * (liquid - bonds),
    }


def _funding(bank: _Bank, items: _Amounts) -> _Amounts:
    borrowed = bank["total_assets"] - bank["deposits"] - bank["capital"]
    npl = gross_loans(bank) * npl_ratio(bank)
    good = gross_loans(bank) - npl
    assets = {name: items[name] for name in ("cash_and_reserves", "level_1", "level_2a")} | {
        "level_2b": items["level_2b_other"],
        "financial_loans_under_6m_other": items["inflow_financial"],
        "non_financial_loans_under_1y": 0.35 * good,
        "other_performing_loans_1y_or_more": 0.65 * good,
        "non_performing_loans": max(npl - bank["provisions"], 0),
    }
    return {
        "capital": bank["capital"],
        "funding_1y_or_more": 0.45 * borrowed,
        **{name: items[name] for name in ("retail_stable", "retail_less_stable", "operational")},
        "corporate_under_1y": items["corporate_uninsured"] / 0.6,
        "financial_under_6m": 0.55 * borrowed,
        **assets,
        "other_assets": max(bank["total_assets"] - sum(assets.values()), 0),
        "undrawn_facilities": items["undrawn_corporate_credit"],
    }


def _by_currency(bank: _Bank, amounts: _Amounts, draw: random.Random) -> Iterator[list[Cell]]:
    shares = [bank["fx_loans"] / gross_loans(bank) * draw.uniform(0.6, 1.2) for _ in amounts]
    for currency, parts in (("LCU", [1 - share for share in shares]), ("USD", shares)):
        yield [bank["bank"], currency, *(round(it * part, 1) for it, part in zip(amounts.values(), parts, strict=True))]


def _ladder(bank: _Bank, items: _Amounts) -> Iterator[list[Cell]]:
    corporate = items["corporate_uninsured"] / 0.6
    stocks = {name: items[name] for name in ("cash_and_reserves", "level_1", "level_2a")} | {
        "level_2b": items["level_2b_other"],
        "central_bank_collateral": 0.1 * bank["performing"],
        "retail_stable_sight": 0.6 * items["retail_stable"],
        "retail_other_sight": 0.5 * items["retail_less_stable"],
        "operational_sight": items["operational"],
        "corporate_sight": 0.4 * corporate,
        "credit_facilities": items["undrawn_corporate_credit"],
    }
    flows = {
        "retail_stable_term": 0.4 * items["retail_stable"],
        "retail_other_term": 0.5 * items["retail_less_stable"],
        "corporate_term": 0.6 * corporate,
        "financial_term": 2.5 * items["financial"],
        "loans": 0.45 * bank["performing"],
    }
    for item, amount in stocks.items():
        yield [bank["bank"], item, round(amount, 1), *[None] * len(_BUCKETS)]
    for item, amount in flows.items():
        yield [bank["bank"], item, None, *(round(amount * share, 1) for share in _BUCKETS.values())]
    yield [bank["bank"], "financial_loans", None, round(items["inflow_financial"], 1), *[0.0] * (len(_BUCKETS) - 1)]


def _repricing(bank: _Bank, draw: random.Random) -> Iterator[list[Cell]]:
    """Banks with long bonds also lend long at fixed rates."""
    foreign, long = bank["fx_loans"] / gross_loans(bank), bank["duration"] / 4
    for currency, part in (("LCU", 1 - foreign), ("USD", foreign)):
        shape = (-0.1, -0.03, 0.01, 0.04, 0.05, 0.07 * long, 0.06 * long**2)
        size = part * bank["total_assets"]
        yield [bank["bank"], currency, *(round(size * share * draw.uniform(0.6, 1.4), 1) for share in shape)]


def tables() -> dict[str, Rows]:
    """The input sheets by name, each with its header row."""
    draw = random.Random(_SEED)
    copied = ("bank", "group", "total_assets", "capital", "tier1", "rwa", "deposits", "liquid_assets")
    register: Rows = [[*copied, "bonds_Government", "bonds_Corporate"]]
    ladder: Rows = [["bank", "item", "stock", *_BUCKETS]]
    depositors: Rows = [["bank", "depositor", "amount"]]
    flows: Rows = [["bank", "currency", *_REPRICING]]
    lcr: Rows = []
    nsfr: Rows = []
    for bank in records():
        items = _items(bank, draw)
        bonds = (items["level_1"], items["level_2a"] + items["level_2b_other"])
        register.append([*(bank[name] for name in copied), *(round(amount, 1) for amount in bonds)])
        for rows, amounts in ((lcr, items), (nsfr, _funding(bank, items))):
            rows += [] if rows else [["bank", "currency", *amounts]]
            rows += _by_currency(bank, amounts, draw)
        ladder += _ladder(bank, items)
        flows += _repricing(bank, draw)
        largest = bank["deposits"] * {"Large": 0.025, "Medium": 0.05, "Small": 0.07}[bank["group"]]
        for at, letter in enumerate("ABCDEF"):
            amount = round(largest * 0.75**at * draw.uniform(0.85, 1.15), 1)
            depositors.append([bank["bank"], f"Depositor {bank['bank'][0]}{letter}", amount])
    curve: Rows = [["currency", "time", "rate"]]
    for currency, rates in _CURVES.items():
        curve += ([currency, time, rate] for time, rate in zip((0.25, 1.0, 5.0, 10.0), rates, strict=True))
    return {
        "Liquidity register": register,
        "LCR positions": lcr,
        "LCR factors": deepcopy(standards.LCR),
        "NSFR positions": nsfr,
        "NSFR factors": deepcopy(standards.NSFR),
        "Maturity ladder": ladder,
        "Ladder factors": deepcopy(standards.LADDER),
        "Largest depositors": depositors,
        "Bond markets": [
            ["market", "volatility", "daily_volume"],
            ["Government", 0.0043, 215.0],
            ["Corporate", 0.0061, 34.0],
        ],
        "Repricing flows": flows,
        "Yield curve": curve,
        "Shock sizes": [["currency", "parallel_bp", "short_bp", "long_bp"], ["LCU", 300.0, 400.0, 225.0]],
        "Liquidity assumptions": LiquidityAssumptions.sheet_rows(unit=DESCRIPTION["unit"], gdp=DESCRIPTION["gdp"]),
    }
