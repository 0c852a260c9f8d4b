"""A long CSV file is read by column. It must give the values, warnings and errors of reading it cell by cell."""

import csv
import io
import random
from decimal import Decimal

import numpy as np
import pytest

from xlrisk.errors import InputError, collect_warnings
from xlrisk.tables import csv_file, packed
from xlrisk.tables.cells import is_blank
from xlrisk.tables.table import Table
from xlrisk.tables.values import AMOUNT, SHARE, SIGNED_AMOUNT, TEXT, Number, is_missing
from xlrisk.topics.macro.inputs.portfolio import read_portfolio

DIRT = [
    *("", " ", "\t", "\xa0", "\u200b", "NA", "n/a", "nan", "NaN", "null", ".", "..", "-", "–", "#N/A", "#DIV/0!"),
    *("inf", "-inf", "Infinity", "TRUE", "false", "0x1F", "1_000", "1d3", "١٢", "1²", "2024-03-31", "1.2.3", "--1"),
    *("1,234", "1.234", "0,123", "0.123", "1,23", "1,234.5", "1.234,5", "1 234,5", "1'234.5", "12,34,567", "01.234"),
    *("5%", "5 %", "0,5%", "1.250%", "(5%)", "(1 200)", "12-", "+3", "−4", "$5", "€ 0,5", "-0", "-0.0", "007", ".5"),
    *("5.", "1e3", "1E-03", "1,5e-2", "1e400", "1e-400", "1e35", "1e-2%", "-1e-17", " 0.5", "0.5 ", "1", "0", "2.5"),
    *("9007199254740993", "0." + "3" * 40, "x" * 200, 'say "A"', "a,b;c", "Total", "Total 1", "Source: survey", "1/ x"),
    *("a  b", "ALL BANKS", "To\u200btal", "Итого", "a\x7f"),
]
STYLES = [
    "{:.2f}".format,
    "{:.3f}".format,
    "{:.0f}".format,
    "{:,.0f}".format,
    "{:,.2f}".format,
    "{:.3e}".format,
    "{:.22f}".format,
    "{:08.2f}".format,
    repr,
    lambda value: f"{value:,.1f}".replace(",", " "),
    lambda value: f"{value:.2%}" if value < 1 else f"${value:,.2f}",
]
KINDS = [AMOUNT, SIGNED_AMOUNT, SHARE, Number(whole=True), Number(fraction=True, plausible=0.5, large=True)]
SWAP = str.maketrans(".,", ",.")


def column(draw, count, top, has_commas):
    """Mostly in one style; sometimes with a dirty cell near its end, or with many."""
    styles = draw.sample(STYLES, draw.choice([1, 1, 1, 2]))
    cells = [draw.choice(styles)(top * draw.random() ** 3) for _ in range(count)]
    cells = [cell.translate(SWAP) for cell in cells] if has_commas != (draw.random() < 0.05) else cells
    if draw.random() < 0.2:
        cells[-draw.randint(1, 3)] = draw.choice(DIRT)
    return [draw.choice(DIRT) if draw.random() < 0.3 else cell for cell in cells] if draw.random() < 0.04 else cells


def loans(seed):
    draw = random.Random(seed)
    count, has_commas, in_percent = draw.randint(8, 30), draw.random() < 0.4, draw.random() < 0.3
    name = draw.choice(["{:05}", "{}", "L{}", "Préstamo nº {}", 'A "{}", B', "{}.10"]).format
    words = ["Farms", "farms ", "Énergie", "Trade, retail", "", "01", "1", draw.choice(DIRT)]
    columns = {
        "id": [name(draw.randrange(300)) if draw.random() < 0.99 else draw.choice(DIRT) for _ in range(count)],
        "exposure": column(draw, count, draw.choice([900, 9e4, 1e9]), has_commas),
        "pd (%)" if in_percent else "pd": column(draw, count, 60 if in_percent else 0.6, has_commas),
        "lgd": column(draw, count, 1, has_commas),
        "sector": draw.choices(words, k=count),
        "class": draw.choices(["standard", "Loss"] * 20 + words[-1:], k=count),
        "date": draw.choices(["2024-03-31", "2024-06-30"][: draw.choice([1, 1, 1, 2])], k=count),
    }
    headers = [header for header in columns if header == "exposure" or draw.random() < 0.85]
    draw.shuffle(headers)
    rows = [headers, *map(list, zip(*(columns[header] for header in headers), strict=True))]
    for _ in range(draw.choice([0, 0, 1, 2])):
        at, other = draw.randint(0, len(rows)), draw.choice(rows)
        extra = [[], [""] * 9, headers, other[:-1], [*other, "7"], [*other, ""], ["Note: draft"], [draw.choice(DIRT)]]
        rows.insert(draw.choice([at, 0, len(rows)]), draw.choice([*extra, ["Total", *other[1:]], ["two\nlines"]]))
    text, separator = io.StringIO(), draw.choice(",;\t|")
    quoting, ending = draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), draw.choice(["\n", "\r\n", "\r"])
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=ending).writerows(rows)
    whole = text.getvalue()
    at = draw.randrange(len(whole))
    damaged = [whole[:at] + '"' + whole[at:], whole[:at], whole.replace(separator, separator + " ")]
    whole = draw.choice([*[whole] * 12, whole.rstrip(), f"sep={separator}{ending}{whole}", *damaged])
    return whole.encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]), "replace")


