"""Which sheets of the input a mapping's rule reads."""

from collections.abc import Collection, Sequence
from pathlib import PurePath

from xlrisk.errors import InputError, listing, unknown
from xlrisk.tables.cells import name_key, word_key
from xlrisk.tables.files import workbook_of
from xlrisk.tables.mapping import DATE, ROLES, SHEET, Rule, matches


def is_sheet(pattern: str, name: str) -> bool:
    """A sheet of a workbook in a folder also goes by its own name, and by its file's."""
    file = workbook_of(name)
    spellings = [name, name[len(file) + 1 :], file, PurePath(file).stem] if file else [name]
    return any(matches(pattern, spelling) for spelling in spellings)


def figure_rules(rules: Sequence[Rule], table: str | None = None) -> list[Rule]:
    chosen = [rule for rule in rules if table is None or word_key(rule.table) == word_key(table)]
    return [rule for rule in chosen if rule.field not in (*ROLES, DATE)]


def sheets_of(rule: Rule, rules: Sequence[Rule], present: Collection[str]) -> list[str]:
    """Several only for a table with dates, which stacks them."""
    candidates = [name for name in present if word_key(name) != word_key(SHEET)]
    found = [name for name in candidates if name_key(name) == name_key(rule.sheet)]
    found = found or [name for name in candidates if is_sheet(rule.sheet or "*", name)]
    if not found:
        raise InputError(f"{rule.place}: {unknown(rule.sheet, 'a sheet of the input', candidates)}")
    if rule.sheet and any(other.field == DATE and word_key(other.table) == word_key(rule.table) for other in rules):
        return [name for name in found if not word_key(name).endswith("assumptions")] or found
    found = [name for name in found if not workbook_of(name)] or found
    if len(found) > 1:
        raise InputError(f"{rule.place}: the sheet may be {listing(found)}; name one")
    return found
