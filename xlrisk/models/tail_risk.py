"""MES, SRISK and ΔCoVaR, from the returns of banks and of the market. See docs/methods/tail-risk.md.

Returns are simple, as fractions, with a column for each bank and NaN where there is none. Losses are positive.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, MissingDataError, listing, warn
from xlrisk.models import market as calendar
from xlrisk.models.arrays import Flags, Floats, checked, ratio
from xlrisk.models.costress.quantile import QuantileRegression
from xlrisk.progress import advance

# From a bank's returns, the market's and the rows of each window, to each figure's values in those windows
Estimator = Callable[[Floats, Floats, Sequence[Flags]], Mapping[str, Floats]]

_FEW_IN_TAIL = 5
_LARGEST_GAIN = -1  # as an LRMES


def system_return(returns: pd.DataFrame, market_caps: pd.DataFrame | None = None) -> pd.Series:
    """The banks' mean return, weighted by their market values on the day before if those are given."""
    if market_caps is None:
        return returns.mean(axis=1)
    eves = calendar.dates_of(returns, "returns") - pd.Timedelta(days=1)
    weights = calendar.recent(market_caps, eves).set_axis(returns.index).reindex(columns=returns.columns)
    return (returns * weights).sum(axis=1, min_count=1) / weights.where(returns.notna()).sum(axis=1, min_count=1)


def mes(tail: float) -> Estimator:
    """The mean loss on the market's worst days (Acharya and others 2017), and the beta by least squares."""

    def one(own: Floats, market: Floats) -> tuple[float, float]:
        centred = market - market.mean()
        return -own[market <= np.quantile(market, tail)].mean(), centred @ own / (centred @ centred)

    def estimate(own: Floats, market: Floats, windows: Sequence[Flags]) -> dict[str, Floats]:
        return dict(zip(("mes", "beta"), np.array([one(own[rows], market[rows]) for rows in windows]).T, strict=True))

    return estimate


def _covar(intercept: Floats, slope: Floats, distressed: Floats, median: Floats) -> dict[str, Floats]:
    return {
        "delta_covar": slope * (median - distressed),
        "covar": -(intercept + slope * distressed),
        "var": -distressed,
        "slope": slope,
    }


def delta_covar(tail: float) -> Estimator:
    """The rise in the market's VaR as a bank's return goes from its median to its own VaR (Adrian and Brunnermeier
    2016)."""

    def estimate(own: Floats, market: Floats, windows: Sequence[Flags]) -> dict[str, Floats]:
        used = np.any(windows, axis=0)
        fit = QuantileRegression(np.column_stack([np.ones(used.sum()), own[used]]), market[used], tail)
        lines = fit.refit(rows[used].astype(float) for rows in windows) if windows[1:] else fit.coefficients[None]
        distressed, median = np.array([np.quantile(own[rows], (tail, 0.5)) for rows in windows]).T
        return _covar(lines[:, 0], lines[:, 1], distressed, median)

    return estimate


def _measure(
    estimator: Estimator, returns: pd.DataFrame, market: pd.Series, tail: float, windows: Flags, present: Flags
) -> pd.DataFrame:
    """A row for each bank in each of `windows[window, row]` at which it is `present[window, bank]`."""
    fewest = math.ceil(2 / float(checked("tail", tail, (), 0.001, 0.5)))
    common, frames, absent = market.reindex(returns.index).to_numpy(float), [], []
    for at, (bank, column) in enumerate(returns.items()):
        advance("Tail risk", at, returns.shape[1])
        own = column.to_numpy(float)
        samples = windows & np.isfinite(own + common)
        kept = [
            number
            for number, rows in enumerate(samples)
            if present[number, at] and rows.sum() >= fewest and np.ptp(own[rows]) and np.ptp(common[rows])
        ]
        if kept:
            figures = {"bank": bank, "window": kept, **estimator(own, common, list(samples[kept]))}
            frames.append(pd.DataFrame(figures | {"observations": samples[kept].sum(axis=1)}))
        else:
            absent.append(str(bank))
    needs = f"a tail of {100 * tail:g}% needs {fewest:,} returns beside the market's in one window"
    if not frames:
        raise MissingDataError(f"There are too few returns: {needs}")
    if absent:
        warn(f"There is no MES, SRISK or ΔCoVaR for {listing(absent)}: {needs}.")
    return pd.concat(frames, ignore_index=True).sort_values("window", kind="stable", ignore_index=True)


def whole_sample(estimator: Estimator, returns: pd.DataFrame, market: pd.Series, tail: float) -> pd.DataFrame:
    """A row for each bank, blank if it has too few returns."""
    rows, banks = (np.ones((1, size), dtype=np.bool_) for size in returns.shape)
    frame = _measure(estimator, returns, market, tail, rows, banks).drop(columns="window")
    if few := frame["bank"][frame["observations"] * tail < _FEW_IN_TAIL].tolist():
        warn(f"The figures of {listing(few)} rest on fewer than {_FEW_IN_TAIL} returns in the tail.")
    return frame.set_index("bank").reindex(returns.columns).reset_index(names="bank")


