"""Duan and Zhang's measures at each quarter's end, from the window of history before it (sections 6.1 and 6.2)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, MissingDataError, collect_warnings, listing, warn
from xlrisk.models import market
from xlrisk.models.cascade import Calibration, Cascade, Network, Trigger
from xlrisk.progress import advance
from xlrisk.tables.cells import Grid
from xlrisk.topics.network.analysis.cascades import (
    FEW_DEFAULTS,
    factors_frame,
    stress_of,
    warn_of_rare_giants,
    with_errors,
)
from xlrisk.topics.network.analysis.estimates import Histories, banks_frame, with_given
from xlrisk.topics.network.inputs.assumptions import CascadeAssumptions
from xlrisk.topics.network.inputs.balance_sheets import read_default_points

_STATISTICS = {"mean": "mean", "median": "median", "std_dev": "std", "min": "min", "max": "max"}
_WINDOW = 1.0  # years, as in the paper
_SLACK = pd.Timedelta(days=7)  # by which a window or a quarter may be short


@dataclass(frozen=True, eq=False)
class CascadeHistory:
    """Each table starts with the date. `measures` has a row for each; the others one for each bank or factor too."""

    measures: pd.DataFrame
    banks: pd.DataFrame
    factors: pd.DataFrame

    @property
    def loadings(self) -> pd.DataFrame:
        """Tables 2, 3 and 5: each estimate across the banks."""
        names = [
            name for name in self.banks if str(name).startswith(("beta_", "idio")) or str(name).endswith("squared")
        ]
        long = self.banks.melt("date", names, "estimate").groupby(["date", "estimate"], sort=False)["value"]
        return long.agg(**_STATISTICS).reset_index().sort_values("date", kind="stable")  # type: ignore[call-overload, no-any-return]


def _quarters(dates: pd.DatetimeIndex, window: float) -> pd.DatetimeIndex:
    """The last date of each quarter with a whole window before it."""
    ends = market.period_ends(dates, "Q")
    return ends[ends - pd.Timedelta(days=round(365.25 * window)) >= dates[0] - _SLACK]


class _Quarters:
    """Today's network lends its shares of liabilities (the paper's Q) and of default points to every date."""

    def __init__(self, banks: Grid, network: Network, histories: Histories, given: CascadeAssumptions) -> None:
        self._banks, self._network, self._histories, self._given = banks, network, histories, given
        points = read_default_points(banks)[0]
        self._points = np.ones(len(network.names)) if points is None else points / network.liabilities

    def cascade(self, day: pd.Timestamp) -> tuple[Cascade, Calibration]:
        assert self._histories.debts is not None
        today, given, date = self._network, self._given, pd.DatetimeIndex([day])
        assets = market.quoted(self._histories.values, date).to_numpy()[0]
        debts = market.booked(self._histories.debts, date).to_numpy()[0]
        if not (live := (assets > 0) & (debts > 0)).any():
            raise MissingDataError("No bank has both assets and liabilities")
        names = [name for name, is_live in zip(today.names, live, strict=True) if is_live]
        claims = (today.claims / today.liabilities * debts)[np.ix_(live, live)]
        network = Network(names, assets[live], debts[live], claims, today.netting, today.fire_sale[live])
        found = self._histories.calibrated(given, day, names)
        dynamics = with_given(found.dynamics, self._banks, given, live)
        trigger = Trigger(given.trigger, (self._points * debts)[live], None, given.intercept, given.slope)
        return Cascade(network, dynamics, stress_of(dynamics.factors, given), given.horizon, trigger, given.rate), found

    def measured(self, day: pd.Timestamp) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
        cascade, found = self.cascade(day)
        network, risk = cascade.network, cascade.simulate(self._given.paths, self._given.seed)
        if risk.defaults < FEW_DEFAULTS:
            warn(f"The paths hold under {FEW_DEFAULTS} defaults, so the figures are rough, and a zero is no certainty.")
        else:
            warn_of_rare_giants(cascade, risk, self._given.paths)
        sizes = {"banks": len(network.names), "assets": network.assets.sum(), "liabilities": network.liabilities.sum()}
        figures: dict[str, Any] = {name: float(each) for name, each in with_errors(risk.measures()).items()}
        banks = banks_frame(found, pd.DataFrame({"assets": network.assets, "liabilities": network.liabilities}))
        banks = banks.assign(dtd=cascade.distances, default_probability=risk.by_bank()["default_probability"].value)
        return pd.DataFrame([sizes | figures]), banks, factors_frame(cascade.dynamics.factors)


def cascade_history(banks: Grid, network: Network, histories: Histories, given: CascadeAssumptions) -> CascadeHistory:
    """A quarter that cannot be estimated is left out with a warning. All quarters have the same seed."""
    window = given.window or _WINDOW
    given = replace(given, window=window)
    dates = pd.DatetimeIndex(histories.values.dropna(how="all").index.intersection(histories.levels.dropna().index))
    if not len(dates) or not len(days := _quarters(dates, window)):
        raise MissingDataError(
            f"{histories.source} and the factors share less history than a window of {window:g} in years"
        )
    quarters, found, doubts = _Quarters(banks, network, histories, given), {}, dict[str, list[str]]()
    for done, day in enumerate(days):
        advance("Cascades by quarter", done, len(days))
        with collect_warnings() as messages:
            try:
                found[f"{day:%Y-%m-%d}"] = quarters.measured(day)
            except InputError as error:
                if not found and day == days[-1]:
                    raise
                messages[:] = [f"Left out. {error}."]
        for message in messages:
            doubts.setdefault(message, []).append(f"{day:%Y-%m-%d}")
    for message, concerned in doubts.items():
        warn(f"On {listing(concerned, most=3)}: {message}")
    tables = (pd.concat({day: each[at] for day, each in found.items()}, names=["date"]) for at in range(3))
    return CascadeHistory(*(table.reset_index("date").reset_index(drop=True) for table in tables))
