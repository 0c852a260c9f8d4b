"""The look of reports and templates, and how much room text takes in it."""

import math
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal

FONT = "Calibri"
NAVY, GREY, RULE, PALE, WHITE = "#1F3864", "#595959", "#BFC5CE", "#E9EDF4", "#FFFFFF"
RED, PINK, AMBER, CREAM = "#9C0006", "#FAD4D6", "#7F4F00", "#FFF4CE"
HEAT = {"hot": "#F4A261", "warm": "#FDE5CE", "cool": "#D6E6F5"}
SERIES = (NAVY, "#E08E2B", "#5B9BD5", "#5E9C76", "#8E6BB0", "#8C8C8C", "#B5443C", "#3AAFB9", "#B8B030", "#6B4A2B")
LINK, CRISIS = "#0563C1", "#8C8C8C"
TABS = {"front": SERIES[1], "main": NAVY, "annex": "#A6A6A6"}

_POINTS_PER_UNIT = 5.25  # a column unit is one digit of Calibri 11: 7 pixels
_PADDING = 2.0


@dataclass(frozen=True)
class Style:
    size: int = 10
    bold: bool = False
    italic: bool = False
    color: str = "#000000"
    fill: str = ""
    number_format: str = "General"
    align: Literal["left", "center", "right"] = "left"
    vertical: Literal["top", "center", "bottom"] = "center"
    wrap: bool = False
    indent: int = 0
    rule_below: str = ""
    rule_left: str = ""


STRAPLINE = Style(size=8, color=GREY)
TITLE = Style(size=16, bold=True, color=NAVY, wrap=True)
SUBTITLE = Style(color=GREY, wrap=True, vertical="top")
HEADING = Style(size=11, bold=True, color=NAVY, wrap=True, vertical="bottom")
FINDING = Style(size=11, wrap=True, vertical="top")
NOTE = Style(size=9, color=GREY, wrap=True, vertical="top")
ALERT = Style(color=AMBER, fill=CREAM, wrap=True)
HEADER = Style(bold=True, color=WHITE, fill=NAVY, wrap=True, vertical="bottom", rule_left="#8497BC")


def points(width: float) -> float:
    return width * _POINTS_PER_UNIT + 3.75


@cache
def _character_width(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF" or character in "MW@":
        return 1.9
    if character in "mw%":
        return 1.55
    return 0.55 if character in " .,:;'()-/|!Ifijlrt" else 1.25 if character.isupper() else 1.03


@lru_cache(maxsize=65_536)
def _letters(text: str) -> float:
    return sum(map(_character_width, text))


def text_width(text: str, style: Style) -> float:
    """The column width that holds `text` on one line. It errs on the wide side."""
    letters = _letters(text) * style.size / 11 * (1.06 if style.bold else 1.0)
    return letters + _PADDING + 1.5 * style.indent


@lru_cache(maxsize=4096)
def text_height(text: str, style: Style, width: float) -> float:
    """The row height, in points, that holds `text` wrapped in this width."""
    margin = text_width("", style)
    room, space = max(width - margin, 1.0), text_width(" ", style) - margin
    lines, used = 1, -space
    for word in text.split() if style.wrap else ():
        length = text_width(word, style) - margin
        if used > 0 and used + space + length > room:
            lines, used = lines + 1, -space
        used += space + length
        overflow = math.ceil(used / room) - 1
        lines, used = lines + overflow, used - overflow * room
    return min(0.75 * math.ceil((lines * style.size * 1.3 + 2) / 0.75), 409.0)
