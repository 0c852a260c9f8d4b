"""Lehar's measures month by month, and the premium week by week. The models load on first use."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from xlrisk.errors import MissingDataError, listing, warn
from xlrisk.models.market import History
from xlrisk.topics.market.inputs.assumptions import MarketAssumptions
from xlrisk.topics.market.inputs.series import MarketTables

if TYPE_CHECKING:
    from xlrisk.models.lehar import LeharSettings

_MOST_OF_IT = 2 / 3


def _lehar_settings(given: MarketAssumptions) -> "LeharSettings":
    from xlrisk.models.lehar import LeharSettings

    fitting = given.window, given.decay, given.maturity, given.linked_returns, given.use_drift
    return LeharSettings(given.crisis_shares, given.horizon, *fitting, given.reporting_lag, given.paths, given.seed)


def monthly_history(tables: MarketTables, given: MarketAssumptions) -> History:
    from xlrisk.models.lehar import lehar_history

    return lehar_history(tables.market_caps, tables.liabilities, tables.groups, _lehar_settings(given))


def _physical_pds(tables: MarketTables, given: MarketAssumptions) -> pd.DataFrame | None:
    from xlrisk.models.dip.history import weeks_of
    from xlrisk.models.dip.inputs import merton_pds

    if tables.given("physical_pd") or not given.merton_pds:
        return tables.physical_pds
    try:
        return merton_pds(tables.market_caps, tables.liabilities, weeks_of(tables.spreads), _lehar_settings(given))
    except MissingDataError as error:
        warn(f"There are no physical PDs. {error}.")
        return None


def _warn_of_negative_risk_premium(history: History, are_own_pds: bool) -> None:
    """Names the fewest banks that account for most of the excess of physical over risk-neutral expected losses."""
    system, banks = history.system, history.banks
    weeks = banks[banks["date"].isin(system["date"][system["risk_premium"] < 0])]
    weeks = weeks.assign(excess=weeks["weight"] * (weeks["physical_pd"] - weeks["pd"])).query("excess > 0")
    if weeks.empty:
        return
    parts = (weeks["excess"] / weeks.groupby("date")["excess"].transform("sum")).groupby(weeks["bank"]).sum()
    parts = parts.sort_values(ascending=False, kind="stable") / parts.sum()
    drivers = parts[parts.cumsum() - parts < _MOST_OF_IT]
    peaks = weeks.groupby("bank")["physical_pd"].max()
    names = listing(f"{bank} (up to {peaks[bank]:.1%})" for bank in drivers.index)
    advice = (
        "Check those PDs"
        if are_own_pds
        else "Merton's PDs allow for no public support of creditors, and stay high for a firm that lives on with "
        "little equity. Give physical PDs of your own"
    )
    warn(
        f"The actuarial premium is above the market's in {weeks['date'].nunique()} of {system['actuarial'].count()} "
        f"weeks, so the risk premium is negative there. That comes mainly from the physical PDs of {names}. {advice}, "
        "or leave such firms out with exclude, before quoting this split."
    )


def weekly_history(tables: MarketTables, given: MarketAssumptions) -> tuple[History, tuple[float, float]]:
    """The DCC's a and b come with the history."""
    from xlrisk.models.dcc import fit_dcc
    from xlrisk.models.dip.history import DipData, DipSettings, dip_history

    data = DipData(
        tables.spreads,
        tables.liabilities,
        given.rate if tables.rates is None else tables.rates,
        tables.recoveries,
        book_equity=tables.book_equity if tables.given("book_equity") else None,
        market_equity=tables.market_caps if tables.given("market_caps") else None,
    )
    dcc = fit_dcc(tables.returns[[bank for bank in tables.returns if bank in data.spreads]], leave_out=True)
    data = replace(data, physical_pds=_physical_pds(tables, given))
    terms = given.threshold, given.lgd, given.tenor, given.smoothing
    history = dip_history(data, dcc, tables.groups, DipSettings(*terms, given.reporting_lag, given.paths, given.seed))
    is_known = history.banks["physical_pd"].notna()
    holes = history.banks[~is_known & is_known.groupby(history.banks["date"]).transform("any")]
    if len(holes):
        warn(
            f"The actuarial premium is blank in {holes['date'].nunique()} weeks from {holes['date'].iloc[0]}, for lack "
            f"of a physical PD of {listing(np.unique(holes['bank']))}."
        )
    _warn_of_negative_risk_premium(history, tables.given("physical_pd"))
    return history, (dcc.a, dcc.b)
