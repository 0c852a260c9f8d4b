"""How a message about market data names banks and dates."""

import pandas as pd

from xlrisk.errors import listing, warn


def when(label: object) -> str:
    """A date, or the number of an undated row."""
    return f"{label:%Y-%m-%d}" if isinstance(label, pd.Timestamp) else f"observation {label}"


def flagged(flags: pd.DataFrame) -> str:
    """Each column with a flag, and its first date. It is empty if there are none."""
    return listing((f"{name} (first on {when(own.idxmax())})" for name, own in flags.items() if own.any()), most=8)


def warn_where(flags: pd.DataFrame, source: str, what: str) -> None:
    if names := flagged(flags):
        warn(f"{source}: {what}: {names}.")
