"""The input sheets of the macro scenarios and CoStress."""

from xlrisk.exercises.template import InputSheet
from xlrisk.tables.values import SHARE, TEXT, Number
from xlrisk.topics.banks.inputs.panel import GROWTH
from xlrisk.topics.macro.inputs.satellites import FORM, LAG

_KINDS = {
    **dict.fromkeys(("date", "variable", "sign"), TEXT),
    "npl_ratio": SHARE,
    "credit_growth": GROWTH,
    "lag": LAG,
    "form": FORM,
}

PANEL_SHEET = InputSheet(
    "Panel",
    "Credit history, for the macro scenarios and CoStress",
    "A row for each bank and month, quarter or year, up to today. A blank counts as missing.",
    "credit_growth is year on year. Amounts in columns loans and npl will do instead.",
    Number(),
    _KINDS,
)
MACRO_SHEET = InputSheet(
    "Macro",
    "Macroeconomic history",
    "A row for each date and a column for each variable, under names of your own.",
    "Start a year or two before the sheet Panel, for the lags.",
    Number(),
    _KINDS,
)
SATELLITES_SHEET = InputSheet(
    "Satellites",
    "Satellite models",
    "A row for each term. equation and variable name columns of Panel or Macro; lag is in periods.",
    "form growth is year on year. Leave coefficient blank to estimate, or fill in a whole equation. sign is the one "
    "that you expect.",
    Number(),
    _KINDS,
    origin="choices",
)
MACRO_SCENARIOS_SHEET = InputSheet(
    "Macro scenarios",
    "Macro scenarios",
    "A row for each scenario and period after the end of Panel, for whole years. Call one Baseline.",
    "Use the names and units of the sheet Macro. rate_change, fx_change and spread_change are optional, and since "
    "today.",
    Number(),
    _KINDS,
)
