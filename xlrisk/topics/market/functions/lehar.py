"""The worksheet functions of Lehar (2005) for one bank or one date. Models are imported on use, as they need numba."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, about, listing, warn
from xlrisk.functions.arguments import RATE, table_argument
from xlrisk.functions.frames import dated, matrix_frame
from xlrisk.functions.simulated import CORRELATION, PATHS, SEED, summary
from xlrisk.functions.spec import Argument, Function, Views
from xlrisk.models import market
from xlrisk.models.arrays import ratio
from xlrisk.models.correlation import to_correlation
from xlrisk.simulation import Estimate
from xlrisk.tables.cells import Grid
from xlrisk.tables.correlation import read_correlation
from xlrisk.tables.values import Choice
from xlrisk.topics.market.analysis.groups import totals
from xlrisk.topics.market.inputs import arguments as arg
from xlrisk.topics.market.inputs import banks as market_banks
from xlrisk.topics.market.inputs.quotes import read_returns

if TYPE_CHECKING:
    from xlrisk.models.lehar import Portfolio
    from xlrisk.models.merton import MertonFit

_WITH_ERRORS = ("asset_value", "asset_vol", "asset_drift", "distance_to_default")
_WITHOUT_ERRORS = ("pd", "risk_neutral_distance", "risk_neutral_pd")


def _solved(banks: pd.DataFrame) -> "MertonFit":
    from xlrisk.models.merton import solve_merton

    return solve_merton(*(banks[name] for name in ("equity", "equity_vol", "debt", "maturity", "rate")))


def _merton(series: Grid, method: str) -> Views:
    from xlrisk.models.merton import fit_merton

    if market_banks.is_one_date(series):
        rows = market_banks.read_equity_snapshot(series, by_bank=False)
        fit = _solved(rows)
        warn(
            "One date tells nothing of the drift, so assets are taken to grow at the rate, and the PD is risk-neutral."
        )
    else:
        rows = market_banks.read_equity_series(series)
        with about(series.source):
            terms = rows["maturity"], rows["rate"]
            fit = fit_merton(rows["time"], rows["equity"], rows["debt"], *terms, iterative=method == "iterative")
    measures: dict[str, Estimate | float] = {
        name: Estimate(np.squeeze(getattr(fit, name)), np.squeeze(getattr(fit, f"{name}_error")))
        for name in _WITH_ERRORS
    }
    measures |= {name: getattr(fit, name).item() for name in (*_WITHOUT_ERRORS, "log_likelihood")}
    assets = dated(pd.DataFrame({"asset_value": fit.assets.ravel()}, rows.index), "time")
    return {"summary": summary(measures | {"observations": len(rows)}), "assets": assets}.__getitem__


def _merton_rolling(series: Grid, window: int) -> Views:
    from xlrisk.models.merton import rolling_merton

    rows = market_banks.read_equity_series(series)
    if isinstance(rows.index, pd.DatetimeIndex):
        rows = rows.loc[market.period_ends(rows.index, "M")]
    if len(rows) < window:
        raise InputError(f"{series.source} is too short to fit: it has {len(rows)} months, and the window is {window}")
    fit = rolling_merton(rows["time"], rows["equity"], rows["debt"], window, rows["maturity"], rows["rate"])
    columns = {name: getattr(fit, name) for name in (*_WITH_ERRORS, "pd")}
    columns |= {f"{name}_std_error": getattr(fit, f"{name}_error") for name in _WITH_ERRORS}
    frame = dated(pd.DataFrame(columns, rows.index), "time")[window - 1 :]
    if failed := frame[frame["asset_vol"].isna()].iloc[:, 0].astype(str).tolist():
        warn(f"{series.source}: the fit did not converge, and is blank, for {listing(failed)}.")
    return lambda _: frame


def _merton_banks(banks: Grid) -> Views:
    rows = market_banks.read_equity_snapshot(banks)
    fit = _solved(rows)
    columns = {"bank": rows.index, "assets": fit.asset_value, "debt": fit.debt * np.exp(-fit.rate * fit.maturity)}
    columns |= {name: getattr(fit, name) for name in ("asset_vol", "distance_to_default", "pd")}
    return lambda _: pd.DataFrame(columns)


def _ewma(returns: Grid, decay: float) -> Views:
    from xlrisk.models.lehar import ewma_covariances

    rows = read_returns(returns)
    variances, last = [], np.empty(0)
    for last in ewma_covariances(rows, decay):
        variances.append(np.diag(last).copy())
    is_listed = market.not_yet_gone(rows, ragged=True)
    volatility = pd.DataFrame(np.sqrt(variances), rows.index, rows.columns).where(is_listed)
    live = (volatility.iloc[-1] > 0).to_numpy()
    if not live.any():
        raise InputError(f"{returns.source}: no bank with a return on the last date has ever moved")
    names, covariance = list(rows.columns[live]), last[np.ix_(live, live)]
    return {
        "covariance": matrix_frame(names, covariance),
        "correlation": matrix_frame(names, to_correlation(covariance)),
        "volatility": dated(volatility),
    }.__getitem__


def _portfolio(banks: Grid, correlation: Grid) -> tuple[list[str], "Portfolio"]:
    from xlrisk.models.lehar import Portfolio

    rows = market_banks.read_asset_values(banks)
    matrix = read_correlation(correlation, list(rows.index))
    return list(rows.index), Portfolio(rows["assets"], rows["debt"], rows["asset_vol"], matrix, rows["asset_drift"])


def _systemic_index(
    banks: Grid, correlation: Grid, share: float | Sequence[float], horizon: float, rate: float, paths: int, seed: int
) -> Views:
    from xlrisk.models.joint_failures import warn_if_rough
    from xlrisk.models.lehar import systemic_indices

    names, portfolio = _portfolio(banks, correlation)
    shares, measures = list(dict.fromkeys(np.ravel(share).tolist())), {}
    both = systemic_indices(portfolio, shares, horizon, rate, paths, seed)
    for index, estimates in zip(("siv", "sin"), both, strict=True):
        for at, each in enumerate(shares):
            name = market.index_column(index, each) if len(shares) > 1 else index
            measures[name] = estimates[at]
            warn_if_rough(name, estimates[at], is_possible=each < 1)
    by_bank = pd.DataFrame({"bank": names, "failure_probability": portfolio.failure_probability(horizon, rate)})
    return {"summary": summary(measures), "banks": by_bank}.__getitem__


def _shortfall(banks: Grid, correlation: Grid, maturity: float) -> Views:
    from xlrisk.models.lehar import expected_shortfall

    names, portfolio = _portfolio(banks, correlation)
    risk = expected_shortfall(portfolio, maturity)

    def view(show: str) -> pd.DataFrame:
        labels, members = totals(show, banks, names)
        shortfall, contribution = members @ risk.shortfall, members @ risk.volatility_contribution
        shares = {"shortfall_share": ratio(shortfall, shortfall[-1])}
        shares["volatility_share"] = ratio(contribution, contribution[-1])
        return pd.DataFrame(labels | {"shortfall": shortfall, "volatility_contribution": contribution} | shares)

    return view


_SERIES = table_argument(
    "series",
    "One bank, a row for each date: date (or time, in years), equity (market value), debt and, optionally, maturity "
    "(1 year) and rate (0), which discounts the debt.",
)
_BANKS = table_argument(
    "banks",
    "A row for each bank: bank, assets (market value), debt, asset_vol (annual) and, optionally, asset_drift (0) and "
    "group.",
)
_METHOD = Choice("a method", ("mle", "iterative"))
_SHARES = "shortfall, volatility_contribution, shortfall_share, volatility_share"

FUNCTIONS = (
    Function(
        "XLR_MERTON",
        "A bank's asset value, volatility and PD from its equity, by Duan's maximum likelihood. A single row with a "
        "column equity_vol is solved by the two-equation method.",
        (_SERIES, Argument("method", "Maximum likelihood, or Vassalou and Xing's iteration.", _METHOD, "mle")),
        {
            "summary": f"measure, value, std_error: {', '.join(_WITH_ERRORS + _WITHOUT_ERRORS)}, log_likelihood, "
            "observations",
            "assets": "date (or time), asset_value",
        },
        _merton,
    ),
    Function(
        "XLR_MERTON_ROLLING",
        "Duan's fit for each month's end, on a rolling window with debt held at its last level.",
        (_SERIES, arg.WINDOW),
        {"history": f"date (or time), {', '.join(_WITH_ERRORS)}, pd, and the standard errors of the first four"},
        _merton_rolling,
    ),
    Function(
        "XLR_MERTON_BANKS",
        "Banks' asset values and volatilities at one date, by the two-equation method.",
        (
            table_argument(
                "banks",
                "A row for each bank: bank, equity (market value), equity_vol (annual), debt and, optionally, "
                "maturity (1 year) and rate (0).",
            ),
        ),
        {"banks": "bank, assets, debt (discounted), asset_vol, distance_to_default, pd (both risk-neutral)"},
        _merton_banks,
    ),
    Function(
        "XLR_EWMA",
        "Exponentially weighted covariances of returns, per period and in the returns' own unit.",
        (arg.RETURNS, arg.DECAY),
        {
            "covariance": "a labelled matrix, after the last return",
            "correlation": "the same as correlations",
            "volatility": "date, then a column for each bank",
        },
        _ewma,
    ),
    Function(
        "XLR_SYSTEMIC_INDEX",
        "Lehar's probabilities that banks with more than a share of assets (SIV), or more than a share of banks (SIN), "
        "fail together.",
        (_BANKS, CORRELATION, replace(arg.SHARES, name="share", default=0.1), arg.HORIZON, RATE, PATHS, SEED),
        {
            "summary": "measure, value, std_error: siv, sin; with several shares, siv_5, siv_10, …",
            "banks": "bank, failure_probability",
        },
        _systemic_index,
    ),
    Function(
        "XLR_SHORTFALL",
        "The deposit insurer's expected shortfall, and each bank's contribution to its annual volatility.",
        (_BANKS, CORRELATION, arg.MATURITY),
        {"banks": f"bank, {_SHARES}", "groups": f"group, {_SHARES}"},
        _shortfall,
    ),
)
