"""Equations 2 to 4 of Lehar (2005). A `strike` is the debt's present value; `root_years` is √maturity."""

import math

import numpy as np

from xlrisk.models.arrays import Floats
from xlrisk.models.compiled import in_line, inner, lean_kernel
from xlrisk.models.elementary import exp, log
from xlrisk.models.lanes import WIDTH, Lanes, bits, higher, lane_numbers, load, lower, repeated, store, total, where
from xlrisk.models.normal_cdf import cdf_from_bell

LOWEST_VOL, HIGHEST_VOL = 1e-7, 10.0
_TOLERANCE = 1e-11  # in the logarithm of the volatility
_BLUR = 1e-14  # what the rounding of asset values leaves in the volatility of their returns, however small that is
_MOST_STEPS = 200
_NEAR = 1e-5  # a move so small that its third power is lost in rounding
_BELL_HEIGHT = 1 / math.sqrt(2 * math.pi)
_STRIDE = 0.3  # the longest step uphill, in the logarithm of the volatility

# A series: times, equity, strike and root_years, each with a value for each date.
Series = tuple[Floats, Floats, Floats, Floats]

# The rows of `solved`, by date: the assets last found, the slope of their logarithm in the volatility, and that
# volatility, which give the next inversion its start; then d, N(d), and the next log change about the drift over its
# time.
_ASSETS, _SLOPE, _VOL, _D, _DELTA, _PACE, _ROWS = range(7)


@in_line
def _sum(terms: Lanes, count: int) -> float:
    """Of the first `count` lanes."""
    return float(total(where(lane_numbers() < count, terms, 0.0)))


@inner
def _step(equity: Floats, strike: Floats, root_years: Floats, vol: float, solved: Floats) -> bool:
    """Moves every date's assets towards those at which the call is worth `equity`, and says whether all have got
    there. The d of the others is NaN.

    The call is convex, so Newton's steps fall steadily to the answer from any point above it. Nearer to it they are
    Halley's, and the last one needs no check.
    """
    is_done = True
    for at in range(0, len(equity), WIDTH):
        value, debt, root = load(equity, (at,)), load(strike, (at,)), load(root_years, (at,))
        before = load(solved, (_ASSETS, at))
        guess = before * (1 + load(solved, (_SLOPE, at)) * (vol - load(solved, (_VOL, at))))
        assets, spread = lower(higher(guess, before / 2), value + debt), vol * root
        cover, narrow = assets / debt, 1 / spread
        d = log(cover) * narrow + spread / 2
        bell = exp(-d * d / 2)
        delta, density = cdf_from_bell(d, bell), bell * _BELL_HEIGHT
        leverage = 1 / (assets * delta)
        rise = (value + debt * cdf_from_bell(d - spread, bell * cover)) * leverage - 1
        is_near = (abs(rise) * (spread + 1 + abs(d)) <= _NEAR * spread) | (abs(rise) <= 1e-14)
        bend = density * assets * leverage * narrow * rise / 2
        rise /= where(abs(bend) < 0.5, 1 + bend, 1.0)
        move = rise * (1 - rise / 2) * narrow
        delta += density * move * (1 - d * move / 2)
        density *= 1 - move * (d - move * (d * d - 1) / 2)
        store(solved, (_ASSETS, at), lower(assets + assets * rise, value + debt))
        store(solved, (_SLOPE, at), where(is_near, -density / delta * root, 0.0))
        store(solved, (_VOL, at), repeated(vol))
        store(solved, (_D, at), where(is_near, d + move, math.nan))
        store(solved, (_DELTA, at), delta)
        is_done &= bits(is_near | (lane_numbers() >= len(equity) - at)) == 2**WIDTH - 1
    return is_done


@inner
def _start(equity: Floats, strike: Floats, solved: Floats) -> None:
    for at in range(len(equity)):
        solved[_ASSETS, at], solved[_SLOPE, at], solved[_VOL, at] = equity[at] + strike[at], 0.0, 0.0


@inner
def _solve(equity: Floats, strike: Floats, root_years: Floats, vol: float, solved: Floats) -> None:
    """Brings `solved` to this volatility. The assets are NaN where there are none."""
    for _ in range(_MOST_STEPS):
        if _step(equity, strike, root_years, vol, solved):
            return
    for at in range(len(equity)):
        if math.isnan(solved[_D, at]):
            solved[_ASSETS, at] = math.nan


@lean_kernel
def _invert(equity: Floats, strike: Floats, spread: Floats, solved: Floats) -> None:
    _start(equity, strike, solved)
    _solve(equity, strike, spread, 1.0, solved)


