"""Which of a table's rows or columns a user's own label means, where that is plain. Nothing is matched by likeness."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from xlrisk.report.names import Named, slug

# The words that head most supervisors' tables, in Spanish, Portuguese and French too
_SAME = {
    "system": "sistema systeme banking_system sistema_bancario systeme_bancaire all_banks todos_los_bancos",
    "large": "grande grandes large_banks bancos_grandes grandes_banques",
    "medium": "mediano medianos medio medios moyennes medium_banks bancos_medianos banques_moyennes",
    "small": "pequeno pequenos petites small_banks bancos_pequenos petites_banques",
    "reported": "reportado declarado declare as_reported",
}
_OURS = {word: ours for ours, words in _SAME.items() for word in words.split()}
_PERCENT_SIGN = re.compile(r"(?<![\d\s])\s*%|^\s*%")  # not that of a number


def _plain(name: str) -> str:
    letters = "".join(each for each in unicodedata.normalize("NFKD", name) if not unicodedata.combining(each))
    return _OURS.get(letters, letters)


def _only(found: Sequence[int]) -> int | None:
    return found[0] if len(found) == 1 else None


def asks_for_a_share(label: str) -> bool:
    return bool(_PERCENT_SIGN.search(label))


def match(label: str, above: str, known: Mapping[str, int], needs_above: bool = False) -> int | None:
    """By itself, or under the subheading `above` it; whatever its case, signs and accents."""
    if (found := known.get(slug(f"{above} {label}"))) is not None or needs_above:
        return found
    if slug(label) in known:
        return known[slug(label)]
    return _only([at for name, at in known.items() if _plain(name) == _plain(slug(label))])


def match_group(label: str, corner: str, table: Named) -> int | None:
    """A header such as System, which names several of our columns, means the one that the table's `corner` names.
    Otherwise it means the figure that every group shows first."""
    groups: dict[str, dict[str, int]] = {}
    for at in table.columns.values():
        if group := table.groups[at]:
            groups.setdefault(_plain(slug(group)), {})[slug(table.headers[at].removeprefix(group))] = at
    own = groups.get(_plain(slug(label)), {})
    if named := [at for header, at in own.items() if f"_{header}_" in f"_{slug(corner)}_"]:
        return _only(named)
    is_plain = len(own) == 1 or (len(groups) > 1 and len({next(iter(each)) for each in groups.values()}) == 1)
    return next(iter(own.values()), None) if is_plain else None
