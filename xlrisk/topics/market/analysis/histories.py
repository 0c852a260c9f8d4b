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

    if tables.given("physical_pd") or not tables.given("market_caps"):
        return tables.physical_pds
    try:
        return merton_pds(tables.market_caps, tables.liabilities, weeks_of(tables.spreads), _lehar_settings(given))
    except MissingDataError as error:
        warn(f"There are no physical PDs. {error}.")
        return None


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
    if not tables.given("physical_pd") and (above := (history.system["risk_premium"] < 0).sum()):
        warn(
            f"The actuarial premium is above the market's in {above} of {history.system['actuarial'].count()} weeks, "
            "so the risk premium is negative there. Merton's PDs allow for no public support of creditors, and run "
            "high after a fall in share prices. Before quoting this split, give physical PDs of your own."
        )
    return history, (dcc.a, dcc.b)
