"""Twelve fictional banks over 25 years, drawn from the model itself, with one crisis. One bank is too young for a fit
of its own."""

import random
from collections.abc import Mapping
from statistics import NormalDist

from xlrisk.tables.cells import Rows
from xlrisk.topics.frailty.inputs.assumptions import FrailtyAssumptions

_SEED = 2018
_YEARS, _CRISIS, _YOUNGEST_OPENS = range(2001, 2026), 2009, 2019
_NORMAL = NormalDist()

# Loans at the end, the usual capital ratio, rho and delta
_PROFILES = {
    "Ashgrove Union": (48_000, 0.070, 0.12, 0.55),
    "Birchall Commercial": (39_000, 0.060, 0.14, 0.60),
    "Corran Mutual": (27_000, 0.085, 0.10, 0.45),
    "Delverton": (21_000, 0.055, 0.16, 0.50),
    "Elmstead Farmers": (14_000, 0.075, 0.18, 0.20),
    "Farrowgate": (11_000, 0.065, 0.13, 0.65),
    "Glenmoor Credit": (8_500, 0.050, 0.17, 0.40),
    "Harrowby Savings": (6_000, 0.095, 0.09, 0.35),
    "Inchcape Provident": (4_200, 0.080, 0.15, 0.50),
    "Juniper Consumer": (3_100, 0.090, 0.22, 0.25),
    "Kestrel Trade": (2_400, 0.060, 0.14, 0.45),
    "Larkspur Digital": (1_300, 0.110, 0.15, 0.45),
}
NAMES = tuple(_PROFILES)
MODEL = "loss_rate L.loss_rate L.profitability L.gdp"


def history(profiles: Mapping[str, tuple[float, float, float, float]], seed: int = _SEED) -> Rows:
    draw = random.Random(seed)
    factor = {year: -2.6 if year == _CRISIS else draw.gauss(0, 0.85) for year in _YEARS}
    growth = {year: round(0.03 + 0.008 * factor[year] + draw.gauss(0, 0.015), 4) for year in _YEARS}
    rows: Rows = [["bank", "year", "loss_rate", "loans", "capital_ratio", "profitability", "gdp"]]
    for bank, (loans, capital, rho, delta) in profiles.items():
        threshold = -2.2
        for year in range(_YOUNGEST_OPENS, _YEARS.stop) if bank == NAMES[-1] else _YEARS:
            shock = delta**0.5 * factor[year] + (1 - delta) ** 0.5 * draw.gauss()
            probit = (threshold - rho**0.5 * shock) / (1 - rho) ** 0.5
            rate = round(_NORMAL.cdf(probit), 5)
            profit = round(0.11 - 1.5 * rate + draw.gauss(0, 0.03), 4)
            size = round(loans * 1.05 ** (year - _YEARS[-1]) * draw.uniform(0.98, 1.02), 1)
            rows.append([bank, year, rate, size, round(capital + draw.gauss(0, 0.004), 4), profit, growth[year]])
            threshold = -1.2 + 0.35 * probit - 0.6 * profit - 3 * growth[year]
    return rows


def tables() -> dict[str, Rows]:
    """The input sheets by name, each with its header row."""
    return {"Loss history": history(_PROFILES), "Frailty assumptions": FrailtyAssumptions.sheet_rows(model=MODEL)}
