"""The premium of 22 banks, to the error of plain paths (Huang, Zhou and Zhu 2010): python -m benchmarks.dip."""

from functools import partial

import numpy as np
from scipy.special import ndtri

from benchmarks.comparison import Ratio, report, stacked, timed
from benchmarks.equal_error import seconds_to_match
from xlrisk.models.arrays import Floats
from xlrisk.models.dip import distress_premium
from xlrisk.simulation import Estimate

BANKS, LGD, THRESHOLD = 22, 0.63, 0.1
PATHS = 10_000_000  # of the baseline, for about the standard error of xlrisk's default paths
_CHUNK = 2500


def _banks() -> tuple[Floats, Floats, Floats]:
    """Liabilities, PDs near 0.3%, and correlations of 0.6 within eight countries and 0.32 across them."""
    draw, countries = np.random.default_rng(2010), np.arange(BANKS) % 8
    correlation = np.where(countries[:, None] == countries, 0.6, 0.32) + 0.4 * np.eye(BANKS)
    return draw.lognormal(4.7, 0.9, BANKS), draw.lognormal(np.log(0.003), 0.4, BANKS), correlation


def simulate(paths: int, seed: int = 1) -> Estimate:
    liabilities, pd, correlation = _banks()
    return stacked(distress_premium(liabilities, pd, LGD, correlation, THRESHOLD, paths, seed).dip)


def _baseline(paths: int) -> Estimate:
    """Section 2.1 without importance sampling. Only a bank that defaults has its LGD drawn."""
    (liabilities, pd, correlation), draw = _banks(), np.random.default_rng(1)
    root, points, bound = np.linalg.cholesky(correlation).T, ndtri(pd), THRESHOLD * liabilities.sum()
    sums = np.zeros(2)
    for _ in range(paths // _CHUNK):
        path, bank = np.divmod(np.flatnonzero(draw.standard_normal((_CHUNK, BANKS)) @ root < points), BANKS)
        losses = np.bincount(path, liabilities[bank] * draw.triangular(2 * LGD - 1, LGD, 1, len(bank)))
        paid = losses[losses >= bound]
        sums += paid.sum(), paid @ paid
    mean, square = sums / paths
    return Estimate(np.array([mean]), np.sqrt([(square - mean**2) / paths]))


def _compare(paths: int) -> tuple[str, Floats, Floats]:
    work, (expected, slow) = f"DIP, beside {paths:,} plain paths", timed(partial(_baseline, paths))
    print(f"{work}: the premium is {expected.value[0]:.3f} ± {expected.std_error[0]:.3f}")
    return work, slow, seconds_to_match(work, simulate, expected)


def main() -> None:
    report(Ratio(*_compare(PATHS), 30, 200), Ratio(*_compare(PATHS // 10), 30, 200))


if __name__ == "__main__":
    main()
