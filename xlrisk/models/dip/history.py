"""The premium week by week, from CDS spreads, equity returns and book liabilities."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from xlrisk.errors import MissingDataError, listing, warn
from xlrisk.models import market
from xlrisk.models.arrays import Flags, Floats, ratio
from xlrisk.models.dcc import DccFit
from xlrisk.models.dip.factors import fit_factors
from xlrisk.models.dip.inputs import smoothed_lgd
from xlrisk.models.dip.premium import Premium, cds_pd, distress_premium, risk_premium
from xlrisk.models.joint_failures import warn_of_rough_dates
from xlrisk.simulation import DEFAULT_SEED, Estimate, run_tasks

FACTORS = (1, 2, 3)
_MATERIAL = 1e-5  # of liabilities: a tenth of a basis point


@dataclass(frozen=True)
class DipSettings:
    """`lgd` serves where there are no recovery rates; `smoothing` is their Hodrick-Prescott parameter."""

    threshold: float = 0.1
    lgd: float = 0.6
    tenor: float = 5.0
    smoothing: float = 270_400.0
    reporting_lag: int = 0
    paths: int = 10_000
    seed: int = DEFAULT_SEED


@dataclass(frozen=True, eq=False)
class DipData:
    """Frames as in `xlrisk.models.market`. Spreads and PDs are fractions. Equity serves only for comparison."""

    spreads: pd.DataFrame
    liabilities: pd.DataFrame
    rates: pd.Series | float = 0.0
    recoveries: pd.DataFrame | None = None
    physical_pds: pd.DataFrame | None = None
    book_equity: pd.DataFrame | None = None
    market_equity: pd.DataFrame | None = None


def weeks_of(spreads: pd.DataFrame) -> pd.DatetimeIndex:
    """The last date with a quote in each week (footnote 17)."""
    return market.period_ends(market.dates_of(spreads.dropna(how="all"), "spreads"), "W")


@dataclass(frozen=True)
class _Week:
    date: str
    banks: list[str]
    known: Mapping[str, Floats]
    correlation: Floats
    lgd: float
    rate: float


def _aligned(data: DipData, banks: list[str], dates: pd.DatetimeIndex, lag: int) -> dict[str, Floats]:
    frames = {
        "spread": market.quoted(data.spreads, dates),
        "liabilities": market.booked(data.liabilities, dates, lag),
        "physical_pd": None if data.physical_pds is None else market.recent(data.physical_pds, dates),
        "book_equity": None
        if data.book_equity is None
        else market.latest(data.book_equity, dates, market.OLDEST_BOOKS, lag),
        "market_equity": None if data.market_equity is None else market.quoted(data.market_equity, dates),
    }
    return {
        name: (pd.DataFrame(index=dates) if frame is None else frame).reindex(columns=banks).to_numpy(np.float64)
        for name, frame in frames.items()
    }


def _weeks(data: DipData, dcc: DccFit, settings: DipSettings) -> Iterator[_Week]:
    dates = weeks_of(data.spreads)
    known = _aligned(data, dcc.banks, dates, settings.reporting_lag)
    listed = pd.DataFrame(np.where(dcc.sample.present[dcc.sample.patterns], 1, np.nan), dcc.dates)
    has_returns = market.quoted(listed, dates, ragged=True).notna().to_numpy()
    live = has_returns & ~np.isnan(known["spread"] + known["liabilities"])
    used = live.any(axis=1)
    if not used.any():
        raise MissingDataError("In no week does a bank have a CDS spread, equity returns and book liabilities")
    if never := [bank for bank, is_used in zip(dcc.banks, live.any(axis=0), strict=True) if not is_used]:
        warn(f"Left out of the premium, with no week of CDS spread, returns and liabilities: {listing(never)}.")
    rates, lgd = market.rates_on(data.rates, dates, used), np.full(len(dates), settings.lgd)
    if data.recoveries is not None:
        lgd[used] = smoothed_lgd(data.recoveries, dates[used], settings.smoothing, settings.lgd)
    matrices = dcc.correlations(dcc.dates.get_indexer(dates[used], method="pad"))
    for at, matrix in zip(np.flatnonzero(used).tolist(), matrices, strict=True):
        yield _Week(
            f"{dates[at]:%Y-%m-%d}",
            np.array(dcc.banks)[live[at]].tolist(),
            {name: values[at, live[at]] for name, values in known.items()},
            matrix[np.ix_(live[at], live[at])],
            lgd[at],
            rates[at],
        )


def _with_error(name: str, estimate: Estimate) -> dict[str, object]:
    return {name: estimate.value, f"{name}_std_error": estimate.std_error}


def _risk_factors(week: _Week, pd: Floats, own_correlation: Floats, members: Flags) -> dict[str, object]:
    """The paper's Figures 1 and 2, and the regressors of its Table 3."""
    together, size = market.pairs_of(1.0 * members.T @ members) > 0, len(pd)
    pairs, weights = market.pairs_of(week.correlation), week.known["liabilities"] / week.known["liabilities"].sum()
    return {
        "mean_pd": pd.mean(),
        "weighted_pd": weights @ pd,
        "pd_dispersion": pd.std(ddof=1) if size > 1 else np.nan,
        "mean_physical_pd": week.known["physical_pd"].mean(),
        "weighted_physical_pd": weights @ week.known["physical_pd"],
        "recovery": 1 - week.lgd,
        "mean_correlation": market.mean_of(pairs),
        "correlation_dispersion": own_correlation.std(ddof=1) if size > 1 else np.nan,
        "correlation_within_groups": market.mean_of(pairs[together]),
        "correlation_across_groups": market.mean_of(pairs[~together]) if len(members) else np.nan,
    } | {
        # With fewer banks, the loadings outnumber the correlations that they are to explain.
        f"explained_by_{count}": fit_factors(week.correlation, count, must_converge=False).explained
        if size > 2 * count + 1
        else np.nan
        for count in FACTORS
    }


