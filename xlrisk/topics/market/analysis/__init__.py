"""Market-based measures over time, for formulas and for the report alike."""
