"""Shapes of result that several functions share."""

from collections.abc import Sequence

import pandas as pd

from xlrisk.models.arrays import Floats


def matrix_frame(names: Sequence[str], matrix: Floats) -> pd.DataFrame:
    frame = pd.DataFrame(matrix, columns=list(names))
    return pd.concat([pd.Series(names, name="bank" if "bank" not in names else ""), frame], axis=1)


def dated(frame: pd.DataFrame, undated: str = "observation") -> pd.DataFrame:
    """The index as a first column."""
    if isinstance(frame.index, pd.DatetimeIndex):
        return frame.set_axis(frame.index.strftime("%Y-%m-%d")).reset_index(names="date")
    return frame.reset_index(names=undated)
