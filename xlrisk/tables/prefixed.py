"""Columns that share the first word of their header, such as bonds_DE and bonds_FR."""

import re

from xlrisk.tables.cells import word_key
from xlrisk.tables.table import Table
from xlrisk.tables.values import TEXT


def prefixed_columns(table: Table, prefix: str) -> dict[str, int]:
    """Each by the rest of its header."""
    found: dict[str, int] = {}
    for column, header in table.headers.items():
        if header.casefold().startswith(prefix):
            match = re.fullmatch(rf"{prefix}[\s_:-]+(.+)", table.value(None, column, TEXT) or "", re.IGNORECASE)
            if match and word_key(match[1]) in map(word_key, found):
                table.flag(None, column, "there is another column of this name")
            elif match:
                found[match[1]] = column
    return found
