"""The withdrawal of each bank's largest depositors."""

import numpy as np
import pandas as pd

from xlrisk.errors import listing, warn
from xlrisk.models.arrays import ratio
from xlrisk.models.liquidity.coverage import lacking
from xlrisk.tables.cells import Grid
from xlrisk.topics.banks.inputs.register import read_liquidity
from xlrisk.topics.liquidity.analysis.totals import with_system
from xlrisk.topics.liquidity.inputs.depositors import read_depositors
from xlrisk.topics.liquidity.inputs.register import Register


def withdrawal(register: Register, depositors: Grid, count: int, available: float) -> pd.DataFrame:
    """The columns of the deposit run, for a run of one day; then those of this test alone."""
    names, deposits, liquid, assets = read_liquidity(register.grid)
    held = read_depositors(depositors, register)
    if few := [bank for bank, amounts in held.items() if len(amounts) < count]:
        warn(f"{depositors.source} lists fewer than {count:,} depositors for {listing(few)}; those listed withdraw.")
    opening = {"deposits": deposits, "liquid": liquid, "assets": np.nan if assets is None else assets}
    banks = pd.DataFrame(opening, names).loc[list(held)]
    banks["usable"] = usable = available * banks["liquid"].to_numpy()
    banks["withdrawn"] = withdrawn = np.minimum(
        [it[:count].sum() for it in held.values()], banks["deposits"].to_numpy()
    )
    banks["shortfall"], banks["paid"] = lacking(withdrawn, usable), np.minimum(withdrawn, usable)
    unmet = [lacking(amounts.cumsum(), most) > 0 for amounts, most in zip(held.values(), usable, strict=True)]
    every = with_system(banks)
    left, breaking = every["liquid"] - every["paid"], ratio(every["usable"], every["deposits"])
    columns = {
        "withdrawn": every["withdrawn"],
        "deposits": every["deposits"] - every["withdrawn"],
        "liquid_assets": left,
        "shortfall": every["shortfall"],
        "day": np.where(every["shortfall"] > 0, 1, np.nan),
        "liquid_to_deposits": ratio(left, every["deposits"] - every["withdrawn"]),
        "liquid_to_assets": ratio(left, every["assets"] - every["paid"]),
        "breaking_outflow": np.where(breaking <= 1, breaking, np.nan),
        "share_withdrawn": ratio(every["withdrawn"], every["deposits"]),
        "cover": ratio(every["usable"], every["withdrawn"]),
        "breaking_depositor": [*(row.argmax() + 1 if row.any() else np.nan for row in unmet), np.nan],
    }
    return pd.DataFrame(columns, every.index)