def _contributions(week: _Week, premium: Premium, members: Flags) -> dict[str, object]:
    """Of each set of banks, and set against its equity as in Table 5."""
    contribution = premium.of(members)
    totals = {name: np.where(members, week.known[name], 0).sum(axis=1) for name in week.known}
    return {
        "liabilities": totals["liabilities"],
        "weight": totals["liabilities"] / week.known["liabilities"].sum(),
        **_with_error("contribution", contribution),
        "contribution_share": ratio(contribution.value, premium.dip.value),
        "contribution_bp": 1e4 * contribution.value / week.known["liabilities"].sum(),
        "book_equity": totals["book_equity"],
        "to_book_equity": ratio(contribution.value, totals["book_equity"]),
        "to_market_equity": ratio(contribution.value, totals["market_equity"]),
    }


def _price(groups: market.Groups, settings: DipSettings, week: _Week) -> dict[str, list[dict[str, object]]]:
    liabilities, physical = week.known["liabilities"], week.known["physical_pd"]

    def premium_at(pd: Floats, seed: int) -> Premium:
        return distress_premium(liabilities, pd, week.lgd, week.correlation, settings.threshold, settings.paths, seed)

    pd = cds_pd(week.known["spread"], week.lgd, week.rate, settings.tenor)
    premium, unknown = premium_at(pd, settings.seed), np.array(np.nan)
    actuarial = Estimate(unknown, unknown) if np.isnan(physical).any() else premium_at(physical, settings.seed + 1).dip
    others, members = market.with_others(week.correlation), market.memberships(groups, week.banks)
    own_correlation = others.mean(axis=1) if others.size else np.array([np.nan])
    system = {
        "date": week.date,
        "banks": len(week.banks),
        "liabilities": liabilities.sum(),
        **_with_error("dip", premium.dip),
        "dip_share": premium.dip.value / liabilities.sum(),
        "dip_share_std_error": premium.dip.std_error / liabilities.sum(),
        **_with_error("actuarial", actuarial),
        **_with_error("risk_premium", risk_premium(premium.dip, actuarial)),
        **_risk_factors(week, pd, own_correlation, members),
    }
    by_bank = {
        "bank": week.banks,
        "date": week.date,
        "spread_bp": 1e4 * week.known["spread"],
        "pd": pd,
        "physical_pd": physical,
        "correlation": own_correlation,
        **_contributions(week, premium, np.eye(len(pd), dtype=np.bool_)),
        "loss_given_failure": premium.loss_given_failure,
        "others_loss_given_failure": premium.others_loss_given_failure,
    }
    by_group = []
    if (kept := members.any(axis=1)).any():
        names = {"group": np.array(list(groups))[kept], "date": week.date}
        means = {
            f"mean_{name}": [values[member].mean() for member in members[kept]]
            for name, values in (("pd", pd), ("physical_pd", physical))
        }
        by_group.append(names | _contributions(week, premium, members[kept]) | means)
    return {"system": [system], "banks": [by_bank], "groups": by_group}


def dip_history(
    data: DipData,
    dcc: DccFit,
    groups: market.Groups | None = None,
    settings: DipSettings = DipSettings(),
) -> market.History:
    """The premium, its actuarial part and each bank's contribution in each week. `dcc` is fitted to dated returns.

    A bank is in the system while it has a spread, returns and liabilities. The actuarial premium is NaN in a week in
    which one of those banks has no physical PD.
    """
    weeks = list(_weeks(data, dcc, settings))
    measured = list(run_tasks(partial(_price, groups or {}, settings), weeks, "Weekly premiums"))
    history = market.History(measured, dcc.banks, groups or {})
    material = _MATERIAL * history.system[["liabilities"]].to_numpy()
    warn_of_rough_dates(history.system, ["dip", "actuarial"], material, "a premium")
    return history
