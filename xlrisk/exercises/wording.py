"""Sizes, counts and amounts in words."""

import re

from xlrisk.report.layout import amount_decimals


def percent(share: float) -> str:
    """An assumption, with as many digits as it was given."""
    return f"{100 * share:.6g}%"


def basis_points(change: float) -> str:
    return f"{10_000 * change:.6g} bp"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def amount(value: float, unit: str | None) -> str:
    """In 'USD million' this is 'USD 12.5 million'; any other unit follows the number."""
    number = f"{value:,.{amount_decimals(abs(value))}f}"
    if coded := re.fullmatch(r"([A-Z]{3})( .*)?", unit or ""):
        return f"{coded[1]} {number}{coded[2] or ''}"
    return f"{number} {unit or ''}".strip()
