"""The sheet with each bank's ratios before any test, beside its hurdles."""

import numpy as np

from xlrisk.models.arrays import Floats, ratio
from xlrisk.models.sensitivity.banks import MINIMUMS
from xlrisk.report.content import Block, Column, Sheet
from xlrisk.report.formats import Format
from xlrisk.topics.banks import report as parts
from xlrisk.topics.banks.analysis.results import EQUITY, SOLVENCY, BankResults


def _capital(results: BankResults) -> list[parts.Figures]:
    start = results.reported.position
    levels, figures = (start, start.system()), []

    def hurdle(name: str) -> Floats:
        return np.concatenate([level.hurdle(name) for level in levels])

    for name in start.ratios:
        title = parts.RATIOS[name]
        figures.append(parts.ratio_figures(Column("Ratio", Format.PERCENT, title), start, name))
        if not np.isnan(minimum := hurdle(MINIMUMS[name])).all():
            figures.append(parts.figures(Column("Minimum", Format.FINE_PERCENT, title), minimum))
    need = np.concatenate([level.shortfall for level in levels])
    figures.append(parts.figures(Column("Capital needed", Format.AMOUNT), need, need > 0))
    if (further := start.buffer_shortfall) is not None:
        figures.append(parts.figures(Column("Required", Format.FINE_PERCENT, "Buffer"), hurdle("buffer")))
        figures.append(parts.figures(Column("Lacking", Format.AMOUNT, "Buffer"), np.append(further, further.sum())))
    return figures


def sheet(results: BankResults) -> Sheet:
    figures, notes = [], []
    if results.system.has_capital:
        figures += _capital(results)
        notes.append(
            "Before any correction or shock. Bold on red: below the minimum beside it. The system's minimum is the "
            "banks' weighted mean, and its need the sum of theirs."
        )
    if equity := results.equity:
        values = ratio(*(np.append(each, each.sum()) for each in (equity.amounts, equity.assets)))
        figures.append(parts.figures(Column(equity.title, Format.PERCENT), values))
        notes.append(f"{equity.title} is not weighted by risk, and no minimum is applied to it.")
    blocks: list[Block] = [parts.by_bank(results, figures, notes)] if figures else []
    blocks += parts.not_run(results, [SOLVENCY, EQUITY])
    title = "Each bank's starting point and hurdles"
    return Sheet("Starting point", title, parts.scope(results, amounts=True), blocks, landscape=True, long=True)
