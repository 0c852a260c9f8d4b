"""The part of a report that may be published. It is an allow-list: what is not marked as public is left out."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from xlrisk.catalogue import EXERCISES
from xlrisk.errors import InputError, MissingDataError, collect_warnings, listing
from xlrisk.report.content import Block, Chart, Paragraph, Report, Row, Sheet, Table
from xlrisk.report.public import FEWEST, Public, PublicText, are_few, public_wording
from xlrisk.report.secrets import Secrets
from xlrisk.tables.cells import Grid
from xlrisk.tables.files import Sheets

WITHHELD = "…"
_PREFACE = Paragraph(
    "For publication: this file has figures for the system and its peer groups only. Results by bank, and figures "
    "that rest on fewer than three banks, are left out.",
    "note",
)


def _withheld_groups(public: Public, rows: int) -> list[str]:
    """Those that are ever too small; then the next smallest, until the system less the rest is large enough."""
    system = np.broadcast_to(public.banks, rows)
    sizes = {name: np.broadcast_to(count, rows)[system >= FEWEST] for name, count in public.groups.items()}
    system = system[system >= FEWEST]
    shown = sorted((name for name in sizes if not any(map(are_few, sizes[name]))), key=lambda name: sizes[name].sum())
    while shown and any(map(are_few, system - sum(sizes[name] for name in shown))):
        shown.pop(0)
    return [name for name in sizes if name not in shown]


def _public_table(table: Table) -> tuple[Table, list[int]] | None:
    """With the columns that it keeps."""
    if table.public is None or not table.rows:
        return None
    counts = np.broadcast_to(table.public.banks, len(table.rows))
    withheld = _withheld_groups(table.public, len(table.rows))
    allowed = {"", *table.public.groups} - set(withheld)
    kept = [at for at, column in enumerate(table.columns) if not column.private and column.peers in allowed]

    def public_row(row: Row) -> Row:
        present = [at for at in kept if at < len(row.values)]
        values = [WITHHELD if at in row.private else row.values[at] for at in present]
        marked = {new for new, at in enumerate(present) if at in row.marked and at not in row.private}
        return Row(values, row.kind, marked, row.format)

    rows = [public_row(row) for row, count in zip(table.rows, counts, strict=True) if count >= FEWEST]
    if not rows or len(kept) < 2:
        return None
    notes = list(dict.fromkeys(map(public_wording, table.notes)))
    if any(column.peers in withheld for column in table.columns):
        notes.append(
            f"Withheld: {listing(withheld, len(withheld))}. A group is withheld if it has fewer than three banks, or "
            "if so few could be worked out from it and the system."
        )
    if any(WITHHELD in row.values for row in rows):
        notes.append(f"{WITHHELD} Withheld, as it would disclose figures of single banks.")
    if len(rows) < len(table.rows):
        notes.append("Rows with fewer than three banks are left out.")
    return Table([table.columns[at] for at in kept], rows, table.title, notes), kept


def _public_blocks(sheet: Sheet) -> Iterator[Block]:
    """Sentences quote their sheet's tables, so they go if no table stays."""
    tables = {block: found for block in sheet.blocks if isinstance(block, Table) and (found := _public_table(block))}
    for block in sheet.blocks if tables else ():
        if isinstance(block, Paragraph) and isinstance(block.text, PublicText):
            yield replace(block, text=public_wording(block.text))
        elif isinstance(block, Table) and block in tables:
            yield tables[block][0]
        elif isinstance(block, Chart) and block.table in tables:
            table, kept = tables[block.table]
            series = [kept.index(at) for at in block.series if at in kept]
            gaps = {at for row in table.rows for at, value in enumerate(row.values) if value == WITHHELD}
            if series := [at for at in series if at not in gaps]:  # a chart would draw them as zero
                yield replace(block, table=table, series=series)


def _if_public(text: str) -> str:
    return text.instead if isinstance(text, PublicText) else ""


def public_version(report: Report) -> Report:
    """Its labels may still hold names, which `Secrets` takes out. What is for the command line stays."""
    sheets = [replace(sheet, blocks=blocks) for sheet in report.sheets if (blocks := list(_public_blocks(sheet)))]
    if not sheets:
        raise InputError("Nothing in this report can be published: no result rests on three banks or more")
    sheets[0] = replace(sheets[0], blocks=[*sheets[0].blocks, _PREFACE])
    chapters = [
        replace(each, matrix=each.matrix.reworded(_if_public), front=each.front.reworded(_if_public))
        for each in report.chapters
    ]
    return replace(report, sheets=sheets, chapters=chapters)


def _labels_in(grid: Grid) -> Iterator[str]:
    """Text that may name a scenario, sector, group, factor or episode, or be an assumption's value."""
    for row, columns in grid.filled.items():
        cells = (grid.cell(row, column) for column in columns)
        yield from (cell for cell in cells if isinstance(cell, str) and any(map(str.isalpha, cell)))


def secrets_of(sheets: Sheets, report: Report, covered: str) -> Secrets:
    """From the input and not the results, so that banks which a run left out count too.

    `covered` is how the audit sheet lists the `report`'s sheets.
    """
    banks, labels = set[str](), set[str]()
    with collect_warnings():
        for exercise in (each for each in EXERCISES.values() if each.is_wanted(sheets)):
            for table, name in exercise.find_sheets(sheets).items():
                grid = sheets[name]()
                labels.update(_labels_in(grid))
                with suppress(MissingDataError):
                    banks.update(exercise.bank_lists[table](grid) if table in exercise.bank_lists else ())
    return Secrets(banks, labels, [sheet.name for sheet in report.sheets], covered)
