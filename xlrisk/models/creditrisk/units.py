"""The choice of the unit to which losses are rounded, and the warnings that a distribution deserves."""

import math
from contextlib import suppress

import numpy as np

from xlrisk.errors import InputError, unknown, warn
from xlrisk.models.arrays import Floats, checked
from xlrisk.models.creditrisk.distribution import (
    BERNOULLI,
    CONVENTIONS,
    CSFB,
    HIGHEST_LEVEL,
    MODELS,
    MOST_BLUR,
    POISSON,
    PRECISION,
    STANDARD,
    Cut,
    LossDistribution,
)
from xlrisk.models.creditrisk.portfolio import Bands, GridTooLargeError, Portfolio

_HIGH_PD = 0.25
_FIRST_POINTS = 3000
_HUGE = 200  # times the VaR: a loss that a grid fine enough for the VaR cannot well reach


def csfb_unit(loss: Floats) -> float:
    """Credit Suisse's spreadsheet has 100 bands, of a whole number of currency units."""
    return float(max(math.ceil(loss.max() / 100), 1))


def _common_unit(losses: Floats) -> float:
    """The largest unit of which every loss is a multiple, or 0."""
    if np.allclose(np.rint(losses / losses.min()) * losses.min(), losses, rtol=1e-14, atol=0):
        return float(losses.min())
    scale = 10.0 ** (11 - math.ceil(math.log10(losses.max())))
    whole = np.rint(losses * scale)
    is_exact = np.allclose(whole, losses * scale, rtol=1e-14, atol=0)
    return float(np.gcd.reduce(whole.astype(np.int64)) / scale) if is_exact else 0.0


def _with_default_unit(portfolio: Portfolio, level: float, model: str, cut: Cut | None = None) -> LossDistribution:
    """Halve the unit until that no longer moves the VaR, and banding has not blurred small loans' variance.

    Once the VaR proves tiny beside the largest loss, start again with such losses cut down.
    """
    at_risk = (portfolio.expected_losses > 0) & ((portfolio.pd < 1) | (model == POISSON))
    if not at_risk.any():
        return LossDistribution(portfolio, level, 1.0, model, STANDARD)
    loss, pd_ = np.minimum(portfolio.loss * at_risk, cut.size if cut else math.inf), portfolio.pd * at_risk
    certain = float(portfolio.expected_losses[~at_risk].sum())
    spread = math.sqrt(portfolio.covariances(loss, pd_).sum())
    exact, scale = _common_unit(loss[at_risk]), max(float(loss @ pd_) + 3 * spread, float(loss.max()))
    power = 10.0 ** math.floor(math.log10(scale / _FIRST_POINTS))
    unit = max(step * power for step in (1, 2, 5) if step * power <= scale / _FIRST_POINTS * (1 + 1e-9))
    found, may_cut = None, True
    while found is None:
        try:
            found = LossDistribution(portfolio, level, max(unit, exact), model, STANDARD, cut)
        except GridTooLargeError:
            unit, exact = 2 * max(unit, exact), 0.0
    with suppress(GridTooLargeError):
        while found.unit > exact:
            reach = found.var - certain + found.unit
            if may_cut and loss.max() > _HUGE * reach > loss[at_risk].min():
                size = 10.0 ** math.ceil(math.log10(10 * reach))
                near, may_cut = _with_default_unit(portfolio, level, model, Cut(size, found)), False
                if near.var - certain < size / 2:
                    return near
            bands = Bands.of(loss, pd_, found.unit)
            blur = abs(math.sqrt(portfolio.covariances(bands.amounts, bands.pd).sum()) - spread)
            finer = LossDistribution(portfolio, level, max(found.unit / 2, exact), model, STANDARD, cut)
            is_settled = abs(finer.var - found.var) <= PRECISION / 2 * found.var and 3 * blur <= PRECISION / 2 * scale
            # On a grid that is coarse beside the VaR the two may agree by chance, unless no default is in reach.
            is_resolved = found.unit <= (PRECISION * found.var or loss[at_risk].min()) or pd_.sum() <= 1 - level
            if is_settled and is_resolved and finer.unit > exact:
                break
            found = finer
        return found
    warn(
        f"The losses span too wide a range for a unit under {found.unit:g}, so the VaR may be off by more than "
        f"{PRECISION:.1%}."
    )
    return found


def loss_distribution(
    portfolio: Portfolio,
    level: float = 0.99,
    unit: float | None = None,
    model: str = POISSON,
    convention: str = STANDARD,
) -> LossDistribution:
    """CreditRisk+ (Maino and Tintchev 2012, appendix I).

    unit: losses are rounded to it. By default it is so fine that halving it moves the VaR by under 0.1%.
    model: poisson, or bernoulli, in which a loan defaults at most once.
    convention: csfb rounds losses up and interpolates the VaR, as Credit Suisse's spreadsheet does.
    """
    checked("level", level, (), 1 - HIGHEST_LEVEL, HIGHEST_LEVEL)
    for given, what, known in ((model, "a model", MODELS), (convention, "a convention", CONVENTIONS)):
        if given not in known:
            raise InputError(unknown(given, what, known))
    if not portfolio.loss.size or (unit is not None and not 0 < unit < math.inf):
        raise InputError("a portfolio needs loans, and its unit must be above zero")
    if convention == CSFB and model == BERNOULLI:
        raise InputError("the convention csfb is for the model poisson only")
    if unit is None and convention == STANDARD:
        found = _with_default_unit(portfolio, level, model)
    else:
        found = LossDistribution(portfolio, level, unit or csfb_unit(portfolio.loss), model, convention)
        if 0 < found.var < 50 * found.unit and _common_unit(portfolio.loss[portfolio.loss > 0]) < found.unit:
            warn(f"The unit of {found.unit:g} is coarse beside the VaR, which is only as exact as that.")
        exact = portfolio.covariances(portfolio.loss, portfolio.pd).sum()
        if exact and abs(blur := math.sqrt(found.banded_variance / exact) - 1) > MOST_BLUR:
            warn(
                f"Rounding losses to the unit of {found.unit:g} changes their spread by {blur:+.0%}; use a smaller one."
            )
    if model == BERNOULLI and (lower := found.var_before_jump()) is not None:
        warn(
            f"The level falls almost exactly on a jump of the loss distribution, from {lower:,.6g} to "
            f"{found.var:,.6g}. "
            "Rounding decides which is the VaR; try a level a little above or below."
        )
    high = int(((portfolio.pd >= _HIGH_PD) & (portfolio.loss > 0)).sum())
    if model == POISSON and (high or found.var > portfolio.loss.sum()):
        warn(
            (f"{high:,} of the loans have a PD of {_HIGH_PD:.0%} or more. " if high else "")
            + "The model poisson lets a loan default more than once, so it overstates the risk, and losses can exceed "
            "the book. Use the model bernoulli."
        )
    if found.is_sampled:
        warn(
            "With the model bernoulli, sectors that share loans are averaged over a sample of their states, so the "
            "VaR and ES are approximate, to about 1%."
        )
    return found
