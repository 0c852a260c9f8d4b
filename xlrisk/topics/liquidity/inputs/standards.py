"""The factors that apply where the user gives none, as the tables that the user would give.

Basel's are the column factor of LCR and NSFR, and the ECB's of 2019 are the ladder's outflows. The rest are xlrisk's.
"""

from xlrisk.tables.cells import Cell, Rows

_STRESSES = ("stress_retail", "stress_wholesale", "stress_combined")


def _row(
    item: str, kind: str, factor: float, meaning: str, retail: float = 0, wholesale: float = 0, market: float = 0
) -> list[Cell]:
    """A stress of 0 leaves the factor as it is."""
    return [item, kind, factor, retail or factor, wholesale or factor, retail or wholesale or market or factor, meaning]


def _table(*rows: list[Cell]) -> Rows:
    return [["item", "kind", "factor", *_STRESSES, "meaning"], *rows]


LCR = _table(
    _row("cash_and_reserves", "level1", 1.0, "Notes, coins and central bank reserves that can be drawn"),
    _row("level_1", "level1", 1.0, "Level 1 securities, such as the home government's", market=0.95),
    _row("level_2a", "level2a", 0.85, "Public bonds weighted 20%; corporate and covered bonds from AA-", market=0.75),
    _row("level_2b_rmbs", "level2b", 0.75, "Qualifying mortgage-backed securities", market=0.6),
    _row("level_2b_other", "level2b", 0.5, "Corporate bonds from A+ to BBB-, and qualifying shares", market=0.4),
    _row("retail_stable", "outflow", 0.05, "Stable deposits of people and small businesses", retail=0.1),
    _row("retail_less_stable", "outflow", 0.1, "Their other deposits", retail=0.2),
    _row("operational_insured", "outflow", 0.05, "Insured operational deposits", wholesale=0.15),
    _row("operational", "outflow", 0.25, "Other operational deposits", wholesale=0.4),
    _row("corporate_insured", "outflow", 0.2, "Fully insured deposits of firms and the state", wholesale=0.3),
    _row("corporate_uninsured", "outflow", 0.4, "Their other unsecured funding", wholesale=0.6),
    _row("financial", "outflow", 1.0, "Unsecured funding from financial and other legal entities"),
    _row("secured_level_1", "outflow", 0.0, "Funding secured on Level 1 assets, or from the central bank"),
    _row("secured_level_2a", "outflow", 0.15, "Funding secured on Level 2A assets", wholesale=0.25),
    _row("secured_level_2b_rmbs", "outflow", 0.25, "Funding secured on Level 2B mortgage bonds", wholesale=0.5),
    _row("secured_level_2b_other", "outflow", 0.5, "Funding secured on other Level 2B assets", wholesale=0.75),
    _row("secured_other", "outflow", 1.0, "Other secured funding"),
    _row("undrawn_retail", "outflow", 0.05, "Committed lines to people and small businesses", retail=0.1),
    _row("undrawn_corporate_credit", "outflow", 0.1, "Credit lines to firms and the state", wholesale=0.2),
    _row("undrawn_corporate_liquidity", "outflow", 0.3, "Liquidity lines to them", wholesale=0.5),
    _row("undrawn_banks", "outflow", 0.4, "Lines to banks", wholesale=0.6),
    _row("undrawn_other_financial_credit", "outflow", 0.4, "Credit lines to other financial firms", wholesale=0.6),
    _row("undrawn_other_financial_liquidity", "outflow", 1.0, "Liquidity lines to them"),
    _row("undrawn_other_entities", "outflow", 1.0, "Lines to other legal entities"),
    _row("other_outflows", "outflow", 1.0, "Net derivative payments and other contractual outflows"),
    _row("inflow_retail", "inflow", 0.5, "Due within 30 days from people and small businesses"),
    _row("inflow_non_financial_wholesale", "inflow", 0.5, "Due from firms and the state"),
    _row("inflow_financial", "inflow", 1.0, "Due from financial firms and central banks"),
    _row("inflow_secured_level_1", "inflow", 0.0, "Maturing loans secured on Level 1 assets"),
    _row("inflow_secured_level_2a", "inflow", 0.15, "Maturing loans secured on Level 2A assets"),
    _row("inflow_secured_level_2b_rmbs", "inflow", 0.25, "Maturing loans secured on Level 2B mortgage bonds"),
    _row("inflow_secured_level_2b_other", "inflow", 0.5, "Maturing loans secured on other Level 2B assets"),
    _row("inflow_secured_other", "inflow", 1.0, "Maturing reverse repos on other assets"),
)

