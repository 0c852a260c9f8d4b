"""From checked tables to results by bank, for formulas and report alike."""
