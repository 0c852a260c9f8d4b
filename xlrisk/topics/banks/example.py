"""A fictional system of 14 banks, from a seeded generator. Any likeness to a real bank is chance."""

import random
from collections.abc import Mapping
from copy import deepcopy
from typing import Any, NamedTuple

from xlrisk.models.sensitivity import DEFAULT_RATES
from xlrisk.models.sensitivity.banks import HURDLES
from xlrisk.tables.cells import Cell, Rows
from xlrisk.topics.banks.inputs.classes import FIVE_CLASSES

DESCRIPTION: dict[str, Cell] = {
    "title": "Stress test of a fictional banking system",
    "as_of": "December 2025",
    "unit": "LCU million",
    "gdp": 182_000.0,
}
# The live formulas refuse a blank, and read 0 as no hurdle
NO_HURDLES: dict[str, Cell] = dict.fromkeys(HURDLES[1:], 0.0)
_SEED = 2012


class _Profile(NamedTuple):
    name: str
    group: str
    assets: float
    car: float
    npl_ratio: float
    coverage: float  # provisions held over those required
    liquid: float  # liquid assets over deposits


_PROFILES = (
    _Profile("Alder Bank", "Large", 28400, 0.162, 0.055, 1.04, 0.42),
    _Profile("Birch Bank", "Large", 21900, 0.148, 0.075, 0.88, 0.37),
    _Profile("Cedar Bank", "Large", 15300, 0.134, 0.105, 0.78, 0.33),
    _Profile("Dogwood Bank", "Medium", 7800, 0.152, 0.065, 0.95, 0.35),
    _Profile("Elm Bank", "Medium", 6400, 0.112, 0.155, 0.62, 0.22),
    _Profile("Fir Bank", "Medium", 5500, 0.171, 0.045, 1.10, 0.40),
    _Profile("Ginkgo Bank", "Medium", 4300, 0.121, 0.135, 0.70, 0.26),
    _Profile("Hazel Bank", "Medium", 3600, 0.139, 0.095, 0.85, 0.31),
    _Profile("Ironwood Bank", "Small", 1650, 0.104, 0.205, 0.55, 0.17),
    _Profile("Juniper Bank", "Small", 1380, 0.226, 0.050, 1.05, 0.55),
    _Profile("Kauri Bank", "Small", 1120, 0.128, 0.115, 0.80, 0.34),
    _Profile("Larch Bank", "Small", 890, 0.284, 0.035, 1.15, 0.68),
    _Profile("Maple Bank", "Small", 720, 0.118, 0.165, 0.72, 0.30),
    _Profile("Nutmeg Bank", "Small", 540, 0.196, 0.070, 0.98, 0.48),
)
NAMES = tuple(profile.name for profile in _PROFILES)

_SECTORS = {"Agriculture": 0.08, "Construction": 0.17, "Manufacturing": 0.19, "Mining": 0.10, "Trade": 0.21}
# Small banks that place much of their money with a weak one, so that contagion has later rounds.
_LARGE_CLAIMS = {
    ("Hazel Bank", "Elm Bank"): 0.125,
    ("Hazel Bank", "Ginkgo Bank"): 0.06,
    ("Nutmeg Bank", "Hazel Bank"): 0.27,
}


# It names no bank, and so can outlive the example in a user's workbook
MIGRATION: Rows = [
    ["from \\ to", "performing", "past_due", "substandard", "doubtful", "loss"],
    ["performing", 0.88, 0.06, 0.04, 0.015, 0.005],
    ["past_due", 0.10, 0.50, 0.28, 0.08, 0.04],
    ["substandard", 0.0, 0.05, 0.55, 0.28, 0.12],
    ["doubtful", 0.0, 0.0, 0.03, 0.57, 0.40],
    ["loss", 0.0, 0.0, 0.0, 0.0, 1.0],
]


