"""Basel's two liquidity ratios."""

from functools import partial

import pandas as pd

from xlrisk.functions.arguments import table_argument
from xlrisk.functions.spec import Function, Views
from xlrisk.tables.cells import Grid
from xlrisk.topics.liquidity.analysis.ratios import ratios_of
from xlrisk.topics.liquidity.analysis.totals import by_bank, stacked, with_gdp
from xlrisk.topics.liquidity.inputs import arguments as arg
from xlrisk.topics.liquidity.inputs.factors import LCR, NSFR, Standard

_POSITIONS = table_argument(
    "positions",
    "Amounts before their factors, all in one unit: bank, item, amount and, optionally, currency. Or bank, then a "
    "column for each item.",
)
_FACTORS = (
    "In place of Basel's factors: item, kind ({}) and factor, the share that counts. Optional: a column stress_NAME "
    "with the factors of each scenario."
)
_SETTINGS = (arg.SCENARIO, arg.MINIMUM, arg.GDP)
_OTHER_VIEWS = {
    "currencies": "the same by bank and currency, with share (the currency's part of the {})",
    "scenarios": "the same by bank and scenario",
}


def _ratios(
    standard: Standard, positions: Grid, factors: Grid | None, scenario: str, minimum: float, gdp: float | None
) -> Views:
    found = ratios_of(standard, positions, factors, minimum)
    chosen = found.factors.scenario(scenario)

    def view(show: str) -> pd.DataFrame:
        if show == "reverse":
            return by_bank(found.reverse(chosen))
        if show == "currencies":
            return with_gdp(stacked(found.by_currency(chosen), "currency"), gdp)
        if show == "scenarios":
            return with_gdp(stacked({name: found.banks(name) for name in found.factors.scenarios}, "scenario"), gdp)
        return with_gdp(by_bank(found.banks(chosen)), gdp)

    return view


XLR_LCR = Function(
    "XLR_LCR",
    "The liquidity coverage ratio with Basel's caps, the liquidity needed, and the run that each bank survives.",
    (_POSITIONS, table_argument("factors", _FACTORS.format(", ".join(LCR.kinds)), required=False)),
    {
        "banks": "bank, hqla, net_outflows, lcr, shortfall; then, before the caps, level1, level2a, level2b, outflows "
        "and inflows, with what is over each cap; and, with gdp, shortfall_to_gdp",
        **{name: text.format("outflows") for name, text in _OTHER_VIEWS.items()},
        "reverse": "bank, run_assumed and run_survived (as shares of all outflow items), multiple (of the run-off "
        "rates, at which the LCR is 100%)",
    },
    partial(_ratios, LCR),
    _SETTINGS,
)
XLR_NSFR = Function(
    "XLR_NSFR",
    "The net stable funding ratio, and the stable funding needed.",
    (_POSITIONS, table_argument("factors", _FACTORS.format(" or ".join(NSFR.kinds)), required=False)),
    {
        "banks": "bank, available, required, nsfr, shortfall and, with gdp, shortfall_to_gdp",
        **{name: text.format("required funding") for name, text in _OTHER_VIEWS.items()},
    },
    partial(_ratios, NSFR),
    _SETTINGS,
)
FUNCTIONS = (XLR_LCR, XLR_NSFR)
