"""The annex on each bank's concentration on large borrowers, and its granularity adjustment."""

import pandas as pd

from xlrisk.exercises.blocks import MOST_BARS, table_of
from xlrisk.exercises.wording import percent
from xlrisk.models.creditrisk.granularity import BASEL_LEVEL
from xlrisk.report.content import Block, Chart, Column, Sheet
from xlrisk.report.formats import Format
from xlrisk.topics.banks import report as parts
from xlrisk.topics.macro.analysis.chain import CONCENTRATION, MacroResults

_SHARES, _EXTRA = "Share of all loans", "Granularity adjustment"
_COLUMNS = {
    "exposure": Column("All loans", Format.AMOUNT),
    "listed": Column("Listed loans", Format.AMOUNT),
    "borrowers": Column("Listed borrowers", Format.COUNT),
    "largest_share": Column("Largest borrower", Format.PERCENT, _SHARES),
    "top_10_share": Column("Ten largest listed", Format.PERCENT, _SHARES),
    "effective_number": Column("Effective number", Format.COUNT),
    "granular_capital": Column("Unexpected loss if all were tiny", Format.AMOUNT),
    "adjustment_amount": Column("Amount", Format.AMOUNT, _EXTRA),
    "adjustment": Column("Over loans", Format.FINE_PERCENT, _EXTRA),
    "adjustment_to_capital": Column("Over capital", Format.PERCENT, _EXTRA),
}


def _blocks(results: MacroResults, banks: pd.DataFrame, caveats: list[str]) -> list[Block]:
    notes = [
        "Basel's risk weights assume that every loan is tiny. The granularity adjustment is the extra capital that "
        f"large borrowers call for at {percent(BASEL_LEVEL)}, by Gordy and Lütkebohmert's simplified formula. It is in "
        "no CAR of this report. Loans that are not listed count as tiny, so it is a lower bound, and a bank that lists "
        "more of its borrowers shows more.",
        "The effective number is that of equal loans which would be as concentrated. Where fewer than ten borrowers "
        "are listed, the true share of the ten largest is higher. A loan with no lgd of its own "
        f"loses {percent(results.assumptions.loan_lgd)}, the assumption loan_lgd. Capital is as reported.",
        *caveats,
    ]
    figures = [parts.figures(column, banks[name].to_numpy(float)) for name, column in _COLUMNS.items()]
    blocks: list[Block] = [parts.by_bank(results, figures, notes)]
    most = banks[:-1].dropna(subset="adjustment_to_capital").nlargest(MOST_BARS, "adjustment_to_capital")
    if len(most):
        columns = {"bank": Column("Bank"), "adjustment_to_capital": Column("Over capital", Format.PERCENT)}
        top = table_of(most, columns, "The largest adjustments")
        blocks += [top, Chart("Extra capital for large borrowers", "Over the bank's capital", "bar", top, [1])]
    return blocks


def sheet(results: MacroResults) -> Sheet:
    found = results.macro.concentration
    blocks = _blocks(results, *found) if found else parts.not_run(results, [CONCENTRATION])
    title = "Annex: concentration on large borrowers"
    return Sheet("Concentration", title, parts.scope(results, amounts=True), blocks, landscape=True)
