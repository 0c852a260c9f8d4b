"""How sheets are put on paper."""

from xlrisk.report import paging
from xlrisk.report.content import Chart, Column, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.layout import lay_out


def table(rows):
    return Table([Column("Bank"), Column("CAR", Format.PERCENT)], [Row([f"B{at}", 0.1]) for at in range(rows)])


def test_a_block_is_split_only_if_no_page_holds_it():
    assert paging.breaks([100] * 19, [0, 3, 6, 17], room=500) == [3, 8, 13, 17]


def test_a_sheet_shrinks_to_save_a_page_but_stays_legible():
    fitting, long = (lay_out(Sheet("S", "T", "", [table(rows)], one_page=True)) for rows in (60, 200))
    assert (fitting.pages_tall, long.pages_tall, long.titles) == (1, 0, (4, 4))
    assert lay_out(Sheet("S", "T", "", [table(25), table(25)], landscape=True)).pages_tall == 1


def test_a_long_series_is_printed_as_its_chart_and_the_page_says_so():
    series = table(100)
    page = lay_out(Sheet("S", "T", "", [Chart("C", "", "line", series, [1]), series], part="main"))
    assert "not printed" in page.cells[page.printed[2], 0][0]
    assert page.charts[0].area[2] < page.printed[2] < page.charts[0].header_row
