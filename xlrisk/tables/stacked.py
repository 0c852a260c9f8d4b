"""Lists that hold several dates, whose amounts would be added up across them."""

import re
from collections.abc import Collection, Iterable, Sequence

from xlrisk.errors import InputError, listing, warn
from xlrisk.tables.cells import is_blank, word_key
from xlrisk.tables.columns import column_of
from xlrisk.tables.dating import date_of_header, unaccented
from xlrisk.tables.heading import Heading
from xlrisk.tables.packed import numbered

_DATE_HEADER = re.compile(
    r"(?:report(?:ing)?|reference|ref|position|balance|snapshot|asof|asat)?(?:date|period|quarter|month|year)(?:end)?"
    r"|asof|asat|(?:fecha|data|date)(?:d[ea]?)?(?:corte|base|referencia|reference|arrete)?|periodo|periode|trimestre"
    r"|mes|mois|ano|annee|exercice"
)


def date_columns(heading: Heading) -> list[int]:
    """Those whose header may mean the date of the figures, which a maturity or a day of payment is not."""
    return [at for at, label in heading.labels.items() if _DATE_HEADER.fullmatch(word_key(unaccented(label)))]


def check_one_date(heading: Heading, rows: Sequence[int], columns: Iterable[int], identity: Collection[int]) -> None:
    """`identity` has the columns that say what a row is about. It is an error if most rows recur on another date."""
    grid = heading.grid
    for column in columns:
        days = column_of(grid, rows, column).distinct()
        dates = [cell for cell in days.cells if not is_blank(cell)]
        if len(dates) < 2:
            continue
        recurring = 0
        if identity:
            names, firsts = numbered([column_of(grid, rows, at).distinct().codes for at in identity])
            recurring = int((days.codes != days.codes[firsts[names]]).sum())
        are_shared, name = 2 * len(dates) <= len(rows), heading.labels[column]
        shown = listing((date_of_header(day) or str(day) for day in dates[:6]), 5 if len(dates) == 6 else 6)
        about = f'{grid.place(heading.row, column)}: "{name}" has {len(dates):,} dates, among them {shown}'
        if are_shared and 3 * recurring >= len(rows):
            raise InputError(
                f"{about}, and the same names recur under them. Keep the rows of one date, or pick them in a mapping "
                f'with a where such as {name}={grid.text(rows[-1], column)}. If "{name}" is not the date of the '
                "figures, rename it."
            )
        if are_shared or recurring:
            warn(f"{about}, and the rows of all count together. If they are positions at several dates, keep one.")
