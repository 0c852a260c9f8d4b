"""The other banks' NPL ratios against one bank's, quantile by quantile (Maino and Tintchev 2012, Figure 3)."""

import numpy as np
import pandas as pd

from xlrisk.models.arrays import Floats
from xlrisk.models.costress.quantile import QuantileRegression

QUANTILES = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95)
MEAN = "mean"


def quantile_lines(npl_ratio: Floats, bank: int) -> pd.DataFrame:
    """quantile, intercept, slope; and last the line of least squares. npl_ratio[bank, period] may have NaN."""
    others = np.delete(npl_ratio, bank, axis=0)
    usable = ~np.isnan(others + npl_ratio[bank])
    x, y = np.column_stack([np.ones(usable.sum()), npl_ratio[bank, np.nonzero(usable)[1]]]), others[usable]
    lines = [(quantile, *QuantileRegression(x, y, quantile).coefficients) for quantile in QUANTILES]
    return pd.DataFrame([*lines, (MEAN, *np.linalg.lstsq(x, y)[0])], columns=["quantile", "intercept", "slope"])
