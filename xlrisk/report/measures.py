"""A report's figures by bank, which the full assessment sets beside those of other reports."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from enum import Enum

from xlrisk.report.formats import Format


class Question(Enum):
    """Measures are ranked against each other only if they answer the same one."""

    VULNERABILITY = "Vulnerability"
    IMPORTANCE = "Systemic importance"


def by_name(banks: Iterable[str], values: Iterable[float]) -> dict[str, float]:
    return dict(zip(banks, map(float, values), strict=True))


@dataclass(frozen=True, eq=False)
class Measure:
    """name: later reports find the measure by it, so it holds no date or setting.
    question: None for a figure that is not ranked.
    values: NaN for a bank without one, and −inf for a CAR that is undefined because losses exceed RWA.
    unclear: the banks whose simulated or estimated figure cannot be told from 0.
    """

    name: str
    question: Question | None
    meaning: str
    format: Format
    values: Mapping[str, float]
    system: float = math.nan
    low_is_bad: bool = False
    unclear: Collection[str] = ()


@dataclass(frozen=True, eq=False)
class Scenario:
    """`car` is as a measure's values. `shortfall` is the capital that each bank needs to meet the minimum."""

    name: str
    meaning: str
    car: Mapping[str, float]
    shortfall: Mapping[str, float]
    system_car: float
    is_system_below: bool


@dataclass(frozen=True)
class Figures:
    """`method` is the exercise in a word or two, and `unit` that of its amounts.

    below_after_a_shock: how many banks are below the minimum after any single shock, compared as a scenario or not.
    caveats: a few words each, for every sheet that shows these figures.
    breach_note: what a breach is, where banks have other hurdles than `minimum`, which is then the system's.
    """

    method: str
    measures: tuple[Measure, ...]
    unit: str | None = None
    as_of: str | None = None
    scenarios: tuple[Scenario, ...] = ()
    minimum: float = 0.0
    below_after_a_shock: int = 0
    caveats: tuple[str, ...] = ()
    breach_note: str = ""
