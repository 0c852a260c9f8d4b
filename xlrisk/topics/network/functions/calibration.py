"""The worksheet function that calibrates XLR_CASCADE's factors and loadings."""

from typing import Any

import numpy as np
import pandas as pd

from xlrisk.functions.arguments import table_argument
from xlrisk.functions.frames import matrix_frame
from xlrisk.functions.spec import Function, Views
from xlrisk.tables.cells import Grid
from xlrisk.topics.network.inputs.arguments import JUMPS, LATENT, MOVING_LIABILITIES, SPREADS, WINDOW
from xlrisk.topics.network.inputs.assumptions import CascadeAssumptions


def _fit(assets: Grid, series: Grid, liabilities: Grid | None, **settings: Any) -> Views:
    from xlrisk.topics.network.analysis.cascades import factors_frame
    from xlrisk.topics.network.analysis.estimates import Histories, banks_frame

    given = CascadeAssumptions.among(settings)
    histories = Histories(assets, series, liabilities, given)
    found, last = histories.calibrated(given), histories.last
    factors = found.dynamics.factors

    def view(show: str) -> pd.DataFrame:
        if show == "factors":
            long_run = np.where(factors.reversion > 0, found.levels + factors.gap, np.nan)
            return factors_frame(factors).assign(level=found.levels, long_run=long_run)
        if show == "correlation":
            return matrix_frame(factors.names, factors.correlation).rename(columns={"bank": "factor"})
        return banks_frame(found, last)

    return view


FUNCTIONS = (
    Function(
        "XLR_CASCADE_FIT",
        "Estimates the factors, their correlations and the banks' loadings from time series, as the tables that "
        "XLR_CASCADE takes.",
        (
            table_argument(
                "assets", "Market values of assets, as XLR_MERTON gives them: date, then a column for each bank."
            ),
            table_argument("series", "The factors' levels: date, then a column for each, such as a share index."),
            SPREADS,
            LATENT,
            WINDOW,
            table_argument(
                "liabilities",
                "date, then a column for each bank. A change in them is then no return on assets. Each holds until "
                "the next.",
                required=False,
            ),
        ),
        {
            "banks": "bank, the last assets and liabilities, drift, idiosyncratic_vol, beta_<factor>, asset_vol, "
            "r_squared, observed_r_squared (without the latent factor), returns; then any jump_, common_jump_, "
            "liability_ and gamma_ columns",
            "factors": "factor, drift, vol, kind, reversion, level, long_run",
            "correlation": "of the factors",
        },
        _fit,
        later=(JUMPS, MOVING_LIABILITIES),
    ),
)
