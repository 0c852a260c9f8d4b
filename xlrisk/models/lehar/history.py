"""Lehar's measures month by month, from market values of equity and book liabilities."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from xlrisk.errors import MissingDataError, listing, warn
from xlrisk.models import market
from xlrisk.models.arrays import Flags, Floats, ratio
from xlrisk.models.correlation import to_correlation
from xlrisk.models.joint_failures import warn_of_rough_dates
from xlrisk.models.lehar.ewma import ewma_covariances
from xlrisk.models.lehar.portfolio import Portfolio, expected_shortfall, systemic_indices
from xlrisk.models.market import index_column
from xlrisk.models.merton import MertonFit, rolling_mertons
from xlrisk.simulation import DEFAULT_SEED, run_tasks

_MATERIAL = 1e-4  # a smaller probability shows as 0.00%, however rough it is
_FIT_COLUMNS = ("asset_vol", "asset_vol_error", "asset_drift", "asset_drift_error", "distance_to_default", "pd")


@dataclass(frozen=True)
class LeharSettings:
    """linked_returns: take asset returns from one month's estimate to the next, as the paper does, so that a change
    in book debt counts as a return. Otherwise both ends of a return have the same debt and volatility.
    use_drift: simulate with the estimated drift; otherwise assets grow as debt does.
    """

    shares: Sequence[float] = (0.05, 0.1, 0.2)
    horizon: float = 0.5
    window: int = 24
    decay: float = 0.94
    maturity: float = 1.0
    linked_returns: bool = False
    use_drift: bool = True
    reporting_lag: int = 0
    paths: int = 10_000
    seed: int = DEFAULT_SEED


def monthly_fits(
    equity: pd.DataFrame, liabilities: pd.DataFrame, settings: LeharSettings
) -> tuple[pd.DatetimeIndex, dict[str, MertonFit]]:
    """The last date of each month, and each bank's rolling fit on those dates."""
    dates = market.period_ends(market.dates_of(equity.dropna(how="all"), "equity"), "M")
    values, debt = market.quoted(equity, dates), market.booked(liabilities, dates, settings.reporting_lag)
    fits, unfitted = {}, []
    banks = [bank for bank in equity if bank in liabilities]
    series = [(values[bank].to_numpy(), debt[bank].to_numpy()) for bank in banks]
    found = rolling_mertons(market.in_years(dates), series, settings.window, settings.maturity)
    for bank, fit in zip(banks, found, strict=True):
        if failed := dates[~np.isnan(fit.span) & ~fit.converged].strftime("%Y-%m").tolist():
            warn(f"The asset value of {bank} did not converge in {listing(failed, most=3)}, so it is left out there.")
        if fit.converged.any():
            fits[str(bank)] = fit
        else:
            unfitted.append(str(bank))
    need = f"{settings.window} months of market values, with book liabilities known in the last of them"
    if not fits:
        raise MissingDataError(f"The series are too short to fit asset values: no bank has {need}")
    if unfitted:
        warn(f"No asset value could be fitted for {listing(unfitted)}. A bank needs {need}; one without is left out.")
    return dates, fits


def _asset_returns(fit: MertonFit, times: Floats, linked: bool) -> Floats:
    """Each month's log return, scaled to a year's variance. The months before the first fit take theirs from
    its window, which gives a bank a history on the day that it enters the system."""
    changes = np.diff(np.log(fit.assets), axis=1)
    returns = changes[:, -1].copy()
    if linked:
        returns[1:] = np.where(fit.converged[:-1], np.diff(np.log(fit.asset_value)), returns[1:])
    first = int(fit.converged.argmax())
    returns[first - changes.shape[1] + 1 : first] = changes[first, :-1]
    return np.asarray(returns / np.sqrt(np.diff(times, prepend=np.nan)))


@dataclass(frozen=True)
class _Month:
    date: str
    banks: list[str]
    portfolio: Portfolio
    fitted: Mapping[str, Floats]


def _months(dates: pd.DatetimeIndex, fits: Mapping[str, MertonFit], settings: LeharSettings) -> Iterator[_Month]:
    names, times = np.array(list(fits)), market.in_years(dates)
    figures = {
        name: np.column_stack([getattr(fit, name) for fit in fits.values()])
        for name in ("asset_value", "debt", *_FIT_COLUMNS)
    }
    returns = np.column_stack([_asset_returns(fit, times, settings.linked_returns) for fit in fits.values()])
    for at, covariance in enumerate(ewma_covariances(returns, settings.decay)):
        live = ~np.isnan(figures["asset_value"][at]) & (np.diag(covariance) > 0)
        if live.any():
            known = {name: values[at, live] for name, values in figures.items()}
            among = covariance[np.ix_(live, live)]
            drift = known["asset_drift"] if settings.use_drift else 0.0
            portfolio = Portfolio(
                known["asset_value"], known["debt"], np.sqrt(np.diag(among)), to_correlation(among), drift
            )
            yield _Month(f"{dates[at]:%Y-%m-%d}", names[live].tolist(), portfolio, known)


