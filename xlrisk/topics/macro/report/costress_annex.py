"""The annex on spillovers: Figures 3 and 5 of Maino and Tintchev (2012), and contributions against banks' traits."""

from contextlib import suppress

import numpy as np
import pandas as pd

from xlrisk.errors import MissingDataError
from xlrisk.exercises.blocks import MOST_BARS, table_of
from xlrisk.exercises.wording import percent
from xlrisk.models.arrays import Floats, ratio
from xlrisk.models.costress import ConditionalVar, CoStress
from xlrisk.models.costress.lines import MEAN
from xlrisk.models.sensitivity.banks import PERFORMING
from xlrisk.report.content import Block, Chart, Column, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.tables.cells import name_key
from xlrisk.topics.banks import report as parts
from xlrisk.topics.banks.analysis.system import System
from xlrisk.topics.macro.analysis.chain import CONDITIONAL_VAR, COSTRESS, MacroResults
from xlrisk.topics.macro.analysis.costress import links

_POINTS = 6
_FEWEST_BANKS = 4  # for a correlation


def _lines(bank: str, ratios: Floats, lines: pd.DataFrame) -> list[Block]:
    labels = ["Mean" if each == MEAN else f"Quantile {percent(each)}" for each in lines["quantile"]]
    points = np.linspace(ratios.min(), ratios.max(), _POINTS)
    rows = [Row([f"{point:.2%}", *(lines["intercept"] + lines["slope"] * point)]) for point in points]
    group = "The other banks' NPL ratios"
    note = (
        f"The bank is {bank}, the first of the ranking. Each line is fitted to its NPL ratio alone, and shown from its "
        "lowest to its highest. Lines that fan out mean that the others differ more when it is in distress."
    )
    columns = [Column("The bank's NPL ratio"), *(Column(label, Format.FINE_PERCENT, group) for label in labels)]
    table = Table(columns, rows, "Quantile lines", [note])
    terms = [Row([name.capitalize(), *lines[name]], format=Format.FINE_DECIMAL) for name in ("intercept", "slope")]
    return [
        Chart("The other banks' NPL ratios against this bank's", group, "line", table, range(1, len(columns))),
        table,
        Table([Column("Term"), *columns[1:]], terms, "Their coefficients"),
    ]


def _links(found: ConditionalVar, capital: Floats) -> list[Block]:
    frame = links(found, capital)
    if frame.empty:
        return []
    frame = frame.assign(link=frame["in_distress"] + " → " + frame["bank"])
    columns = {
        "link": Column("Bank in distress → bank affected"),
        "var": Column("VaR", Format.AMOUNT, "Amount"),
        "increase": Column("Rise", Format.AMOUNT, "Amount"),
        "var_to_capital": Column("VaR", Format.PERCENT, "Over its capital"),
        "increase_to_capital": Column("Rise", Format.FINE_PERCENT, "Over its capital"),
    }
    note = (
        "The second bank's VaR when the first is in distress, and its rise. The sheet Conditional VaR has the method."
    )
    top = table_of(
        frame.head(MOST_BARS // 2), {name: columns[name] for name in ("link", "increase")}, "The strongest links"
    )
    chart = Chart("The strongest links between banks", "Rise in the VaR of the bank affected", "bar", top, [1])
    return [table_of(frame, columns, "Links between banks", [note]), top, chart]


def _traits(system: System) -> pd.DataFrame:
    banks = system.banks
    npl = np.delete(banks.loans, PERFORMING, axis=1).sum(axis=1)
    traits = {"NPL ratio": ratio(npl, banks.loans.sum(axis=1)), "Share of NPLs": ratio(npl, npl.sum())}
    if (assets := system.total_assets) is not None:
        traits["Share of assets"] = ratio(assets, assets.sum())
    with suppress(MissingDataError):
        borrowed = system.interbank.owed
        traits["Share of interbank borrowing"] = ratio(borrowed, borrowed.sum())
        traits["Interbank borrowing to capital"] = ratio(borrowed, banks.capital)
    return pd.DataFrame(traits, list(map(name_key, banks.names)))


def _correlation(label: str, pairs: pd.DataFrame) -> Row:
    pairs = pairs.dropna()
    if len(pairs) < _FEWEST_BANKS or (pairs.round(12).nunique() < 2).any():
        return Row([label, None, None, len(pairs)])
    return Row([label, *(each.corr().to_numpy()[0, 1] for each in (pairs, pairs.round(12).rank())), len(pairs)])


def _against_traits(stress: CoStress, system: System) -> list[Block]:
    contributions = stress.to_frame()[:-1].set_index("bank")["idiosyncratic_at_median"][stress.ranking]
    traits = _traits(system).reindex(list(map(name_key, stress.ranking))).set_axis(stress.ranking)
    columns = [
        Column("Bank"),
        Column("B − A", Format.FINE_PERCENT),
        *(Column(str(name), Format.PERCENT) for name in traits),
    ]
    rows = [Row(values) for values in pd.concat([contributions, traits], axis=1).itertuples()]
    note = "B − A is the contribution on the sheet CoStress. The traits are today's, and capital is as reported."
    correlations = Table(
        [
            Column("Trait"),
            *(Column(name, Format.CORRELATION) for name in ("Of values", "Of ranks")),
            Column("Banks", Format.COUNT),
        ],
        [_correlation(str(name), pd.concat([contributions, values], axis=1)) for name, values in traits.items()],
        "Correlations of contributions with traits",
        ["Among few banks, one can decide the correlation of values. That of ranks is less at its mercy."],
    )
    blocks: list[Block] = [Table(columns, rows, "Contributions and traits", [note]), correlations]
    if any(row.values[1] is not None for row in correlations.rows):
        blocks.append(Chart("What goes with a large contribution", "Correlation", "bar", correlations, [1, 2]))
    return blocks


def sheet(results: MacroResults) -> Sheet:
    blocks, chain = parts.not_run(results, [COSTRESS, CONDITIONAL_VAR]), results.macro
    blocks += _lines(*chain.lines) if chain.lines else []
    blocks += _links(*chain.conditional) if chain.conditional else []
    blocks += _against_traits(chain.costress, results.system) if chain.costress else []
    return Sheet(
        "CoStress in detail", "Annex: how distress moves between banks", parts.scope(results, amounts=True), blocks
    )
