"""A portfolio's loss distribution, its risk measures, and each loan's part in them."""

import math
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd

from xlrisk.errors import InputError
from xlrisk.lazy import lazy
from xlrisk.models.arrays import Floats
from xlrisk.models.creditrisk.poisson import PoissonLosses
from xlrisk.models.creditrisk.portfolio import Bands, Portfolio, exact_sum, tail_of
from xlrisk.progress import advance

MODELS = POISSON, BERNOULLI = "poisson", "bernoulli"
CONVENTIONS = STANDARD, CSFB = "standard", "csfb"
HIGHEST_LEVEL = 0.999999

_TIE = 1e-12  # a probability this close to the level meets it
MOST_BLUR = 0.03
PRECISION = 0.001  # of the VaR, when the default unit is halved


class _Losses(Protocol):
    probabilities: Floats
    mean_tolerance: float

    def covariances(self, sizes: Floats) -> Floats: ...

    def tail_losses(self, start: int) -> Floats: ...


class Cut(NamedTuple):
    """On the grid, no loan loses more than `size`, which is well above the VaR. Its default is in the tail either way,
    so the VaR is unchanged, and the rest of its loss is simply added to the tail's. `coarse` has the whole range."""

    size: float
    coarse: "LossDistribution"


class LossDistribution:
    """The losses on a grid of `unit`, and the measures at `level`. `loss_distribution` makes one.

    var is the smallest loss whose cumulative probability reaches the level, and es the mean loss from there on.
    """

    def __init__(
        self, portfolio: Portfolio, level: float, unit: float, model: str, convention: str, cut: Cut | None = None
    ) -> None:
        advance("Loss distribution")
        self.portfolio, self.level, self.unit, self._convention = portfolio, level, unit, convention
        once = model == BERNOULLI
        # A loss that is certain needs no band, and rounding it would make it uncertain.
        zeros = np.broadcast_to(0.0, portfolio.loss.shape)  # which take no memory
        self._certain = np.where(portfolio.pd == 1, portfolio.loss, 0.0) if once else zeros
        on_grid = np.minimum(portfolio.loss - self._certain, cut.size if cut else math.inf)
        self._cut, self._off_grid = cut, portfolio.loss - self._certain - on_grid if cut else zeros
        self._bands = Bands.of(on_grid, portfolio.pd, unit, convention == CSFB, once)
        self._book = exact_sum(portfolio.loss[portfolio.pd > 0]) if once else math.inf
        self._losses: _Losses
        self.is_sampled = False
        if once:
            from xlrisk.models.creditrisk.bernoulli import BernoulliLosses

            self._losses = bernoulli = BernoulliLosses(portfolio, self._bands)
            self.is_sampled = bernoulli.is_sampled
        else:
            self._losses = PoissonLosses(portfolio, self._bands)
        self.expected_loss = portfolio.expected_loss
        self._raw = self._losses.probabilities  # its rounding noise has either sign, and so cancels in sums
        self._tail = tail_of(self._raw)
        self._check()
        self._start = int(np.argmax(np.append(self._tail[1:], 0) <= 1 - level + _TIE))

    def _check(self) -> None:
        mean, expected = self._tail[1:].sum(), self._bands.size @ self._bands.pd
        noise = 1e-13 * len(self._raw)
        if not (
            abs(self._tail[0] - 1) < 1e-9
            and self._raw.min() > -1e-10
            and abs(mean - expected) <= self._losses.mean_tolerance * expected + noise
        ):
            raise InputError(
                f"the loss distribution fails its checks (a total probability of {self._tail[0]:.9f}, and a mean of "
                f"{mean:.9g} units for {expected:.9g}); try another unit, or smaller variances"
            )

    @lazy
    def _table(self) -> tuple[Floats, Floats]:
        length = max(int(np.argmax(np.append(self._tail, 0) < 1e-13)), self._start + 1)
        losses, shown = self._amounts(np.arange(length)), self._raw[:length]
        chances = np.where(shown > max(-2 * self._raw.min(), 0), shown, 0.0)
        if self._cut is None:
            return losses, chances
        coarse, edge = self._cut.coarse, self._certain.sum() + self._cut.size - self.unit
        near, far = losses < edge, coarse.losses >= edge
        tail = np.minimum(tail_of(coarse.probabilities[far]), left := chances[~near].sum())
        tail[:1] = left
        return np.append(losses[near], coarse.losses[far]), np.append(chances[near], tail - np.append(tail[1:], 0))

    @property
    def losses(self) -> Floats:
        """The grid, up to where less than 1e-13 is left. Rounding to units never takes a loss above the book."""
        return self._table[0]

    def _amounts(self, units: np.ndarray) -> Floats:
        return np.asarray(np.minimum(self._certain.sum() + self.unit * units, self._book), dtype=np.float64)

    @property
    def probabilities(self) -> Floats:
        return self._table[1]

    @lazy
    def var(self) -> float:
        """Under the convention csfb, the cumulative probability is interpolated between grid points."""
        start, back = self._start, 0.0
        if self._convention == CSFB and start:
            back = (1 - self._tail[start] + self._raw[start] - self.level) / self._raw[start]
        return float(self._amounts(np.array(start - back)))

    @lazy
    def es(self) -> float:
        beyond = self._amounts(np.arange(self._start, len(self._raw))) - self._amounts(np.array(self._start))
        excess = float(
            (beyond @ self._raw[self._start :] + self._off_grid @ self.portfolio.pd) / self._tail[self._start]
        )
        return float(self._amounts(np.array(self._start))) + max(excess, 0.0)

    @property
    def banded_variance(self) -> float:
        """As if defaults were Poisson events, for comparing with the same figure before rounding."""
        pd_ = np.where(self._certain > 0, 1.0, self._bands.pd)
        return float(self.portfolio.covariances(self._bands.amounts + self._certain, pd_).sum())

    def var_before_jump(self) -> float | None:
        """The far smaller VaR that a PD scaled in rounding may have kept out of reach, if there is one."""
        if self._tail[self._start] > (1 - self.level) * (1 + PRECISION):
            return None
        lower = float(self._amounts(np.array(np.argmax(self._tail[1:] <= (1 - self.level) * (1 + PRECISION)))))
        return lower if lower < (1 - MOST_BLUR) * self.var else None

    @property
    def economic_capital(self) -> float:
        return self.var - self.expected_loss

    @lazy
    def _covariances(self) -> Floats:
        return self._losses.covariances(self._bands.size + self._off_grid / self.unit) * self.unit**2

    @property
    def std_dev(self) -> float:
        return math.sqrt(max(self._covariances.sum(), 0.0))

    def contributions(self) -> pd.DataFrame:
        """A row for each loan. Each column adds up to the portfolio's figure.

        std_dev is the loan's covariance with the portfolio, scaled, and es its mean loss when the portfolio's is var
        or more. economic_capital is shared like std_dev, and var is that plus expected_loss.
        """
        portfolio, keys = self.portfolio, self._covariances
        if self._convention == CSFB:  # the spreadsheet takes banded exposures with the PDs as given
            banded, sectors = self._bands.amounts, portfolio.shares.by_sector(portfolio.expected_losses)
            keys = portfolio.pd * banded * (banded + portfolio.shares.by_loan(portfolio.variances * sectors))
        capital = _shared(self.economic_capital, keys)
        return pd.DataFrame(
            {
                "std_dev": _shared(self.std_dev, self._covariances),
                "es": self._certain + _shared(self.es - self._certain.sum(), self._tail_losses()),
                "expected_loss": portfolio.expected_losses,
                "var": portfolio.expected_losses + capital,
                "economic_capital": capital,
            },
            copy=False,
        )

    def _tail_losses(self) -> Floats:
        """They are scaled to the ES afterwards, which matters only where losses were cut at the book."""
        parts = self._losses.tail_losses(self._start)
        whole = np.arange(self._start, len(self._raw)) @ self._raw[self._start :]
        if abs(parts.sum() - whole) > 1e-6 * whole + 1e-13 * len(self._raw):
            raise InputError("the contributions fail their check against the expected shortfall; try another unit")
        return np.maximum(parts, 0.0) + self._off_grid * self.portfolio.pd / self.unit


def _shared(total: float, keys: Floats) -> Floats:
    return keys * (total / keys.sum()) if keys.sum() > 0 else np.zeros(len(keys))
