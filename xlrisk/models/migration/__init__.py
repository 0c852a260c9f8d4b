"""Moves between grades, and the provisions and risk weights that follow. See docs/methods/migration.md."""
