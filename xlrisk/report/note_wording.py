"""A report's sentences as they read in a note, which has numbered tables and no sheets."""

import re
from collections.abc import Collection, Mapping

from xlrisk.report.content import Paragraph

_GAP = re.compile(r"\b[Nn]ot (?:run|compared)\b|\ballows no\b")
_SHEET = r"(?<![Bb]alance[ -])\bsheets?\b"
# Sentences on how to use the workbook
_ADVICE = re.compile(r"\b[Aa] sheet\b|\bset the assumption\b|\bworkbook\b|\brename its\b|\bare below the charts\b")
_SENTENCE_END = re.compile(r"(?<=[.?!])\s+(?=[A-Z\"])")


def is_about_a_gap(paragraph: Paragraph) -> bool:
    """Whether it stands in for results that the data did not allow."""
    return paragraph.kind == "alert" and bool(_GAP.search(paragraph.text))


class Wording:
    """`places` says what stands for a result sheet in the note. A sentence on any other of `sheets` goes."""

    def __init__(self, places: Mapping[str, str], sheets: Collection[str]) -> None:
        self._places = places
        names = "|".join(map(re.escape, sorted(sheets, key=len, reverse=True))) or "(?!)"
        self._pointer = re.compile(rf"(?P<on>\bon )?\b[Tt]he sheet (?P<name>{names})(?!\w)")

    def _sentence(self, text: str) -> str:
        if _ADVICE.search(text) or any(each["name"] not in self._places for each in self._pointer.finditer(text)):
            return ""
        worded = self._pointer.sub(lambda each: "in " * bool(each["on"]) + self._places[each["name"]], text)
        worded = worded[:1].upper() + worded[1:] if self._pointer.match(text) else worded
        worded = worded.replace("on the other sheets", "elsewhere")
        return re.sub(rf"{_SHEET}(?= [A-Z])", lambda each: "input table" + "s" * each[0].endswith("s"), worded)

    def __call__(self, text: str) -> str:
        return " ".join(filter(None, map(self._sentence, _SENTENCE_END.split(text))))
