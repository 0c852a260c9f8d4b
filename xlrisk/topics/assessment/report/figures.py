"""The sheet with every figure by bank. The next report reads it, so its headers are part of the format."""

import math

from xlrisk.models.arrays import SYSTEM
from xlrisk.report.content import Column, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.topics.assessment.analysis.standings import Standings, shown
from xlrisk.topics.assessment.inputs.given import Given
from xlrisk.topics.assessment.inputs.record import COPY, KEY, NAME, unclear_header


def sheet(standings: Standings) -> Sheet:
    every = [each for each in standings.every if each.values]
    doubted = [each for each in every if each.measure.unclear]
    rows = []
    for bank in standings.banks:
        figures = (shown(each.values.get(bank, math.nan)) for each in every)
        rows.append(Row([bank, *figures, *(int(each.is_unclear(bank)) for each in doubted)]))
    rows.append(Row([SYSTEM, *(shown(each.measure.system) for each in every), *[None] * len(doubted)], "total"))
    marks = (Column(unclear_header(each.header), Format.COUNT, "1 for yes") for each in doubted)
    table = Table([Column(KEY), *(each.column for each in every), *marks], rows)
    return Sheet(NAME, "Every figure by bank", standings.scope, [table], landscape=True, long=True)


def copy(standings: Standings, given: Given) -> Sheet:
    """The figures that this run writes over, without which its comparison could not be verified."""
    title, earlier = "The last run's figures, which this run has replaced", given.earlier
    if isinstance(earlier, str) or not given.is_replaced:
        return Sheet(COPY, title, "", [])
    formats = {each.header: each.format for each in standings.every}
    columns = [Column(header, formats.get(header, Format.DECIMAL)) for header in earlier.figures]
    rows = [
        Row([bank, *(shown(each[bank]) for each in earlier.figures.values())], "total" if bank == SYSTEM else "plain")
        for bank in next(iter(earlier.figures.values()), ())
    ]
    return Sheet(COPY, title, earlier.scope, [Table([Column(KEY), *columns], rows)], landscape=True, long=True)
