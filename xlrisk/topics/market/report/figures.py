"""The market-based figures by bank on the last date, for the full assessment."""

import math
from datetime import date, timedelta

from xlrisk.errors import listing, warn
from xlrisk.report.formats import Format
from xlrisk.report.measures import Figures, Measure, Question, by_name
from xlrisk.topics.market.analysis.results import Results

_OWN, _OTHERS = Question.VULNERABILITY, Question.IMPORTANCE
# The history, its column, and the measure. The amounts add up to the system's.
_MEASURES = (
    ("monthly", "failure_probability", "Merton PD", _OWN, "The probability of insolvency that its share price implies"),
    ("weekly", "pd", "CDS PD", _OWN, "The risk-neutral probability of default in a year that its CDS spread implies"),
    ("monthly", "shortfall", "Insurer's shortfall", _OTHERS, "Its part of the deposit insurer's expected shortfall"),
    ("weekly", "contribution", "Distress premium", _OTHERS, "Its part of the distress insurance premium"),
    ("tails", "mes", "MES", _OTHERS, "The mean fall of its shares on the market's worst days"),
    ("tails", "srisk", "SRISK", _OTHERS, "The capital that it would lack after a severe fall of the market"),
    ("tails", "delta_covar", "Market ΔCoVaR", _OTHERS, "The rise in the market's VaR when it is in distress"),
)
_AMOUNTS = ("shortfall", "contribution", "srisk")
_STALE = timedelta(35)


def figures(results: Results) -> Figures:
    """A measure whose data ends well before the others' is not ranked beside them."""
    lasts = {name: found.latest for name in ("monthly", "weekly", "tails") if (found := getattr(results, name))}
    dates = {name: date.fromisoformat(last["date"].iloc[0]) for name, last in lasts.items()}
    newest, measures, stale = max(dates.values()), [], []
    for history, column, name, question, meaning in _MEASURES:
        if history in lasts and column in (last := lasts[history]):
            is_amount, values = column in _AMOUNTS, by_name(last["bank"], last[column])
            system = float(last[column].sum(min_count=1)) if is_amount else math.nan
            shown = Format.AMOUNT if is_amount else Format.FINE_PERCENT
            if is_stale := newest - dates[history] > _STALE:
                stale.append(f"{name} ({dates[history]})")
            dated = f"{meaning}, on {dates[history]}."
            measures.append(Measure(name, None if is_stale else question, dated, shown, values, system))
    if stale:
        warn(f"Market data runs to {newest}. These end earlier, so no heat map ranks them: {listing(stale, 7)}.")
    return Figures("Market prices", tuple(measures), results.assumptions.unit, newest.isoformat())
