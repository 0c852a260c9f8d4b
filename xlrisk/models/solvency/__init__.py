"""Profit and capital over several years. See docs/methods/solvency.md."""