def _banks(draw: random.Random) -> list[dict[str, float]]:
    banks = []
    for profile in _PROFILES:
        assets = profile.assets
        gross, rwa, deposits = (assets * draw.uniform(*span) for span in ((0.52, 0.62), (0.62, 0.72), (0.66, 0.76)))
        npl = gross * profile.npl_ratio
        loans = {"past_due": gross * draw.uniform(0.03, 0.06)}
        loans |= {
            name: npl * share * draw.uniform(0.85, 1.15)
            for name, share in (("substandard", 0.4), ("doubtful", 0.3), ("loss", 0.3))
        }
        loans = {"performing": gross - sum(loans.values())} | loans
        figures = {
            "total_assets": assets,
            "capital": profile.car * rwa,
            "tier1": profile.car * rwa * draw.uniform(0.76, 0.92),
            "rwa": rwa,
            **loans,
            "provisions": profile.coverage * sum(DEFAULT_RATES[name] * amount for name, amount in loans.items()),
            "fx_position": profile.car * rwa * draw.uniform(-0.18, 0.24),
            "fx_loans": gross * draw.uniform(0.12, 0.38),
            "bonds": assets * draw.uniform(0.08, 0.15),
            "duration": draw.uniform(1.5, 4.0),
            "deposits": deposits,
            "liquid_assets": deposits * profile.liquid,
        }
        banks.append({name: round(float(value), 1) for name, value in figures.items()})
    return banks


def _history(draw: random.Random, banks: list[dict[str, float]]) -> Rows:
    rows: Rows = [["bank", "date", "roa", "capital", "total_assets"]]
    for profile, bank in zip(_PROFILES, banks, strict=True):
        for quarter in range(20):
            size, slump = 1.015 ** (quarter - 19), max(0.0, 1 - abs(quarter - 15) / 4)
            roa = 0.021 - profile.npl_ratio * (0.06 + 0.14 * slump) + draw.uniform(-0.004, 0.004)
            capital = bank["capital"] * size * (1 + 0.003 * (19 - quarter))
            date = f"{2021 + quarter // 4}Q{quarter % 4 + 1}"
            rows.append([profile.name, date, round(roa, 4), round(capital, 1), round(bank["total_assets"] * size, 1)])
    return rows


def _claim(draw: random.Random, lender: _Profile, borrower: _Profile) -> float:
    linked = lender != borrower and draw.random() < 0.45
    usual = min(lender.assets, borrower.assets) * draw.uniform(0.004, 0.025) if linked else 0.0
    return round(lender.assets * _LARGE_CLAIMS.get((lender.name, borrower.name), 0.0) or usual, 1)


def tables() -> dict[str, Rows]:
    """The input sheets by name, each with its header row."""
    draw = random.Random(_SEED)
    banks = _banks(draw)
    sheets: dict[str, Rows] = {
        "Banks": [["bank", "group", *banks[0]]],
        "Sectors": [["bank", *_SECTORS]],
        "Loans": [["bank", "borrower", "exposure", "class"]],
        "Migration": deepcopy(MIGRATION),
        "Gaps": [["bank", "0-3m", "3-6m", "6-12m", "1-5y", "over 5y"]],
        "Interbank": [["lender \\ borrower", *NAMES]],
        "Bank history": _history(draw, banks),
        "Rates": [["class", "rate", "npl"]],
    }
    for name, rate in DEFAULT_RATES.items():
        sheets["Rates"].append([name, rate, "no" if name == "performing" else "yes"])
    for profile, bank in zip(_PROFILES, banks, strict=True):
        name = profile.name
        sheets["Banks"].append([name, profile.group, *bank.values()])
        sheets["Sectors"].append(
            [name, *(round(bank["performing"] * share * draw.uniform(0.5, 1.3), 1) for share in _SECTORS.values())]
        )
        spans = ((-0.12, 0.0), (-0.02, 0.05), (0.02, 0.08), (0.03, 0.08), (0.01, 0.04))
        sheets["Gaps"].append([name, *(round(profile.assets * draw.uniform(*span), 1) for span in spans)])
        sheets["Interbank"].append([name, *(_claim(draw, profile, borrower) for borrower in _PROFILES)])
        for number, letter in enumerate("ABCDEB"):
            exposure = round(bank["capital"] * draw.uniform(0.16, 0.24) * 0.8**number, 1)
            is_late = number == 3
            sheets["Loans"].append(
                [
                    name,
                    f"Borrower {name[0]}{letter}",
                    min(exposure, bank["past_due"]) if is_late else exposure,
                    "past_due" if is_late else "performing",
                ]
            )
    return sheets


def records() -> list[dict[str, Any]]:
    """The sheet Banks, by column name, for the examples that are drawn to fit it."""
    header, *rows = tables()["Banks"]
    return [dict(zip(map(str, header), row, strict=True)) for row in rows]


def gross_loans(bank: Mapping[str, float]) -> float:
    return sum(bank[name] for name in FIVE_CLASSES)


def npl_ratio(bank: Mapping[str, float]) -> float:
    return sum(bank[name] for name in FIVE_CLASSES[2:]) / gross_loans(bank)