def rolling(
    estimator: Estimator,
    returns: pd.DataFrame,
    market: pd.Series,
    tail: float,
    months: int,
    failed: Collection[str] = (),
) -> pd.DataFrame:
    """A row for each month's end and each bank still quoted then, from the `months` calendar months up to it.

    A bank that lacks only the last returns stays in, unless it is known to have `failed`.
    """
    days = calendar.dates_of(returns, "returns")
    ends = calendar.period_ends(days, "M")
    month, last = ((each.year * 12 + each.month).to_numpy() for each in (days, ends))
    is_full = last - month[0] >= float(checked("months", months, (), 1)) - 1
    if not is_full.any():
        raise MissingDataError(f"The returns cover {month[-1] - month[0] + 1} months, and the window is {months}")
    ends, ages = ends[is_full], last[is_full, None] - month
    has_market = ((ages == 0) & market.reindex(days).notna().to_numpy()).any(axis=1, keepdims=True)
    strictly, leniently = (calendar.quoted(returns, ends, ragged).notna().to_numpy() for ragged in (False, True))
    present = np.where(returns.columns.isin(list(failed)), strictly, leniently) & has_market
    frame = _measure(estimator, returns, market, tail, (ages >= 0) & (ages < months), present)
    frame.insert(1, "date", ends[frame.pop("window").to_numpy()].strftime("%Y-%m-%d"))
    return frame


def conditional_delta_covar(returns: pd.DataFrame, market: pd.Series, state: pd.DataFrame, tail: float) -> pd.DataFrame:
    """ΔCoVaR on each date, where every quantile moves with the state variables of the day before."""
    days = calendar.dates_of(returns, "returns")
    lagged = np.column_stack([np.ones(len(days)), calendar.recent(state, days - pd.Timedelta(days=1))])
    common, frames = market.reindex(days).to_numpy(float), []
    for at, (bank, column) in enumerate(returns.items()):
        advance("ΔCoVaR", at, returns.shape[1])
        rows = np.isfinite(column.to_numpy(float) + common + lagged.sum(axis=1))
        own, terms = column.to_numpy(float)[rows], lagged[rows]
        if len(own) * tail < terms.shape[1] + 1:
            warn(f"There is no ΔCoVaR for {bank}: it has too few returns on dates with every state variable.")
            continue
        try:
            distressed, median = (terms @ QuantileRegression(terms, own, each).coefficients for each in (tail, 0.5))
            line = QuantileRegression(np.column_stack([terms, own]), common[rows], tail).coefficients
        except InputError as error:
            raise InputError(f"The state variables, on the dates of {bank}: {error}") from error
        figures = _covar(terms @ line[:-1], np.full(len(own), line[-1]), distressed, median)
        dates = days[rows].strftime("%Y-%m-%d")
        frames.append(pd.DataFrame({"bank": bank, "date": dates, **figures, "observations": len(own)}))
    if not frames:
        raise MissingDataError("The state variables have too few dates in common with the returns")
    return pd.concat(frames).sort_values("date", kind="stable", ignore_index=True)


def capital_shortfall(lrmes: Floats, equity: Floats, debt: Floats, capital_ratio: float) -> Floats:
    return capital_ratio * debt - (1 - capital_ratio) * (1 - lrmes) * equity


def srisk(
    betas: pd.DataFrame,
    market_caps: pd.DataFrame,
    liabilities: pd.DataFrame,
    capital_ratio: float = 0.08,
    decline: float = 0.4,
    reporting_lag: int = 0,
) -> pd.DataFrame:
    """The capital that each bank would lack after the market's `decline` (Brownlees and Engle 2017).

    `betas` is the result of `rolling` with `mes`; a column lrmes there takes the place of `decline`. Rows without a
    market value or books are left out.
    """
    checked("capital_ratio", capital_ratio, (), 0, 1)
    checked("decline", decline, (), 0, 0.99)
    days = pd.DatetimeIndex(betas["date"])
    keys, frame = pd.MultiIndex.from_arrays([days, betas["bank"]]), betas[["bank", "date", "beta"]]
    equity = calendar.quoted(market_caps, days.unique()).stack().reindex(keys).to_numpy()
    debt = calendar.booked(liabilities, days.unique(), reporting_lag).stack().reindex(keys).to_numpy()
    lrmes = betas["lrmes"] if "lrmes" in betas else 1 - (1 - decline) ** frame["beta"]
    if len(absurd := frame[lrmes < _LARGEST_GAIN].drop_duplicates("bank", keep="last")):
        named = listing(f"{row['bank']} (last on {row['date']})" for _, row in absurd.iterrows())
        warn(f"There is no SRISK for {named}, whose shares would more than double in a crisis; check the returns.")
        lrmes = lrmes.where(lrmes >= _LARGEST_GAIN)
    lacking = capital_shortfall(lrmes.to_numpy(), equity, debt, capital_ratio)
    frame = frame.assign(
        srisk=np.maximum(lacking, 0), capital_shortfall=lacking, lrmes=lrmes, equity=equity, liabilities=debt
    ).dropna()
    if frame.empty:
        raise MissingDataError("No date has returns, market values and books together")
    last = betas["date"].max()
    listed = calendar.quoted(market_caps, pd.DatetimeIndex([last])).iloc[0].dropna().index
    expected = betas["bank"][(betas["date"] == last) | betas["bank"].isin(listed)]
    if lost := sorted(set(expected) - set(frame["bank"][frame["date"] == last])):
        warn(f"The system's SRISK on {last} leaves out {listing(lost)}, for lack of a return, market value or books.")
    frame["srisk_share"] = ratio(frame["srisk"], frame.groupby("date")["srisk"].transform("sum"))
    return frame[["bank", "date", *SRISK_COLUMNS]].reset_index(drop=True)


SRISK_COLUMNS = ("srisk", "srisk_share", "capital_shortfall", "lrmes", "beta", "equity", "liabilities")
