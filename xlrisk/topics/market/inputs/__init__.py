"""Market prices and book figures over time, and the sheets that hold them."""

SHEETS = {
    "market_caps": ("Market caps", "Market values"),
    "cds": ("CDS", "CDS spreads"),
    "prices": ("Prices", "Share prices"),
    "returns": ("Returns",),
    "book_assets": ("Book assets",),
    "book_equity": ("Book equity",),
    "liabilities": ("Liabilities", "Book liabilities"),
    "separate_accounts": ("Separate accounts",),
    "groups": ("Groups",),
    "risk_free": ("Risk-free", "Risk-free rate"),
    "recovery": ("Recovery", "Recovery rates"),
    "physical_pd": ("Physical PD", "Physical PDs", "EDF"),
    "episodes": ("Crises", "Episodes"),
    "state_variables": ("State variables",),
    "failures": ("Bank failures",),
    "traits": ("Bank traits",),
    "assumptions": ("Market assumptions",),
}
