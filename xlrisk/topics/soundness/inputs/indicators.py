"""The indicators, each with the fields that it is made of."""

from dataclasses import dataclass

CAPITAL, ASSETS, EARNINGS, LIQUIDITY, MARKET = "Capital", "Asset quality", "Earnings", "Liquidity", "Market risk"


@dataclass(frozen=True)
class Indicator:
    """Of the fields `above` and `below` the line, the first that the data has is used.

    is_core: one of the IMF's core set for deposit takers (2019).
    """

    name: str
    label: str
    section: str
    above: tuple[str, ...]
    below: tuple[str, ...]
    high_is_good: bool
    is_core: bool = True


def _ratio(name: str, label: str, section: str, formula: str, high_is_good: bool, is_core: bool = True) -> Indicator:
    above, below = (tuple(side.split()) for side in formula.split("/"))
    return Indicator(name, label, section, above, below, high_is_good, is_core)


_EVERY = (
    _ratio("car", "Regulatory capital to risk-weighted assets", CAPITAL, "capital / rwa", True),
    _ratio("tier1_ratio", "Tier 1 capital to risk-weighted assets", CAPITAL, "tier1 / rwa", True),
    _ratio("cet1_ratio", "Common equity Tier 1 to risk-weighted assets", CAPITAL, "cet1 / rwa", True),
    _ratio("tier1_to_assets", "Tier 1 capital to assets", CAPITAL, "tier1 / total_assets", True),
    _ratio("net_npl_to_capital", "NPLs net of provisions to capital", CAPITAL, "net_npl / capital equity", False),
    _ratio("leverage_ratio", "Basel's leverage ratio", CAPITAL, "tier1 / leverage_exposure", True, False),
    _ratio("equity_to_assets", "Equity to assets", CAPITAL, "equity / total_assets", True, False),
    _ratio("npl_ratio", "NPLs to gross loans", ASSETS, "npl / loans", False),
    _ratio("coverage", "Provisions to NPLs", ASSETS, "specific_provisions provisions / npl", True),
    _ratio("loan_concentration", "Loans to the three largest sectors", ASSETS, "largest_sectors / all_sectors", False),
    _ratio("fx_loan_share", "Foreign-currency loans to gross loans", ASSETS, "fx_loans / loans", False, False),
    _ratio("roa", "Return on assets", EARNINGS, "pre_tax_profit net_profit / average_assets total_assets", True),
    _ratio("roe", "Return on equity", EARNINGS, "net_profit pre_tax_profit / average_equity equity capital", True),
    _ratio("margin_to_income", "Interest margin to gross income", EARNINGS, "net_interest_income / gross_income", True),
    _ratio(
        "cost_to_income", "Noninterest expenses to gross income", EARNINGS, "operating_expenses / gross_income", False
    ),
    _ratio(
        "cost_to_margin",
        "Noninterest expenses to income after provisions",
        EARNINGS,
        "operating_expenses / margin_after_provisions",
        False,
        False,
    ),
    _ratio("liquid_to_assets", "Liquid assets to total assets", LIQUIDITY, "liquid_assets / total_assets", True),
    _ratio(
        "liquid_to_short_term",
        "Liquid assets to short-term liabilities",
        LIQUIDITY,
        "liquid_assets / short_term_liabilities",
        True,
    ),
    _ratio("lcr", "Liquidity coverage ratio", LIQUIDITY, "hqla / net_outflows", True),
    _ratio("nsfr", "Net stable funding ratio", LIQUIDITY, "available_funding / required_funding", True),
    _ratio("liquid_to_deposits", "Liquid assets to deposits", LIQUIDITY, "liquid_assets / deposits", True, False),
    _ratio("loans_to_deposits", "Gross loans to deposits", LIQUIDITY, "loans / deposits", False, False),
    _ratio("fx_to_capital", "Net open position in foreign exchange to capital", MARKET, "fx_position / capital", False),
)
INDICATORS = {each.name: each for each in _EVERY}

SECTOR_FIELDS = ("largest_sectors", "all_sectors")
FLOWS = (
    *("net_interest_income", "other_income", "gross_income", "operating_expenses", "credit_losses"),
    *("margin_after_provisions", "pre_tax_profit", "net_profit"),
)
# A ratio to one of these has no value if that is used up, which is as bad as can be
CUSHIONS = ("capital", "equity", "average_equity", "gross_income", "margin_after_provisions")
SIGNED = (*CUSHIONS, "tier1", "cet1", "fx_position", "net_npl", *(it for it in FLOWS if it != "operating_expenses"))

# A field that is not given may follow from others: its parts, each with its sign
SUMS = (
    ("gross_income", {"net_interest_income": 1, "other_income": 1}),
    ("margin_after_provisions", {"gross_income": 1, "credit_losses": -1}),
    ("pre_tax_profit", {"margin_after_provisions": 1, "operating_expenses": -1}),
    ("net_npl", {"npl": 1, "specific_provisions": -1}),
    ("net_npl", {"npl": 1, "provisions": -1}),
)