def invert(equity: Floats, strike: Floats, spread: Floats) -> tuple[Floats, Floats]:
    """The assets at which each call is worth `equity`, and its N(d). `spread` is volatility × √maturity."""
    _invert(equity, strike, spread, solved := np.zeros((_ROWS, len(equity))))
    return solved[_ASSETS], solved[_DELTA]


@inner
def _moments(times: Floats, solved: Floats) -> tuple[float, float, float]:
    """The log drift of assets; the sum of their squared log changes about it, each over its time; and half of that
    sum's slope in the volatility."""
    last = len(times) - 1
    drift, squares, products = math.log(solved[_ASSETS, last] / solved[_ASSETS, 0]) / (times[last] - times[0]), 0.0, 0.0
    for at in range(0, last, WIDTH):
        step = load(times, (at + 1,)) - load(times, (at,))
        change = log(load(solved, (_ASSETS, at + 1)) / load(solved, (_ASSETS, at))) - drift * step
        pace = change / step
        store(solved, (_PACE, at), pace)
        squares += _sum(pace * change, last - at)
        products += _sum(pace * (load(solved, (_SLOPE, at + 1)) - load(solved, (_SLOPE, at))), last - at)
    return drift, squares, products


@inner
def _score(series: Series, vol: float, solved: Floats) -> float:
    """The slope of equation 4 in the volatility, at the best drift."""
    times, equity, strike, root_years = series
    _solve(equity, strike, root_years, vol, solved)
    jacobian = 0.0
    for at in range(1, len(times), WIDTH):
        hazard = -load(solved, (_SLOPE, at)) / load(root_years, (at,))
        jacobian += _sum(hazard * (hazard + load(solved, (_D, at))), len(times) - at)
    _, squares, products = _moments(times, solved)
    return (jacobian - (len(times) - 1) + (squares / vol - products) / vol) / vol


@inner
def _curvature(series: Series, vol: float, solved: Floats) -> float:
    """The slope of `_score`, from assets that are `solved` for this volatility. A difference of two scores would leave
    its last digits to the processor's rounding."""
    times, root_years, last = series[0], series[3], len(series[0]) - 1
    _, squares, products = _moments(times, solved)
    drift_slope = (solved[_SLOPE, last] - solved[_SLOPE, 0]) / (times[last] - times[0])
    jacobian = products_slope = bend = 0.0
    narrow = 1 / vol
    for at in range(len(times)):
        hazard, d, before = -solved[_SLOPE, at] / root_years[at], solved[_D, at], bend
        d_slope = root_years[at] - (hazard + d) * narrow
        hazard_slope = -hazard * (hazard + d) * d_slope
        bend = -hazard_slope * root_years[at]
        if at:
            step = times[at] - times[at - 1]
            moved = solved[_SLOPE, at] - solved[_SLOPE, at - 1] - drift_slope * step
            jacobian += hazard * (hazard + d) * narrow - hazard_slope * (2 * hazard + d) - hazard * d_slope
            products_slope += moved * moved / step + solved[_PACE, at - 1] * (bend - before)
    return float(((last + (4 * products - 3 * squares / vol) / vol - products_slope) / vol - jacobian) / vol)


@inner
def _likelihood(times: Floats, vol: float, solved: Floats, squares: float) -> float:
    """Equation 4 at the best drift, from assets that are `solved` for this volatility."""
    logs = 0.0
    for at in range(1, len(times), WIDTH):
        root_step = np.sqrt(load(times, (at,)) - load(times, (at - 1,)))
        logs += _sum(log(load(solved, (_ASSETS, at)) * load(solved, (_DELTA, at)) * root_step), len(times) - at)
    return -(len(times) - 1) * math.log(vol / _BELL_HEIGHT) - squares / (2 * vol * vol) - logs


@inner
def _return_vol(times: Floats, solved: Floats) -> float:
    return math.sqrt(_moments(times, solved)[1] / (len(times) - 1))


@inner
def _most_likely_vol(series: Series, start: float, solved: Floats) -> float:
    """Walks uphill until the slope turns, then closes in by the rule of Anderson and Björck. NaN if it never turns.

    The first stride goes a little beyond where the peak would be if the assets did not depend on the volatility.
    """
    near, near_score = math.log(start), _score(series, start, solved) * start
    stride = math.copysign(min(max(0.75 * abs(near_score) / len(series[0]), 1e-4), _STRIDE), near_score)
    far, far_score = near, near_score
    while far_score * stride > 0:
        near, near_score, far = far, far_score, far + stride
        if not LOWEST_VOL < math.exp(far) < HIGHEST_VOL:
            return math.nan
        far_score = _score(series, math.exp(far), solved) * math.exp(far)
        stride = math.copysign(min(3 * abs(stride), _STRIDE), stride)
    step = 1.0
    for _ in range(_MOST_STEPS):
        if far_score == 0 or math.isnan(far_score):
            return math.exp(far) + far_score
        before, step = step, far_score * (far - near) / (far_score - near_score)
        if abs(step * before) < _TOLERANCE:  # about the error that a secant's step leaves
            return math.exp(far - step)
        score = _score(series, math.exp(far - step), solved) * math.exp(far - step)
        damping = 1 - score / far_score if score / far_score < 1 else 0.5
        near, near_score = (far, far_score) if score * far_score < 0 else (near, near_score * damping)
        far, far_score = far - step, score
    return math.nan


