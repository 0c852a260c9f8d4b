"""The tables and settings of the liquidity and interest rate tests."""

SHEETS = {
    "banks": ("Liquidity register",),
    "lcr": ("LCR positions",),
    "lcr_factors": ("LCR factors",),
    "nsfr": ("NSFR positions",),
    "nsfr_factors": ("NSFR factors",),
    "ladder": ("Maturity ladder",),
    "ladder_factors": ("Ladder factors",),
    "depositors": ("Largest depositors",),
    "markets": ("Bond markets",),
    "cash_flows": ("Repricing flows",),
    "curve": ("Yield curve",),
    "shocks": ("Shock sizes",),
    "assumptions": ("Liquidity assumptions",),
}
BY_BANK = ("banks", "lcr", "nsfr", "ladder", "depositors", "cash_flows")
