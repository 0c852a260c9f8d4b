"""The settings of the projection, as the functions take them and as the stress test assumes them."""

from xlrisk.exercises.assumptions import Group, assume_as
from xlrisk.functions.spec import Argument
from xlrisk.models.solvency.accounts import Policy
from xlrisk.models.solvency.projection import BALANCE_SHEETS, FX_TO_NPL
from xlrisk.tables.values import SHARE, Choice, Flag, Number
from xlrisk.topics.macro.inputs.assumptions import MacroAssumptions

TAX_RATE = Argument("tax_rate", "The tax on profit.", SHARE, Policy.tax_rate)
TAX_CREDIT = Argument("tax_credit", "Whether a loss earns a tax credit that counts as capital.", Flag(), False)
PAYOUT = Argument(
    "payout", "The share of net profit paid as dividends, so far as a bank stays above its buffer.", SHARE, 0.0
)
BALANCE_SHEET = Argument(
    "balance_sheet",
    "growing: it follows credit, but never shrinks or falls behind the baseline's. floored: it only never shrinks. "
    "constant: it stays as it is today. dynamic: it follows credit both ways.",
    Choice("a kind of balance sheet", BALANCE_SHEETS),
    BALANCE_SHEETS[0],
)
FX_PASS = Argument(
    "fx_to_npl",
    "The share of fx_loans that turns non-performing, over fx_change. Enter 0 if the projected NPLs include this.",
    Number(0, 10),
    FX_TO_NPL,
)
YIELD_PASS = Argument(
    "yield_to_npl",
    "The share of performing loans that turns non-performing, over rate_change plus spread_change. Leave 0 if the "
    "projected NPLs include this.",
    Number(0, 20),
    0.0,
)
POLICY = (TAX_RATE, TAX_CREDIT, PAYOUT)
BEHAVIOUR = (BALANCE_SHEET, FX_PASS, YIELD_PASS)

_PROFIT = Group("Profit and capital")


class SolvencyAssumptions(MacroAssumptions):
    tax_rate: float = assume_as(_PROFIT("Tax rate"), TAX_RATE)
    tax_credit: bool = assume_as(_PROFIT.expert("Losses earn a tax credit"), TAX_CREDIT)
    payout: float = assume_as(_PROFIT("Share of profit paid out"), PAYOUT)
    balance_sheet: str = assume_as(_PROFIT("Growth of the balance sheet"), BALANCE_SHEET)
    fx_to_npl: float = assume_as(_PROFIT.expert("Effect of depreciation on NPLs"), FX_PASS)
    yield_to_npl: float = assume_as(_PROFIT.expert("Effect of interest rates on NPLs"), YIELD_PASS)
