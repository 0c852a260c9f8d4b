"""Profit and capital over several years. See docs/solvency.md."""
