"""Cascading defaults from checked tables, for formulas and for the report alike."""
