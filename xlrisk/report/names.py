"""The names of a report's results, by which users mark cells in tables of their own.

See docs/reference/own-tables.md.
"""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

from xlrisk.errors import InputError, nearest
from xlrisk.report.content import CONTENTS, Column, Paragraph, Report, Row, Sheet, Table, Value
from xlrisk.report.formats import Format
from xlrisk.report.shown import as_shown

T = TypeVar("T")

PREFIX = "xlr"
LIST = "Result names"

_CHANGING = re.compile(r"\(\d[\d,]* banks?\)")  # a name must serve next quarter too
_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_SIGNS = {"<": " below ", "≤": " up to ", ">": " above ", "≥": " from ", "Δ": " delta "}
_MOST_LISTED = 25


def slug(label: str) -> str:
    """'NPLs rise 40%' is npls_rise_40."""
    text = _CHANGING.sub("", unicodedata.normalize("NFKC", label)).translate(str.maketrans(_SIGNS))
    return "_".join(re.findall(r"[^\W_]+", re.sub(r"(?<![\w%])[-−](?=\d)", " minus ", text).lower()))


def _by_name(labels: Sequence[tuple[str, str]]) -> dict[str, int]:
    """Positions, from each one's context and label. A repeated label takes its context, and has no name if that is
    repeated too: better none than the wrong number."""
    counts = Counter(slug(label) for _, label in labels)
    names = [slug(label if counts[slug(label)] == 1 else f"{context} {label}") for context, label in labels]
    counts = Counter(name for name, (_, label) in zip(names, labels, strict=True) if label)
    return {name: at for at, name in enumerate(names) if name and labels[at][1] and counts[name] == 1}


def _in_words(names: Mapping[str, int], labels: Sequence[str], contexts: Sequence[str]) -> dict[int, str]:
    return {
        at: labels[at] if slug(labels[at]) == name else f"{contexts[at]}: {labels[at]}" for name, at in names.items()
    }


@dataclass(frozen=True)
class Named:
    """A table as plain values, and where each named row and column is in them.

    contexts: each row's heading, or for a detail the row that it belongs to. groups: each column's.
    shares: the row and column of each percentage.
    """

    headers: list[str]
    values: list[list[Value]]
    rows: dict[str, int]
    columns: dict[str, int]
    contexts: Sequence[str] = ()
    groups: Sequence[str] = ()
    shares: Collection[tuple[int, int]] = ()

    @property
    def row_labels(self) -> dict[int, str]:
        """Of the named rows, as a list offers them."""
        labels = [as_shown(row[0], Format.TEXT.value) for row in self.values]
        return _in_words(self.rows, labels, self.contexts)

    @property
    def column_labels(self) -> dict[int, str]:
        return _in_words(
            self.columns, [_CHANGING.sub("", each).replace(" :", ":") for each in self.headers], ["", *self.headers]
        )


def _values(table: Table, row: Row) -> list[Value]:
    """Dates are text, which reads the same in a workbook that counts days from 1904."""
    values = [*row.values, *[None] * (len(table.columns) - len(row.values))]
    known = [
        value if isinstance(value, str) or (value is not None and math.isfinite(value)) else None for value in values
    ]
    return [
        as_shown(value, Format.DATE.value)
        if column.format is Format.DATE
        else value
        if value is None or isinstance(value, str)
        else float(value)
        for value, column in zip(known, table.columns, strict=True)
    ]


def named_table(table: Table) -> Named:
    values = [_values(table, row) for row in table.rows]
    rows, heading, above = [], "", ""
    for row, cells in zip(table.rows, values, strict=True):
        label, is_heading = as_shown(cells[0], Format.TEXT.value), row.kind in ("section", "heading")
        rows.append((above if row.kind == "detail" else heading, "" if is_heading else label))
        heading, above = label if is_heading else heading, above if row.kind == "detail" else label
    headers = [f"{column.group}: {column.header}" if column.group else column.header for column in table.columns]
    columns = _by_name([("", ""), *pairwise(headers)])
    groups = [column.group for column in table.columns]
    shares = [
        (at, to)
        for at, row in enumerate(table.rows)
        for to, column in enumerate(table.columns)
        if "%" in (row.format or column.format).value
    ]
    return Named(headers, values, _by_name(rows), columns, [context for context, _ in rows], groups, shares)