NSFR = _table(
    _row("capital", "asf", 1.0, "Regulatory capital before deductions"),
    _row("funding_1y_or_more", "asf", 1.0, "Any funding with a year or more to run"),
    _row("retail_stable", "asf", 0.95, "Stable deposits of people and small businesses", retail=0.9),
    _row("retail_less_stable", "asf", 0.9, "Their other deposits", retail=0.8),
    _row("corporate_under_1y", "asf", 0.5, "Funding from firms and the state", wholesale=0.3),
    _row("operational", "asf", 0.5, "Operational deposits", wholesale=0.35),
    _row("financial_6m_to_1y", "asf", 0.5, "Funding from financial firms, six months to a year", wholesale=0.25),
    _row("financial_under_6m", "asf", 0.0, "Their shorter funding"),
    _row("other_liabilities", "asf", 0.0, "All other liabilities"),
    _row("cash_and_reserves", "rsf", 0.0, "Notes, coins and central bank reserves"),
    _row("level_1", "rsf", 0.05, "Level 1 securities", market=0.1),
    _row("level_2a", "rsf", 0.15, "Level 2A assets", market=0.25),
    _row("level_2b", "rsf", 0.5, "Level 2B assets", market=0.6),
    _row("financial_loans_under_6m_level_1_secured", "rsf", 0.1, "Short loans to financial firms, on Level 1 assets"),
    _row("financial_loans_under_6m_other", "rsf", 0.15, "Other short loans to financial firms"),
    _row("financial_loans_6m_to_1y", "rsf", 0.5, "Loans to financial firms, six months to a year"),
    _row("non_financial_loans_under_1y", "rsf", 0.5, "Other loans with under a year to run"),
    _row("mortgages_1y_or_more_rw_35_or_less", "rsf", 0.65, "Longer loans with a risk weight up to 35%"),
    _row("other_performing_loans_1y_or_more", "rsf", 0.85, "Other longer loans, but not to financial firms"),
    _row("other_securities", "rsf", 0.85, "Listed shares, and other securities with a year or more to run"),
    _row("non_performing_loans", "rsf", 1.0, "Non-performing loans, net of provisions"),
    _row("other_assets", "rsf", 1.0, "All other assets, and those encumbered for a year or more"),
    _row("undrawn_facilities", "rsf", 0.05, "Committed lines", wholesale=0.1),
)

LADDER: Rows = [
    ["item", "kind", "factor", "stress_extreme", "days", "meaning"],
    ["cash_and_reserves", "cash", 1.0, 1.0, None, "Notes, coins and central bank reserves that can be drawn"],
    ["central_bank_collateral", "pledge", 0.7, 0.6, None, "Other assets that the central bank lends against"],
    ["level_1", "sell", 0.95, 0.9, None, "Level 1 securities, at book value"],
    ["level_2a", "sell", 0.85, 0.75, None, "Level 2A assets, at book value"],
    ["level_2b", "sell", 0.5, 0.4, None, "Level 2B assets, at book value"],
    ["retail_stable_sight", "daily_outflow", 0.00103258, 0.00161494, None, "Stable retail sight deposits"],
    ["retail_other_sight", "daily_outflow", 0.00373218, 0.00440873, None, "Other retail sight deposits"],
    ["operational_sight", "daily_outflow", 0.00514464, 0.00750509, None, "Operational sight deposits"],
    ["corporate_sight", "daily_outflow", 0.00688541, 0.01065229, None, "Firms' other sight deposits"],
    ["financial_sight", "daily_outflow", 1.0, 1.0, None, "Financial firms' sight deposits"],
    ["credit_facilities", "daily_outflow", 0.00202704, 0.00257634, 63.0, "Undrawn committed credit lines"],
    ["liquidity_facilities", "daily_outflow", 0.01443904, 0.02176434, 63.0, "Undrawn committed liquidity lines"],
    ["retail_stable_term", "outflow", 0.18, 0.27, None, "Stable retail term deposits"],
    ["retail_other_term", "outflow", 0.39, 0.48, None, "Other retail term deposits"],
    ["operational_term", "outflow", 0.37, 0.5, None, "Operational term deposits"],
    ["corporate_term", "outflow", 0.52, 0.76, None, "Firms' other term deposits"],
    ["financial_term", "outflow", 1.0, 1.0, None, "Borrowing from financial firms, and bonds issued"],
    ["loans", "inflow", 0.5, 0.25, None, "Due on performing loans to people and firms"],
    ["financial_loans", "inflow", 1.0, 1.0, None, "Due from financial firms"],
    ["securities_due", "inflow", 1.0, 1.0, None, "Securities that are repaid, and not listed as liquid assets"],
]

# Parallel, short and long shocks in basis points: Basel Committee (2016), then (2024)
SHOCK_SIZES = {
    "ARS": ((400, 500, 300), (400, 500, 300)),
    "AUD": ((300, 450, 200), (350, 425, 300)),
    "BRL": ((400, 500, 300), (400, 500, 300)),
    "CAD": ((200, 300, 150), (200, 275, 175)),
    "CHF": ((100, 150, 100), (175, 250, 200)),
    "CNY": ((250, 300, 150), (225, 300, 150)),
    "EUR": ((200, 250, 100), (225, 350, 200)),
    "GBP": ((250, 300, 150), (275, 425, 250)),
    "HKD": ((200, 250, 100), (225, 375, 200)),
    "IDR": ((400, 500, 350), (400, 500, 300)),
    "INR": ((400, 500, 300), (325, 475, 225)),
    "JPY": ((100, 100, 100), (100, 100, 100)),
    "KRW": ((300, 400, 200), (225, 350, 225)),
    "MXN": ((400, 500, 300), (400, 500, 200)),
    "RUB": ((400, 500, 300), (400, 500, 300)),
    "SAR": ((200, 300, 150), (275, 375, 250)),
    "SEK": ((200, 300, 150), (275, 425, 200)),
    "SGD": ((150, 200, 100), (175, 250, 225)),
    "TRY": ((400, 500, 300), (400, 500, 300)),
    "USD": ((200, 300, 150), (200, 300, 225)),
    "ZAR": ((400, 500, 300), (325, 500, 300)),
}
EDITIONS = ("2016", "2024")
