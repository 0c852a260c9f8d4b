"""Balance sheets, the claims between them and what moves them, and the sheets that hold these."""

SHEETS = {
    "banks": ("Network banks",),
    "interbank": ("Network claims",),
    "factors": ("Factors",),
    "correlation": ("Factor correlation", "Factor correlations"),
    "assets": ("Asset values",),
    "series": ("Factor history",),
    "liabilities": ("Liability history",),
    "assumptions": ("Cascade assumptions",),
}
