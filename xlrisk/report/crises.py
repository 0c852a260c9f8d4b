"""Which rows of a chart over time lie in a crisis."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import lru_cache

import pandas as pd

from xlrisk.errors import listing
from xlrisk.report.content import Chart, Shading, Value
from xlrisk.report.formats import Format
from xlrisk.report.outline import Episode
from xlrisk.tables.dates import from_serial

# For an input that gives no episodes of its own
WORLDWIDE = (
    Episode("the global financial crisis", date(2007, 8, 1), date(2009, 6, 30)),
    Episode("the onset of COVID-19", date(2020, 2, 1), date(2020, 6, 30)),
)
_PERIOD = re.compile(r"(19|20)\d\d(Q[1-4]|-\d\d(-\d\d)?)?")


@lru_cache(maxsize=8192)
def _span(label: Value, is_serial: bool) -> tuple[date, date] | None:
    """The first and last day of a date, a month, a quarter or a year."""
    if not isinstance(label, str | None):
        label = str(from_serial(label))[:10] if is_serial else f"{label:g}"
    with suppress(ValueError):
        if label and _PERIOD.fullmatch(label):
            period = pd.Period(label)
            return period.start_time.date(), period.end_time.date()
    return None


def _lies_in(span: tuple[date, date], episode: Episode) -> bool:
    """If they share a third of the period, or half of the episode."""
    shared = (min(span[1], episode.last) - max(span[0], episode.first)).days + 1
    return shared >= min(((span[1] - span[0]).days + 1) / 3, ((episode.last - episode.first).days + 1) / 2)


def marked(chart: Chart, episodes: Sequence[Episode], may_name: bool) -> Chart:
    """A chart that is not over time stays as it is. The input's names for its episodes may be confidential."""
    if chart.kind != "line":
        return chart
    is_serial = chart.table.columns[0].format is Format.DATE
    spans = [span for row in chart.table.rows if (span := _span(row.values[0], is_serial))]
    if len(spans) < len(chart.table.rows):
        return chart
    rows = {
        each: [at for at, span in enumerate(spans) if _lies_in(span, each)]
        for each in sorted(episodes or WORLDWIDE, key=lambda each: each.first)
    }
    names, shaded = [each.name for each, inside in rows.items() if inside], frozenset[int]().union(*rows.values())
    if not 0 < len(shaded) < len(spans):  # to shade everything would mark nothing
        return chart
    what = listing(names, 8) if may_name or not episodes else "the episodes that the input gives"
    return replace(chart, shading=Shading(f"Shaded: {what}", shaded))
