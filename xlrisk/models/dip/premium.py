"""The premium at one date, and who accounts for it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel, hyp1f1, ndtr, ndtri

from xlrisk.lazy import lazy
from xlrisk.models.arrays import Flags, Floats, checked, length_of, positive, ratio
from xlrisk.models.correlation import checked_correlation
from xlrisk.models.joint_failures import distress_losses, failure_given_failure
from xlrisk.simulation import DEFAULT_PATHS, DEFAULT_SEED, Estimate, Tally


def cds_pd(spread: ArrayLike, lgd: ArrayLike, rate: ArrayLike = 0.0, tenor: float = 5.0) -> Floats:
    """Equation 1: the one-year risk-neutral PD behind a CDS spread, given as a fraction. `rate` may be 0 or less."""
    shape = np.shape(spread)
    spread, lgd = checked("spread", spread, shape, low=0), checked("lgd", positive("lgd", lgd, shape), shape, high=1)
    years = positive("tenor", tenor, ())
    discount = -checked("rate", rate, shape, -1, 1) * years
    a, b = years * exprel(discount), years**2 / 2 * hyp1f1(2, 3, discount)
    return np.asarray(np.minimum(a * spread / (a * lgd + b * spread), 1))


@dataclass(frozen=True, eq=False)
class Premium:
    """In the unit of the liabilities. `mean_losses` is each bank's expected loss if it fails."""

    tally: Tally
    points: Floats
    correlation: Floats
    mean_losses: Floats
    is_possible: bool

    def of(self, members: Flags) -> Estimate:
        """The contribution of each set of banks (sets × banks)."""

        def share(mean: Mapping[str, Floats]) -> Floats:
            return np.asarray((members * mean["losses"]).sum(axis=-1) / mean["weight"])

        found = self.tally.estimate(share)
        return Estimate(found.value, np.maximum(found.std_error, (members * self._unseen).max(axis=-1)))

    @lazy
    def _unseen(self) -> Floats:
        """What one more crisis with a bank in it would add, within its expected loss. Paths on which a bank hardly
        ever fails do not show this in their spread."""
        chance, sums = self.distress_probability, self.tally.sums
        one_crisis = np.nan_to_num(ratio(chance.std_error**2, chance.value))
        room = ndtr(self.points) * self.mean_losses - sums["losses"].sum(axis=0) / sums["weight"].sum()
        return np.asarray(np.minimum(one_crisis * self.mean_losses, room))

    @lazy
    def contributions(self) -> Estimate:
        """Equation 2, as E[Lᵢ × 1(distress)], so that they add up to `dip`."""
        return self.of(np.eye(len(self.points), dtype=np.bool_))

    @lazy
    def dip(self) -> Estimate:
        return self.of(np.ones(len(self.points), dtype=np.bool_))

    @lazy
    def distress_probability(self) -> Estimate:
        return self.tally.estimate(lambda mean: np.minimum(mean["distress"] / mean["weight"], 1))

    @lazy
    def others_loss_given_failure(self) -> Floats:
        """Table 7's second measure. It is exact, and NaN for a bank that cannot fail."""
        given = failure_given_failure(self.points, self.correlation)
        return np.asarray(((given - np.eye(len(given))) * self.mean_losses).sum(axis=1))

    @property
    def loss_given_failure(self) -> Floats:
        """Table 7's first measure: the system's expected loss if the bank fails, its own included."""
        return self.others_loss_given_failure + self.mean_losses


def distress_premium(
    liabilities: ArrayLike,
    pd: ArrayLike,
    lgd: ArrayLike,
    correlation: ArrayLike,
    threshold: float = 0.1,
    paths: int = DEFAULT_PATHS,
    seed: int = DEFAULT_SEED,
) -> Premium:
    """E[L × 1(L ≥ threshold × total liabilities)] (section 2.1). Banks' LGDs are independent, and symmetric
    triangular about `lgd` on the widest range within 0 and 1 (footnote 11)."""
    shape = (length_of("liabilities", liabilities),)
    liabilities, pd = checked("liabilities", liabilities, shape, low=0), checked("pd", pd, shape, 0, 1)
    lgd, matrix = checked("lgd", lgd, shape, 0, 1), checked_correlation(correlation, *shape)
    bound = float(checked("threshold", threshold, (), 0, 1) * positive("total liabilities", liabilities.sum(), ()))
    exposed = np.where(pd > 0, liabilities, 0)
    mean_losses, half_ranges = exposed * lgd, exposed * np.minimum(lgd, 1 - lgd)
    tally = distress_losses(ndtri(pd), matrix, mean_losses, half_ranges, bound, paths, seed)
    return Premium(tally, ndtri(pd), matrix, mean_losses, bool((mean_losses + half_ranges).sum() > bound))


def risk_premium(market: Estimate, actuarial: Estimate) -> Estimate:
    """The premium at risk-neutral PDs less that at physical ones (section 2.2), simulated with different seeds."""
    return Estimate(market.value - actuarial.value, np.hypot(market.std_error, actuarial.std_error))