@inner
def _iterated_vol(series: Series, vol: float, solved: Floats) -> float:
    """The volatility that the asset values which it implies have (Vassalou and Xing, 2004)."""
    for _ in range(50 * _MOST_STEPS):
        _solve(series[1], series[2], series[3], vol, solved)
        before, vol = vol, _return_vol(series[0], solved)
        if not LOWEST_VOL < vol < HIGHEST_VOL:
            break
        if abs(vol - before) < _TOLERANCE * vol + _BLUR:
            return vol
    return math.nan


@inner
def _fit(series: Series, iterative: bool, solved: Floats, figures: Floats) -> bool:
    """Whether there is a fit. If so, `solved` has its assets, and `figures` all but the last of those of `fit`."""
    times, equity, strike, root_years = series
    _start(equity, strike, solved)
    vol, error, last = _return_vol(times, solved), math.nan, len(times) - 1
    if not LOWEST_VOL < vol < HIGHEST_VOL:
        return False
    vol = _iterated_vol(series, vol, solved) if iterative else _most_likely_vol(series, vol, solved)
    if math.isnan(vol):
        return False
    _solve(equity, strike, root_years, vol, solved)
    if not iterative:
        fall = -_curvature(series, vol, solved)
        if not fall > 0:
            return False
        error = math.sqrt(1 / fall)
    drift, squares, _ = _moments(times, solved)
    figures[0], figures[1], figures[2], figures[3] = vol, error, _likelihood(times, vol, solved, squares), drift
    figures[4], figures[5] = (solved[_SLOPE, last] - solved[_SLOPE, 0]) / (times[last] - times[0]), solved[_SLOPE, last]
    return True


@lean_kernel
def _fit_windows(
    series: Series, iterative: bool, is_held: bool, part: Floats, solved: Floats, assets: Floats, figures: Floats
) -> None:
    """Fills in a row of `assets` and `figures` for each of the last dates, from the window that ends there.

    is_held: whether that date's strike and maturity hold throughout the window.
    """
    times, equity, strike, root_years = series
    window, listed, skipped = assets.shape[1], 0, len(times) - len(assets)
    while listed < len(times) and math.isnan(equity[listed]):
        listed += 1
    for last in range(listed + window - 1, len(times)):
        first, row, count = last - window + 1, last - skipped, 0
        for at in range(first, last + 1):
            terms = last if is_held else at
            part[0, count], part[1, count] = times[at], equity[at]
            part[2, count], part[3, count] = strike[terms], root_years[terms]
            count += not math.isnan(equity[at])
        if math.isnan(equity[last] + strike[last]) or 4 * count < 3 * window:
            continue
        figures[row, -1] = times[last] - part[0, 0]
        if _fit((part[0, :count], part[1, :count], part[2, :count], part[3, :count]), iterative, solved, figures[row]):
            count = 0
            for at in range(window):
                if not math.isnan(equity[first + at]):
                    assets[row, at] = solved[_ASSETS, count]
                    count += 1


def _fitted(series: Series, iterative: bool, is_held: bool, rows: int, window: int) -> tuple[Floats, Floats]:
    assets, figures = np.full((rows, window), np.nan), np.full((rows, 7), np.nan)
    _fit_windows(series, iterative, is_held, np.zeros((4, window)), np.zeros((_ROWS, window)), assets, figures)
    return assets, figures


def fit(series: Series, iterative: bool) -> tuple[Floats, Floats]:
    """The asset values, and: volatility, its standard error, log-likelihood, log drift, the slopes in the volatility
    of that drift and of the last log asset value, and the years spanned. All are NaN if the fit fails."""
    (assets,), (figures,) = _fitted(series, iterative, False, 1, len(series[0]))
    return assets, figures * np.nan if np.isnan(figures[0]) else figures


def fit_windows(series: Series, window: int) -> tuple[Floats, Floats]:
    """`fit` on the window that ends at each date, with that date's strike throughout. NaN is a missing value."""
    return _fitted(series, False, True, len(series[0]), window)
