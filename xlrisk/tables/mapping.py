"""The mapping sheet: where a supervisor's return keeps each field. tables/mapped.py applies it."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

from xlrisk.errors import nearest
from xlrisk.tables.cells import Grid, is_blank, name_key, word_key
from xlrisk.tables.table import EmptyTableError, Table
from xlrisk.tables.values import TEXT, Number
from xlrisk.tables.vocabulary import FIELDS, known_field

SHEET, BANKS = "Mapping", "Banks"
BANK, TOTAL, SUBTOTAL, RENAME = "bank", "total", "subtotal", "rename"
ROLES = (BANK, TOTAL, SUBTOTAL, RENAME)
COLUMNS = ("table", "field", "sheet", "label", "scale", "where", "to", "times", "over", "confirmed")
DATE = "date"
_YES = ("yes", "y", "true", "1", "sí", "si", "oui", "sim")
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "wouldread")


@dataclass(frozen=True)
class Rule:
    """A row of the mapping, at `place`. `field` is a column of the table to make, or one of `ROLES`.

    `times` and `over` each name another field, or a label. `has_scale` says whether the scale was filled in.
    """

    place: str
    table: str
    field: str
    sheet: str
    label: str
    scale: float
    where: tuple[tuple[str, str], ...]
    to: str
    times: str = ""
    over: str = ""
    has_scale: bool = False


def matches(pattern: str, text: str) -> bool:
    """Whatever their case and spacing. A star in `pattern` stands for any text."""
    first, *rest = name_key(pattern).split("*")
    remainder = name_key(text)
    if not rest or not remainder.startswith(first):
        return remainder == first and not rest
    remainder = remainder[len(first) :]
    for piece in rest[:-1]:
        if piece not in remainder:
            return False
        remainder = remainder[remainder.index(piece) + len(piece) :]
    return remainder.endswith(rest[-1])


def _field(given: str, table: str) -> str:
    """Synonyms in the table of banks are one field, so that they add up."""
    return (known_field(given) if word_key(table) == word_key(BANKS) else None) or given


def _flag_misspellings(table: Table, rules: list[Rule]) -> None:
    """A misspelt field or table would drop its part from a sum."""
    tables = Counter([BANKS] * len(rules) + [rule.table for rule in rules])
    spelt = (name for name, each in FIELDS.items() if each.also)
    fields = [*ROLES, *spelt, *(rule.field for rule in rules if known_field(rule.field))]
    for index, rule in enumerate(rules):
        commoner = [
            name for name in tables if tables[name] > tables[rule.table] and word_key(name) != word_key(rule.table)
        ]
        if match := nearest(rule.table, commoner, cutoff=0.8):
            table.flag(index, "table", f'did you mean "{match}"?')
        is_unknown = word_key(rule.table) == word_key(BANKS) and rule.field not in fields
        if is_unknown and (match := nearest(rule.field, fields, cutoff=0.8)):
            table.flag(index, "field", f'did you mean "{match}"?')


def _rule(table: Table, index: int, texts: dict[str, list[str]]) -> Rule:
    own = {name: column[index] for name, column in texts.items()}
    role = word_key(own["field"])
    conditions = [re.fullmatch(r"([^=]+)=(.*)", part.strip()) for part in own["where"].split(";") if part.strip()]
    if not all(conditions):
        table.flag(index, "where", "write each condition as header=value, with semicolons between them")
    if not own["field"]:
        table.flag(index, "field", "the cell is blank")
    if not own["label"] and role not in (BANK, DATE):
        table.flag(index, "label", "the cell is blank; enter the header or label as the return has it")
    if (role == RENAME) != bool(own["to"]):
        table.flag(index, "to" if own["to"] else "field", 'a row "rename", and no other, has the new name under "to"')
    scale = table.value(index, "scale", Number()) if own["scale"] else 1.0
    for name in ("scale", "times", "over") if role in ROLES else ():
        if own[name]:
            table.flag(index, name, f'a row "{role}" has no {name}')
    if own["confirmed"] and own["confirmed"].casefold() not in _YES:
        table.flag(index, "confirmed", "this row is a guess; check it against the return and enter yes, or delete it")
    return Rule(
        table.grid.place(table.rows[index], table.column("label")),
        own["table"] or BANKS,
        role if role in (*ROLES, DATE) else _field(own["field"], own["table"] or BANKS),
        own["sheet"],
        own["label"],
        scale or 0.0,
        tuple((match[1].strip(), match[2].strip()) for match in conditions if match),
        own["to"],
        own["times"],
        own["over"],
        bool(own["scale"]),
    )


def read_mapping(grid: Grid) -> list[Rule]:
    """An empty sheet has no rules."""
    with suppress(EmptyTableError), Table(grid, "field") as table:
        for column, header in table.headers.items():  # a misspelt "scale" must not pass for a remark
            if word_key(header) not in (*COLUMNS, *_REMARKS):
                table.flag(None, column, f"a mapping has the columns {', '.join(COLUMNS)} and note")
        table.column("label")
        texts = {
            name: [
                "" if is_blank(cell) else table.value(index, name, TEXT) or ""
                for index, cell in enumerate(table.cells(name) if table.has(name) else [None] * len(table.rows))
            ]
            for name in COLUMNS
        }
        rules = [_rule(table, index, texts) for index in range(len(table.rows))]
        keys = [
            (word_key(r.table), word_key(r.field), name_key(r.sheet), name_key(r.label), r.where, r.times, r.over)
            for r in rules
        ]
        table.flag_repeats(keys, "label", "this entry")
        _flag_misspellings(table, rules)
        return rules
    return []
