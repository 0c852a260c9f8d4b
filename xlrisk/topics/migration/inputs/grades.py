"""The names of grades, and their order from best to worst."""

import re
from collections.abc import Collection

from xlrisk.errors import listing, warn
from xlrisk.tables.cells import name_key, word_key

_WITHDRAWN = ("nr", "notrated", "unrated", "withdrawn", "wr", "wd", "repaid", "closed", "matured", "sold", "exit")
_DEFAULT = ("d", "def", "default", "defaulted")
_LETTERS = ("aaa", "aa", "a", "bbb", "baa", "bb", "ba", "b", "ccc", "caa", "cc", "ca", "c", "rd", "sd")
_NOTCHES = {"+": 1, "1": 1, "": 2, "2": 2, "-": 3, "−": 3, "–": 3, "3": 3}
_CLASSES = (
    *("performing", "pass", "standard", "normal", "current", "watch", "specialmention", "pastdue"),
    *("substandard", "doubtful", "npl", "nonperforming", "loss"),
)


def is_withdrawn(grade: str) -> bool:
    return word_key(grade) in _WITHDRAWN


def is_default(grade: str) -> bool:
    return name_key(grade) in _DEFAULT


def _on_a_rating_scale(grade: str) -> tuple[float, ...] | None:
    match = re.fullmatch(r"([a-z]+) ?([-+−–123]?)", name_key(grade))
    return (_LETTERS.index(match[1]), _NOTCHES[match[2]]) if match and match[1] in _LETTERS else None


def _as_a_class(grade: str) -> tuple[float, ...] | None:
    return (_CLASSES.index(word_key(grade)),) if word_key(grade) in _CLASSES else None


def _by_number(grade: str) -> tuple[float, ...] | None:
    match = re.fullmatch(r"(?:stage|grade|class|s)?[ _]?(\d+(?:\.\d+)?)", name_key(grade))
    return (float(match[1]),) if match else None


def known_order(grades: Collection[str]) -> list[str] | None:
    """For single letters, agencies' ratings, loan classes, and numbered grades or stages."""
    if all(len(grade) == 1 and grade.isalpha() for grade in grades) and "a" in map(name_key, grades):
        return sorted(grades, key=name_key)
    living = [grade for grade in grades if not is_default(grade)]
    for scale in (_on_a_rating_scale, _as_a_class, _by_number):
        if all(map(scale, living)):
            return sorted(living, key=lambda grade: scale(grade) or ()) + sorted(filter(is_default, grades))
    return None


def in_order(grades: Collection[str], source: str) -> list[str]:
    if found := known_order(grades):
        return found
    found = sorted(grades, key=lambda grade: (is_default(grade), name_key(grade)))
    warn(
        f"{source}: the order of {listing(found)} is not known, so they stand by the alphabet. List them from best to "
        "worst in the argument grades."
    )
    return found
