"""A report's sentences as they read in a note, which has numbered tables and no sheets."""

import re
from collections.abc import Collection, Mapping

from xlrisk.report.public import Advice, Own, PublicText

_SHEET = r"(?<![Bb]alance[ -])\bsheets?\b"
_SENTENCE_END = re.compile(r"(?<=[.?!])\s+(?=[A-Z\"])")


def without_advice(text: str) -> str:
    if isinstance(text, PublicText) and text.instead == text:
        return without_advice(text.instead)
    if isinstance(text, Own) and text.parts:
        return "".join(map(without_advice, text.parts))
    return "" if isinstance(text, Advice) else text


class Wording:
    """`places` says what stands for a result sheet in the note. A sentence on any other of `sheets` goes."""

    def __init__(self, places: Mapping[str, str], sheets: Collection[str]) -> None:
        self._places = places
        names = "|".join(map(re.escape, sorted(sheets, key=len, reverse=True))) or "(?!)"
        self._pointer = re.compile(rf"(?P<on>\bon )?\b[Tt]he sheet (?P<name>{names})(?!\w)")

    def _sentence(self, text: str) -> str:
        if any(each["name"] not in self._places for each in self._pointer.finditer(text)):
            return ""
        worded = self._pointer.sub(lambda each: "in " * bool(each["on"]) + self._places[each["name"]], text)
        worded = worded[:1].upper() + worded[1:] if self._pointer.match(text) else worded
        worded = worded.replace("on the other sheets", "elsewhere")
        return re.sub(rf"{_SHEET}(?= [A-Z])", lambda each: "input table" + "s" * each[0].endswith("s"), worded)

    def __call__(self, text: str) -> str:
        return " ".join(filter(None, map(self._sentence, _SENTENCE_END.split(text))))
