"""The worksheet function of Diebold and Yilmaz's spillovers."""

import pandas as pd

from xlrisk.errors import about, listing, warn
from xlrisk.functions.arguments import table_argument
from xlrisk.functions.frames import dated, matrix_frame
from xlrisk.functions.simulated import summary
from xlrisk.functions.spec import Argument, Function, Views
from xlrisk.models.arrays import SYSTEM
from xlrisk.tables.cells import Grid
from xlrisk.tables.series import read_series
from xlrisk.tables.values import Choice, Number
from xlrisk.topics.market.analysis.spillovers import totals
from xlrisk.topics.market.inputs.wording import flagged

_LEVELS = 0.99  # the correlation with its own last value from which a series looks like a price


def _complete(rows: pd.DataFrame, source: str) -> pd.DataFrame:
    kept = rows.dropna()
    if len(kept) < len(rows):
        warn(
            f"{source}: only the {len(kept):,} of {len(rows):,} rows without a blank are used, as if they followed one "
            f"another. To use more, remove a column with many blanks: {flagged(rows.isna())}."
        )
    return kept


def _spillovers(series: Grid, lags: int, horizon: int, method: str, window: int, step: int) -> Views:
    from xlrisk.models.spillovers import Settings, rolling, spillovers

    rows, settings = (
        read_series(series, Number(), must_be_dated=False).dropna(how="all"),
        Settings(lags, horizon, method),
    )
    if empty := [str(name) for name, count in rows.count().items() if not count]:
        warn(f"{series.source}: {listing(empty)} left out, for lack of any value.")
    rows = rows.drop(columns=empty)
    if levels := [str(name) for name, own in rows.items() if 0 < own.diff().var() < 2 * (1 - _LEVELS) * own.var()]:
        warn(
            f"{series.source}: the figures of {listing(levels)} wander as prices do, and are used as given. Spillovers "
            "are usually measured among returns, or logarithms of volatility."
        )

    def view(show: str) -> pd.DataFrame:
        if show == "rolling":
            windows = [slice(end - window, end) for end in range(len(rows), window - 1, -step)[::-1]]
            with about(series.source):
                return dated(totals(rolling(rows, windows, settings)))
        with about(series.source):
            found = spillovers(_complete(rows, series.source), settings)
        if not found.is_stable:
            warn(f"{series.source}: shocks do not die out in the fitted VAR, so the shares depend on the horizon.")
        if show == "summary":
            return summary({"total": found.total, "observations": found.observations}).drop(columns="std_error")
        if show == "banks":
            system = {"bank": [SYSTEM], "from_others": found.total, "to_others": found.total, "net": 0.0}
            return pd.concat([found.by_bank(), pd.DataFrame(system)])
        return matrix_frame(list(found.names), found.shares)

    return view


FUNCTIONS = (
    Function(
        "XLR_SPILLOVERS",
        "Diebold and Yilmaz's spillovers: the shares of each bank's forecast errors that come from the others.",
        (
            table_argument(
                "series",
                "Optionally date, then a column for each bank. They are used as given, so give returns or logarithms "
                "of volatility, and not prices.",
            ),
            Argument("lags", "The lags of the vector autoregression.", Number(1, 50, whole=True), 2),
            Argument("horizon", "The rows ahead that are forecast.", Number(1, 1000, whole=True), 10),
            Argument(
                "method",
                "generalised does not depend on the order of the columns. With cholesky, earlier ones move first.",
                Choice("a method", ("generalised", "cholesky"), {"generalized": "generalised"}),
                "generalised",
            ),
            Argument("window", "For rolling: the rows in each window.", Number(10, 1e6, whole=True), 200),
            Argument("step", "For rolling: the rows from one window to the next.", Number(1, 1e6, whole=True), 1),
        ),
        {
            "matrix": "the shares; a row receives from the columns, and adds up to 1",
            "summary": "total, observations",
            "banks": "bank, from_others, to_others, net; the row System has their means",
            "rolling": "date, total, banks: at the end of each window",
        },
        _spillovers,
    ),
)
