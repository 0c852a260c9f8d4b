"""What a reader must be told when the banks' data and the rules do not meet."""

import numpy as np

from xlrisk.errors import warn
from xlrisk.models.sensitivity import Banks, Rules, reported
from xlrisk.models.sensitivity.banks import MINIMUMS

_NEEDS = {"tier1_ratio": '"tier1"', "cet1_ratio": '"cet1"', "leverage_ratio": '"tier1" and "leverage_exposure"'}


def warn_of_gaps(source: str, banks: Banks, rules: Rules) -> None:
    if banks.lacks_loans:
        warn(f"Capital is not corrected for under-provisioning: {banks.lacks_loans}.")
    elif banks.provisions is None:
        warn(f'Capital is not corrected for under-provisioning: {source} has no column "provisions" or "coverage".')
    elif banks.collateral.any() and rules.collateral_haircut == 1:
        warn(f"{source}: collateral is given no value, as collateral_haircut is 100%.")
    elif not banks.collateral.any() and rules.collateral_haircut < 1:
        warn(f'collateral_haircut has no effect, as {source} has no amounts in a column "collateral".')
    position = reported(banks, rules)
    for name, columns in _NEEDS.items():
        if name not in position.terms and not np.isnan(position.hurdle(MINIMUMS[name])).all():
            warn(f"{MINIMUMS[name]} is not tested, as that takes {columns} in {source}.")
