"""Expected credit losses by IFRS 9's three stages."""

import math

import numpy as np

from xlrisk.models.arrays import Floats


def _lost(matrices: Floats, stage: int, years: float, life: float, rate: float, amortising: bool) -> float:
    """The discounted share of a loan that first reaches stage 3 within `years`. The last matrix holds for ever."""
    alive, total = np.eye(2)[stage], 0.0
    for year in range(math.ceil(years)):
        matrix = matrices[min(year, len(matrices) - 1)]
        owed = 1 - year / life if amortising else 1.0
        total += min(years - year, 1.0) * owed * float(alive @ matrix[:2, 2]) / (1 + rate) ** (year + 1)
        alive = alive @ matrix[:2, :2]
    return total


def staged_provisions(
    loans: Floats, matrices: Floats, lgd: float, maturity: float, rate: float = 0.0, amortising: bool = False
) -> tuple[Floats, Floats]:
    """Loans and provisions by [year, stage], from today to the end of each year of matrices[year, from, to].

    Loans that mature are replaced by like ones, and none is written off.
    """
    amounts, coverage = [loans], []
    for matrix in matrices:
        amounts.append(amounts[-1] @ matrix)
    for year in range(len(amounts)):
        ahead = matrices[min(year, len(matrices) - 1) :]
        horizons = enumerate((min(maturity, 1.0), maturity))
        coverage.append([*(_lost(ahead, stage, years, maturity, rate, amortising) for stage, years in horizons), 1.0])
    return np.array(amounts), lgd * np.array(amounts) * np.array(coverage)
