"""A value as the text that a spreadsheet shows for it."""

import math
from decimal import ROUND_HALF_UP, localcontext
from decimal import Decimal as Exact

from xlrisk.report.content import Value
from xlrisk.report.formats import Format
from xlrisk.tables.cells import as_text
from xlrisk.tables.dates import from_serial


def as_shown(value: Value, number_format: str) -> str:
    """Excel keeps 15 digits and rounds a half away from zero, whereas Python would round 2.5 to 2."""
    if value is None or isinstance(value, str):
        return value or ""
    if number_format == Format.DATE.value:
        return as_text(from_serial(value) or value)
    if number_format == Format.TEXT.value or not math.isfinite(value):
        return f"{value:.10g}"
    if number_format == Format.SCIENTIFIC.value:
        return f"{value:.2E}"
    if number_format == Format.RISE.value:
        return "over 10,000%" if value > 100 else as_shown(value, Format.PERCENT.value)
    decimals = number_format.partition(".")[2].count("0")
    with localcontext(rounding=ROUND_HALF_UP):
        return format(Exact(f"{value:.15g}"), f"z.{decimals}%" if "%" in number_format else f"z,.{decimals}f")
