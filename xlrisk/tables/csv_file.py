"""CSV files in the encodings and with the separators that spreadsheets save."""

import csv
import io
import re
from statistics import mode

from xlrisk.errors import InputError
from xlrisk.progress import advance
from xlrisk.tables.cells import Grid, check_size
from xlrisk.tables.encodings import decode
from xlrisk.tables.numbers import readings
from xlrisk.tables.packed import pack

_SAMPLE = 20_000
PACKED_FROM = 1000  # lines
_OTHER_KINDS = {
    r"%PDF": "a PDF document",
    r"\s*<(?:!doctype html|html|table|meta|head)": "a web page",
    r"\s*<\?xml": "an XML file",
}
_KEPT_AS_TEXT = re.compile(r'="(.*)"')  # how exports keep Excel from reading 007 as 7


def _separator(text: str) -> str:
    """The separator that splits a line of words, the header, into the most fields."""

    def header_width(separator: str) -> int:
        lines = csv.reader(io.StringIO(text[:_SAMPLE], newline=""), delimiter=separator)
        rows = [fields for fields in lines if any(field.strip() for field in fields)]
        widths = sorted(map(len, rows))
        usual = widths[len(widths) // 2] if len(rows) > 2 else len(rows[0]) if rows else 0  # one row outvotes no header
        wordy = (len(fields) for fields in rows if sum(any(map(str.isalpha, field)) for field in fields) > 1)
        return min(usual, max(wordy, default=0)) * 1000 + usual

    title, *others = text[:_SAMPLE].strip().splitlines()[:50] or [""]
    if (
        not re.search("[\t;,|]", title)
        and any("," in line for line in others)
        and all(map(readings, others[:-1] or others))
    ):
        return ";"  # one column, with commas in its numbers
    widths = {separator: header_width(separator) for separator in "\t;|,"}  # a comma also stands in text and numbers
    return max(widths, key=widths.__getitem__) if max(widths.values()) % 1000 > 1 else ","


def read_csv(content: bytes, source: str) -> Grid:
    text = decode(content, source).rstrip("\x1a")
    for start, kind in _OTHER_KINDS.items():
        if re.match(start, text, re.IGNORECASE):
            raise InputError(
                f"{source}: whatever its name says, this is {kind}. Bring it into Excel and save it as xlsx."
            )
    declared = re.match(r'"?sep=(.)"?[^\r\n]*', text)
    separator = declared[1] if declared else _separator(text)
    height = max(text.count("\n"), text.count("\r"), 1)
    check_size(source, height, text.count(separator) // height + 1)
    text = text[declared.end() :] if declared else text
    rows = pack(text, separator) if height >= PACKED_FROM and '="' not in text else None
    advance(f"Reading {source}")
    return Grid(rows or _rows(text, separator, source), source, "csv", decimal_mark="." if separator == "," else None)


def _rows(text: str, separator: str, source: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        rows = list(reader)
    except csv.Error as error:
        raise InputError(f"{source}, line {reader.line_num}: {error}") from error
    if reader.line_num > len(rows):  # some field runs over several lines
        width = mode(map(len, rows))
        for number, fields in enumerate(rows, start=1):
            fewest = max(width - 1, 2) if len(fields) == width else 2  # a line that is swallowed brings all of its own
            if any(field.count(separator) >= fewest and re.search(r"[\r\n]", field) for field in fields):
                raise InputError(f"{source}, line {number}: a quotation mark is not closed, so lines run together")
    if '="' in text:
        rows = [
            [match[1].replace('""', '"') if (match := _KEPT_AS_TEXT.fullmatch(field)) else field for field in row]
            for row in rows
        ]
    return rows
