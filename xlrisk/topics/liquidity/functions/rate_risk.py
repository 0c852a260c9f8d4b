"""Interest rate risk in the banking book."""

import pandas as pd

from xlrisk.functions.arguments import table_argument
from xlrisk.functions.spec import Argument, Function, Range, Views
from xlrisk.models.rate_risk import SHOCKS
from xlrisk.tables.cells import Grid
from xlrisk.topics.liquidity.analysis.rate_risk import rate_risk_of
from xlrisk.topics.liquidity.analysis.totals import by_bank
from xlrisk.topics.liquidity.inputs import arguments as arg
from xlrisk.topics.liquidity.inputs.register import Register


def _irrbb(
    cash_flows: Grid,
    curve: Grid,
    parallel_bp: float | None,
    short_bp: float | None,
    long_bp: float | None,
    banks: Grid | None,
    shocks: Grid | None,
    edition: str,
    outlier_share: float,
    floor: float | None,
) -> Views:
    register = None if banks is None else Register(banks)
    risk = rate_risk_of(cash_flows, curve, (parallel_bp, short_bp, long_bp), shocks, edition, floor, register)
    tables: dict[str, pd.DataFrame] = {
        "banks": by_bank(risk.banks(None if register is None else register.tier("tier1"), outlier_share)),
        "currencies": risk.currencies.reset_index(),
        "shocks": risk.sizes,
    }
    return tables.__getitem__


FUNCTIONS = (
    Function(
        "XLR_IRRBB",
        "The gain in economic value under Basel's six interest rate shocks, that in a year's net interest income "
        "under two, and the outlier test.",
        (
            table_argument(
                "cash_flows",
                "Net repricing flows, assets less liabilities: bank, time (in years, or a bucket), amount and, "
                "optionally, currency. Or bank, currency, then a column for each bucket.",
            ),
            Argument(
                "curve",
                "One continuously compounded rate, or a table of them: time, rate and, optionally, currency.",
                Range(or_number=True),
                required=True,
            ),
            arg.PARALLEL,
            arg.SHORT,
            arg.LONG,
        ),
        {
            "banks": f"bank, {', '.join(SHOCKS)}, worst_loss, worst_shock, income_up, income_down and, with banks, "
            "tier1, loss_to_tier1 and outlier (0 or 1). A gain in one currency offsets no loss in another",
            "currencies": "the gains by bank and currency",
            "shocks": "currency, parallel_bp, short_bp, long_bp, as used",
        },
        _irrbb,
        (
            table_argument("banks", "For the outlier test: bank, tier1.", required=False),
            table_argument(
                "shocks", "Sizes beside or in place of Basel's: currency, parallel_bp, short_bp, long_bp.", False
            ),
            arg.EDITION,
            arg.OUTLIER,
            arg.FLOOR,
        ),
    ),
)
