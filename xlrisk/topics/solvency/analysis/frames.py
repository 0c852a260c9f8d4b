"""The paths as tables, by bank and for the system."""

import numpy as np
import pandas as pd

from xlrisk.models.arrays import SYSTEM, Floats
from xlrisk.models.sensitivity import Position
from xlrisk.models.solvency.accounts import pre_tax_profit
from xlrisk.topics.solvency.analysis.paths import Solvency


def _rows(found: Solvency, scenario: str, position: Position, periods: np.ndarray) -> pd.DataFrame:
    """Each bank in its own one of `periods`, and their sum."""
    path, banks = found.paths[scenario], np.arange(len(periods))
    flows, profit = path.flows, pre_tax_profit(path.flows)

    def then(values: Floats) -> Floats:
        return np.append(values[banks, periods], values[banks, periods].sum())

    labels = np.array(found.periods[scenario])[periods].tolist()
    first = {
        "pre_tax_profit": profit,
        "tax": flows["tax"],
        "net_profit": profit - flows["tax"],
        "dividends": flows["dividends"],
    }
    levels = pd.concat([position.to_frame(), position.system().to_frame()], ignore_index=True)
    ratios = list(position.ratios)
    lines = {name: each for name, each in flows.items() if name not in first}
    lines |= {"unbooked_losses": found.unbooked[scenario]} if found.unbooked else {}
    columns: dict[str, object] = {"bank": [*position.names, SYSTEM], "scenario": scenario}
    columns[found.unit] = pd.Series([*labels, labels[0] if len(set(labels)) == 1 else None], dtype=object)
    columns |= {name: then(each) for name, each in first.items()}
    columns |= {
        name: levels[name] for name in ("capital", "rwa", *ratios, "shortfall", "buffer_shortfall") if name in levels
    }
    return pd.DataFrame(columns | {name: then(each) for name, each in lines.items()})


def periods(found: Solvency) -> pd.DataFrame:
    frames = [
        _rows(found, name, position, np.full(len(position.names), at))
        for name, path in found.paths.items()
        for at, position in enumerate(path.positions)
    ]
    return pd.concat(frames, ignore_index=True)


def lowest(found: Solvency) -> pd.DataFrame:
    return pd.concat(
        [_rows(found, name, each.lowest, each.worst) for name, each in found.paths.items()], ignore_index=True
    )


def waterfall(found: Solvency) -> pd.DataFrame:
    frames = []
    for scenario, path in found.paths.items():
        for name in path.start.ratios:
            start, end = (
                np.append(each.ratios[name], each.system().ratios[name]) for each in (path.start, path.lowest)
            )
            labels = {"bank": [*path.start.names, SYSTEM], "scenario": scenario, "ratio": name}
            frames.append(pd.DataFrame({**labels, "start": start, **path.waterfall(name), "lowest": end}))
    return pd.concat(frames, ignore_index=True)