def outcome(read, *arguments):
    """By `repr`, which tells every last digit, and 0 from -0."""
    with collect_warnings() as warnings:
        try:
            return repr(read(*arguments)), warnings
        except InputError as error:
            return f"{type(error).__name__}: {error}", warnings


def as_portfolio(grid):
    book = read_portfolio(grid, {"standard": 0.01, "loss": 1.0}, None)
    figures = (book.exposure, book.pd, book.lgd, book.weights.matrix)
    return book.ids and book.ids.cells(), book.sectors, [each.tolist() for each in figures]


def as_columns(grid, key, seed):
    """Also the good cells of a table that has bad ones."""
    draw, table, found = random.Random(seed), Table(grid, key), []
    for at in table.headers:
        numbers = table.numbers(at, draw.choice(KINDS), draw.choice([None, is_blank, is_missing]))
        found += [numbers.tolist(), table.figures(at).tolist(), table.values(at, TEXT), table.cells(at)]
    return found, table.rows, table._problems


def everything(content, seed):
    """Whether the file was packed, and what came of reading it."""
    grids = []
    found = [outcome(lambda: grids.append(csv_file.read_csv(content, "loans.csv")))]
    for grid in grids:
        found += [outcome(as_portfolio, grid), outcome(as_columns, grid, "exposure" if seed % 3 else None, seed)]
        found += [list(grid.rows), dict(grid.filled), grid.size]
    return any(grid.packed for grid in grids), found


def test_untidy_files_give_the_same_either_way(monkeypatch):
    monkeypatch.setattr(packed, "ROWS_AT_ONCE", 19)
    monkeypatch.setattr(packed, "_BLOCK", 500)
    were_packed = were_read = 0
    for seed in range(120):
        monkeypatch.setattr(csv_file, "PACKED_FROM", 10**9)
        _, careful = everything(loans(seed), seed)
        monkeypatch.setattr(csv_file, "PACKED_FROM", 1)
        is_packed, fast = everything(loans(seed), seed)
        assert fast == careful, f"seed {seed}"
        were_packed, were_read = were_packed + is_packed, were_read + (is_packed and fast[1][0].startswith("("))
    assert were_packed > 90
    assert 25 < were_read < were_packed - 25


def long_file(cells, separator=","):
    lines = [f"id{separator}exposure", *(f"{number:05}{separator}{cell}" for number, cell in enumerate(cells))]
    return csv_file.read_csv("\n".join(lines).encode(), "loans.csv")


@pytest.mark.parametrize("clean", ["12.25", "1.234,5"])
def test_any_dirty_cell_late_in_a_clean_column_fares_the_same_either_way(clean, monkeypatch):
    def read(dirt):
        table = Table(long_file([clean] * 5 + [dirt] * 2 + [clean], "|"), "exposure")
        table.flag_hidden_totals("exposure", np.ones(8), "loan")
        texts = table.identifiers("exposure").cells(), table.blanks("exposure").tolist()
        return table.numbers("exposure", SIGNED_AMOUNT).tolist(), texts, table._problems

    careful = [outcome(read, dirt) for dirt in DIRT]
    monkeypatch.setattr(csv_file, "PACKED_FROM", 1)
    assert [outcome(read, dirt) for dirt in DIRT] == careful


def test_a_bad_cell_deep_in_a_long_file_is_named():
    grid = long_file(["10.5"] * 1500 + ["inf", "10.5", "-10.5"])
    assert grid.packed
    with pytest.raises(InputError) as raised, Table(grid, "exposure") as table:
        table.numbers("exposure", AMOUNT)
    first, second = str(raised.value).splitlines()
    assert first.startswith("loans.csv, line 1502, cell B1502")
    assert first.endswith('"inf" is not a number')
    assert second.startswith("loans.csv, line 1504, cell B1504")
    assert table.identifiers("id").cells()[:2] == ["00000", "00001"]


@pytest.mark.parametrize(("mark", "unit"), [(".", ""), (",", ""), (",", "%")])
def test_the_last_digit_is_rounded_as_python_rounds_it(mark, unit):
    """Among them, figures that lie as near as 27 digits can to halfway between two floating-point numbers."""
    values = np.random.default_rng(5).uniform(1, 10, 500) * 10.0 ** np.arange(-4, 6).repeat(50)
    halfway = [(Decimal(value) + Decimal(np.nextafter(value, np.inf))) / 2 for value in values.tolist()]
    texts = [*map(repr, values.tolist()), *(f"{value:.21f}" for value in halfway), *(f"{v:.4f}" for v in values)]
    grid = long_file([text.replace(".", mark) + unit for text in texts], ";")
    assert grid.packed
    expected = [float(text + "e-2" * bool(unit)) for text in texts]
    assert Table(grid, "exposure").numbers("exposure", Number()).tolist() == expected
