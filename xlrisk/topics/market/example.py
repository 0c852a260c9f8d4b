"""A fictional market in eight banks over four years, from a seeded generator.

Asset values follow Merton's model, with a common factor, a factor for each group and a crisis in the third year. One
bank lists late and one fails.
"""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import NormalDist

from xlrisk.tables.cells import Cell, Rows
from xlrisk.topics.market.inputs.assumptions import MarketAssumptions

_SEED = 2005
_FIRST, _LAST = date(2021, 12, 31), date(2025, 12, 31)
_CRISIS = (date(2024, 8, 1), date(2025, 1, 31))
_DAYS_IN_YEAR = 261
_CALENDAR = [_FIRST + timedelta(count) for count in range((_LAST - _FIRST).days + 1)]
_MONTHS = [day for day in _CALENDAR if (day + timedelta(1)).day == 1]
_GROWTH = 0.03  # of debt, in a year
DEBT_GROWTH = math.exp(_GROWTH * (_LAST - _FIRST).days / 365)
_normal = NormalDist().cdf


@dataclass(frozen=True)
class Profile:
    """cushion: assets over debt at the start, less 1. crisis_loss: the share of assets that the crisis takes."""

    name: str
    group: str
    debt: float
    cushion: float
    vol: float
    crisis_loss: float
    first: date = _FIRST
    last: date = _LAST


_PROFILES = (
    Profile("Arden National", "Universal", 92_000, 0.105, 0.026, 0.040),
    Profile("Brightwater", "Universal", 71_000, 0.090, 0.028, 0.045),
    Profile("Calloway Trust", "Universal", 54_000, 0.115, 0.030, 0.035),
    Profile("Dunmore Savings", "Regional", 23_000, 0.110, 0.027, 0.030),
    Profile("Eastmere", "Regional", 17_000, 0.095, 0.029, 0.040),
    Profile("Foxglove Direct", "Regional", 8_000, 0.140, 0.035, 0.030, first=date(2022, 6, 1)),
    Profile("Greystone Homes", "Mortgage", 31_000, 0.080, 0.024, 0.050),
    Profile("Halcyon Mortgage", "Mortgage", 14_000, 0.070, 0.026, 0.160, last=date(2024, 11, 15)),
)
NAMES = tuple(profile.name for profile in _PROFILES)


def _equity(leverage: float, vol: float) -> float:
    """For each unit of debt, at this ratio of assets to debt."""
    d = math.log(leverage) / vol + vol / 2
    return leverage * _normal(d) - _normal(d - vol)


def _debt(profile: Profile, day: date) -> float:
    return profile.debt * math.exp(_GROWTH * (day - _FIRST).days / 365)


def _market(draw: random.Random, profiles: Sequence[Profile], days: list[date]) -> dict[str, Rows]:
    names, groups = [each.name for each in profiles], dict.fromkeys(each.group for each in profiles)
    sheets: dict[str, Rows] = {name: [["date", *names]] for name in ("Market caps", "Prices", "CDS")}
    sheets["State variables"] = [["date", "credit_spread", "funding_spread"]]
    cushions, fear = {profile: math.log1p(profile.cushion) for profile in profiles}, 0.0
    for day in days:
        in_crisis = _CRISIS[0] <= day <= _CRISIS[1]
        fear += 0.04 * (in_crisis - fear) + 0.01 * draw.gauss()
        common, by_group = draw.gauss(), {group: draw.gauss() for group in groups}
        weight = min(max(0.4 + 0.35 * fear, 0.2), 0.75)
        for rows in (sheets[name] for name in ("Market caps", "Prices", "CDS")):
            rows.append([day.isoformat()])
        for profile, cushion in cushions.items():
            shock = weight**0.5 * common + 0.15**0.5 * by_group[profile.group] + (0.85 - weight) ** 0.5 * draw.gauss()
            pull = -2 * profile.crisis_loss if in_crisis else 1.8 * (math.log1p(profile.cushion) - cushion)
            cushion += pull / _DAYS_IN_YEAR + profile.vol * (1 + 0.7 * fear) * shock / _DAYS_IN_YEAR**0.5
            cushions[profile] = cushion
            value = _equity(math.exp(cushion), profile.vol) * _debt(profile, day)
            spread = (25 + 60 * max(fear, 0) + 900 * _normal(-cushion / profile.vol / 1.8)) * draw.uniform(0.98, 1.02)
            figures = {"Market caps": round(value, 1), "Prices": round(400 * value / profile.debt, 2)}
            for name, figure in (figures | {"CDS": round(spread, 1)}).items():
                sheets[name][-1].append(figure if profile.first <= day <= profile.last else None)
        if day.weekday() == 4:
            spreads = (round(base + scale * fear + draw.gauss(0, 0.05), 2) for base, scale in ((0.9, 2), (0.3, 1)))
            sheets["State variables"].append([day.isoformat(), *spreads])
    return sheets