def _indices(month: _Month, members: Flags, settings: LeharSettings) -> dict[str, object]:
    whole = month.portfolio
    part = Portfolio(
        whole.assets[members],
        whole.debt[members],
        whole.asset_vol[members],
        whole.correlation[np.ix_(members, members)],
        whole.asset_drift[members],
    )
    both = systemic_indices(part, settings.shares, settings.horizon, 0.0, settings.paths, settings.seed)
    columns: dict[str, object] = {}
    for index, estimate in zip(("siv", "sin"), both, strict=True):
        for share, value, error in zip(settings.shares, estimate.value, estimate.std_error, strict=True):
            columns |= {index_column(index, share): value, f"{index_column(index, share)}_std_error": error}
    pairs = market.pairs_of(part.correlation)
    low, median, high = np.quantile(pairs, (0.1, 0.5, 0.9)) if len(pairs) else (np.nan,) * 3
    return columns | {
        "median_correlation": median,
        "low_correlation": low,
        "high_correlation": high,
        "median_asset_vol": np.median(part.asset_vol),
        "median_capitalisation": np.median(part.assets / part.debt),
    }


def _within_groups(correlation: Floats, groups: Flags) -> Floats:
    """Each bank's median correlation with the others of its group, or NaN."""
    medians = np.full(len(correlation), np.nan)
    for members in groups[groups.sum(axis=1) > 1]:
        medians[members] = np.median(market.with_others(correlation[np.ix_(members, members)]), axis=1)
    return medians


def _measure(groups: market.Groups, settings: LeharSettings, month: _Month) -> dict[str, list[dict[str, object]]]:
    banks, risk = month.portfolio, expected_shortfall(month.portfolio, settings.maturity)
    total, volatility = risk.shortfall.sum(), risk.volatility_contribution.sum()

    def shares(shortfall: Floats, contribution: Floats) -> dict[str, object]:
        return {
            "shortfall": shortfall,
            "shortfall_share": ratio(shortfall, total),
            "volatility_contribution": contribution,
            "volatility_share": ratio(contribution, volatility),
        }

    def sizes(members: Flags) -> dict[str, object]:
        return {"banks": members.sum(), "assets": banks.assets[members].sum(), "debt": banks.debt[members].sum()}

    everyone, others = np.ones(len(month.banks), dtype=np.bool_), market.with_others(banks.correlation)
    system = {"date": month.date, **sizes(everyone), "shortfall": total, "volatility": volatility}
    by_bank = {
        "bank": month.banks,
        "date": month.date,
        "assets": banks.assets,
        "debt": banks.debt,
        "capitalisation": banks.assets / banks.debt,
        "ewma_vol": banks.asset_vol,
        "correlation": np.median(others, axis=1) if others.size else np.nan,
        "failure_probability": banks.failure_probability(settings.horizon),
        **shares(risk.shortfall, risk.volatility_contribution),
        **{name: month.fitted[name] for name in _FIT_COLUMNS},
        "group_correlation": _within_groups(banks.correlation, market.memberships(groups, month.banks)),
    }
    by_group = [
        {"group": group, "date": month.date, **sizes(members)}
        | shares(risk.shortfall[members].sum(), risk.volatility_contribution[members].sum())
        | _indices(month, members, settings)
        for group, members in zip(groups, market.memberships(groups, month.banks), strict=True)
        if members.any()
    ]
    return {"system": [system | _indices(month, everyone, settings)], "banks": [by_bank], "groups": by_group}


def lehar_history(
    equity: pd.DataFrame,
    liabilities: pd.DataFrame,
    groups: market.Groups | None = None,
    settings: LeharSettings = LeharSettings(),
) -> market.History:
    """Asset values, SIV, SIN and the expected shortfall at each month's end, from what was known then.

    A bank is in the system while it has a fit. A group's indices treat it as a system of its own, as the paper's
    regions are; its shortfall and volatility are its part of the whole.

    No interest rate enters. A window holds debt level, so its drift is that of assets relative to debt; letting debt
    grow in the simulation as well would count its growth twice.
    """
    dates, fits = monthly_fits(equity, liabilities, settings)
    months = list(_months(dates, fits, settings))
    measured = list(run_tasks(partial(_measure, groups or {}, settings), months, "Monthly indices"))
    history = market.History(measured, fits, groups or {})
    columns = [index_column(index, share) for index in ("siv", "sin") for share in settings.shares]
    warn_of_rough_dates(history.system, columns, _MATERIAL, "a systemic risk index")
    return history
