"""The spillovers of Diebold and Yilmaz (2009, 2012): whose shocks make up each series' forecast errors in a VAR."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from statsmodels.tsa.vector_ar.var_model import VAR

from xlrisk.errors import InputError, MissingDataError, listing, warn
from xlrisk.models.arrays import Floats
from xlrisk.progress import advance

_FULL = 0.9  # the share of a window's rows that a series needs to be in it
_SINGULAR = 1e-10


@dataclass(frozen=True)
class Settings:
    lags: int = 2
    horizon: int = 10
    method: str = "generalised"

    def fewest_rows(self, series: int) -> int:
        """Twice an equation's coefficients, which also leaves the errors' covariance of full rank."""
        return self.lags + 2 * (series * self.lags + 1)


@dataclass(frozen=True, eq=False)
class Spillovers:
    """shares[i, j]: the part of i's forecast error variance that comes from shocks to j."""

    names: Sequence[str]
    shares: Floats
    observations: int
    is_stable: bool

    @property
    def total(self) -> float:
        return float(1 - np.trace(self.shares) / len(self.shares))

    def by_bank(self) -> pd.DataFrame:
        own = np.diag(self.shares)
        received, given = 1 - own, self.shares.sum(axis=0) - own
        return pd.DataFrame({"bank": self.names, "from_others": received, "to_others": given, "net": given - received})


def _check(values: Floats, names: Sequence[str], settings: Settings) -> None:
    if len(names) < 2:
        raise MissingDataError("spillovers need at least two series")
    if len(values) < (fewest := settings.fewest_rows(len(names))):
        raise MissingDataError(
            f"{len(names)} series with lags of {settings.lags} need {fewest:,} rows in which all have a value, and "
            f"there are {len(values):,}"
        )
    if fixed := [name for name, size in zip(names, np.ptp(values[1:-1], axis=0), strict=True) if not size]:
        raise InputError(f"there is no change in {listing(fixed)}, and so no forecast error; remove such a column")


def spillovers(series: pd.DataFrame, settings: Settings) -> Spillovers:
    """`series` has no gaps. The VAR has a constant, and the horizon counts the shock's own period."""
    names, values = list(map(str, series.columns)), series.to_numpy(dtype=np.float64)
    _check(values, names, settings)
    values = (values - values.mean(axis=0)) / values.std(axis=0)  # the shares do not depend on units
    try:
        fit = VAR(values).fit(settings.lags)
    except ValueError as error:
        raise InputError("a series stands still for nearly all of its rows; remove it") from error
    sizes, vectors = np.linalg.eigh(covariance := np.asarray(fit.sigma_u))
    if sizes[0] < _SINGULAR:
        alike = [name for name, weight in zip(names, vectors[:, 0], strict=True) if abs(weight) > 0.1]
        raise InputError(f"{listing(alike or names)} can be worked out exactly from the others or the past; remove one")
    if settings.method == "cholesky":
        impacts = np.linalg.cholesky(covariance)
    else:
        impacts = covariance / np.sqrt(np.diag(covariance))
    parts = np.square(fit.ma_rep(settings.horizon - 1) @ impacts).sum(axis=0)
    return Spillovers(names, parts / parts.sum(axis=1, keepdims=True), int(fit.nobs), bool(fit.is_stable()))


def rolling(series: pd.DataFrame, windows: Sequence[slice], settings: Settings) -> dict[object, Spillovers]:
    """By each window's last label. A window has the series that nearly fill it, so banks may enter and leave."""
    found, failures = {}, []
    for done, rows in enumerate(windows):
        advance("Spillovers", done, len(windows))
        part = series.iloc[rows]
        is_in = (part.count() >= _FULL * len(part)) & part.tail(5).notna().any()
        try:
            found[part.index[-1]] = spillovers(part.loc[:, is_in].dropna(), settings)
        except InputError as error:
            failures.append(error)
    if not found:
        raise MissingDataError(f"No window has spillovers: {failures[-1] if failures else 'there are too few rows'}")
    if failures:
        warn(f"Windows without spillovers are left out ({len(failures):,}). In the last of them, {failures[-1]}.")
    return found