def _physical_pds(spreads: list[Cell]) -> list[Cell]:
    """Well under the risk-neutral PDs, and less so for a bank in trouble."""
    return [round(cell / 6000 * cell / (cell + 600), 5) if isinstance(cell, float) else cell for cell in spreads]


def physical_pds(cds: Rows) -> Rows:
    return [list(cds[0]), *map(_physical_pds, cds[1::21])]


def _books(draw: random.Random, profiles: Sequence[Profile], quarters: list[date]) -> dict[str, Rows]:
    names = [each.name for each in profiles]
    sheets: dict[str, Rows] = {name: [["date", *names]] for name in ("Book assets", "Book equity")}
    for day in quarters:
        assets: list[Cell] = [f"{day.year}Q{day.month // 3}"]
        equities = list(assets)
        for profile in profiles:
            kept = 0.8 * profile.cushion - 0.3 * profile.crisis_loss * (day > _CRISIS[0])
            equity = _debt(profile, day) * kept * draw.uniform(0.97, 1.03)
            assets.append(round(_debt(profile, day) + equity, 1) if day <= profile.last else None)
            equities.append(round(equity, 1) if day <= profile.last else None)
        sheets["Book assets"].append(assets)
        sheets["Book equity"].append(equities)
    return sheets


def by_bank(profiles: Sequence[Profile], draw: random.Random | None = None) -> dict[str, Rows]:
    """Quotes, books and groups for these banks, and the state variables that go with them."""
    draw = draw or random.Random(_SEED + 1)
    sheets = _market(draw, profiles, [day for day in _CALENDAR if day.weekday() < 5])
    sheets |= _books(draw, profiles, [day for day in _MONTHS if day.month % 3 == 0])
    sheets["Groups"] = [["bank", "group"]]
    for profile in profiles:
        sheets["Groups"].append([profile.name, profile.group])
    return sheets


def crises(name: str) -> Rows:
    return [["name", "start", "end"], [name, *map(date.isoformat, _CRISIS)]]


def tables() -> dict[str, Rows]:
    """The input sheets by name, each with its header row."""
    draw = random.Random(_SEED)
    sheets = by_bank(_PROFILES, draw)
    sheets["Risk-free"], sheets["Recovery"] = [["date", "rate"]], [["date", "recovery"]]
    for count, day in enumerate(_MONTHS):
        sheets["Risk-free"].append([day.isoformat(), round(min(-0.005 + 0.002 * count, 0.03), 4)])
        dip = 0.04 * math.exp(-(((day - _CRISIS[1]).days / 200) ** 2))
        sheets["Recovery"].append([day.isoformat(), round(0.4 - dip + draw.gauss(0, 0.005), 3)])
    sheets["Physical PD"] = physical_pds(sheets["CDS"])
    sheets["Crises"] = crises("Housing slump")
    sheets["Market assumptions"] = MarketAssumptions.sheet_rows()
    return sheets


def snapshot() -> dict[str, Rows]:
    """The template's tables for one date, which only its live formulas read."""
    banks: Rows = [["bank", "assets", "debt", "asset_vol", "liabilities", "pd", "lgd"]]
    matrix: Rows = [["bank", *NAMES]]
    for each in _PROFILES:
        cushion = each.cushion - 0.3 * each.crisis_loss
        pd = round(0.004 + 0.15 * _normal(-cushion / each.vol / 1.8), 4)
        banks.append([each.name, round(each.debt * (1 + cushion), 1), each.debt, 1.5 * each.vol, each.debt, pd, 0.6])
        matrix.append([each.name, *(1 if it == each else 0.55 if it.group == each.group else 0.4 for it in _PROFILES)])
    return {"Snapshot": banks, "Correlation": matrix}