def find(name: str, known: Mapping[str, T], what: str) -> T:
    if name in known:
        return known[name]
    match = nearest(name, list(known), cutoff=0.3)
    raise InputError(f'"{name}" is not {what}' + (f'; the nearest is "{match}"' if match else ""))


def full_name(label: str) -> str:
    """Of a result name, with or without its prefix, or of a sheet."""
    return ".".join([PREFIX, *map(slug, label.removeprefix(f"{PREFIX}.").split("."))])


def tables_of(report: Report) -> list[tuple[str, Table]]:
    """Every table, with the name that its sheet and title give it."""
    return [
        (f"{PREFIX}.{slug(sheet.name)}.{slug(_DAY.sub('date', block.title))}".rstrip("."), block)
        for sheet in (*report.sheets, *report.unwritten)
        for block in sheet.blocks
        if isinstance(block, Table) and sheet.name != CONTENTS
    ]


def _texts(sheet: Sheet, kind: str) -> list[str]:
    return [each.text for each in sheet.blocks if isinstance(each, Paragraph) and each.kind == kind]


class Names:
    """`tables`, their `titles` in words, and `texts`, by their full names."""

    def __init__(self, report: Report) -> None:
        self.texts: dict[str, str] = {}
        for sheet in (*report.sheets, *report.unwritten):
            stem = f"{PREFIX}.{slug(sheet.name)}"
            findings = _texts(sheet, "finding") or _texts(sheet, "alert")  # so that a warning takes no name away
            self.texts |= {f"{stem}.title": sheet.title, f"{stem}.subtitle": sheet.subtitle}
            self.texts |= {f"{stem}.text": " ".join(findings)} if findings else {}
        found = tables_of(report)
        counts = Counter(name for name, _ in found)
        self.tables = {name: named_table(table) for name, table in found if counts[name] == 1}
        titles = {
            block: f"{sheet.name}: {_DAY.sub('date', block.title)}" if block.title else sheet.name
            for sheet in (*report.sheets, *report.unwritten)
            for block in sheet.blocks
            if isinstance(block, Table)
        }
        self.titles = {name: titles[table] for name, table in found if name in self.tables}

    def table(self, name: str) -> Named:
        return find(name, self.tables, "a table of this run's results")

    def value(self, name: str) -> Value:
        if name in self.texts:
            return self.texts[name]
        if name.count(".") < 3:
            find(name, dict.fromkeys([*self.texts, *self.tables]), "a result of this run")
        table, row, column = name.rsplit(".", 2)
        named = self.table(table)
        at = find(row, named.rows, f"a row of {table}"), find(column, named.columns, f"a column of {table}")
        return named.values[at[0]][at[1]]

    def every(self) -> Iterator[tuple[str, Value]]:
        """Each name, with its value or its table's size."""
        yield from self.texts.items()
        for table, named in self.tables.items():
            yield table, f"a table of {len(named.values) + 1} rows and {len(named.headers)} columns"
            for row, at in named.rows.items():
                yield from ((f"{table}.{row}.{column}", named.values[at][to]) for column, to in named.columns.items())

    def sheet(self) -> Sheet:
        def listed(names: Sequence[str]) -> str:
            more = len(names) - _MOST_LISTED
            return ", ".join(names[:_MOST_LISTED]) + f", and {more:,} more" * (more > 0)

        rows = [Row([name, listed([*each.rows]), listed([*each.columns])]) for name, each in self.tables.items()]
        table = Table([Column("Table"), Column("Rows"), Column("Columns")], rows)
        how = "Name a cell TABLE.ROW.COLUMN, or a range TABLE or TABLE.labelled. xlrisk names lists every name."
        return Sheet(LIST, "Names of results, for tables of your own", how, [table], landscape=True, long=True)
