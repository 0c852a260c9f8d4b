"""The sheets on spillovers, after Tables 3 and 4 of Maino and Tintchev (2012)."""

import numpy as np

from xlrisk.errors import listing
from xlrisk.exercises.wording import percent
from xlrisk.models.arrays import SYSTEM, ratio
from xlrisk.report.content import Chart, Column, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.topics.banks import report as parts
from xlrisk.topics.macro.analysis.chain import CONDITIONAL_VAR, COSTRESS, MacroResults

_CHARTED = 12
_COLUMNS = [
    Column("Bank in distress"),
    *(Column(letter, Format.FINE_PERCENT, "CoStress in scenario") for letter in "ABCD"),
    *(Column(header, Format.FINE_PERCENT, "Bank's contribution") for header in ("B − A", "D − C")),
    *(Column(header, Format.FINE_PERCENT, "Aggregate contribution") for header in ("C − A", "D − B")),
    Column("Rank", Format.COUNT),
    Column("p-value", Format.FINE_DECIMAL),
]


def scenarios(results: MacroResults) -> Sheet:
    blocks = parts.not_run(results, [COSTRESS])
    if stress := results.macro.costress:
        quantile, records = percent(results.assumptions.costress_quantile), stress.to_frame().to_numpy().tolist()
        *banks, mean = records
        banks.sort(key=lambda record: record[-1] or np.inf)
        factors = listing(f"the {tail} tail of {name}" for name, tail in stress.tails.items())
        notes = [
            f"CoStress is the {quantile} quantile of the other banks' NPL ratios. A: all at their medians. B: this "
            f"bank's NPL ratio at its {quantile} quantile. C: an extreme aggregate shock, which is high lagged NPLs "
            f"and {factors}. D: both.",
            "Contributions are in percentage points, and banks are ranked by B − A. They show how distress has moved "
            "together, not what caused it. A p-value above 0.05 means that the bank's contribution may be chance. "
            "The sheet CoStress by bank has the regressions.",
        ]
        rows = [Row([*record, results.macro.p_values.get(record[0])]) for record in banks]
        table = Table(_COLUMNS, [*rows, Row([f"{SYSTEM} average", *mean[1:]], "total")], notes=notes)
        top = Table(
            [Column("Bank"), Column("B − A", Format.FINE_PERCENT)],
            [Row([record[0], record[5]]) for record in banks[:_CHARTED] if record[-1]],
            "The largest marginal contributions to systemic risk",
        )
        chart = Chart("Marginal contribution to systemic risk", "Rise in CoStress, B − A", "bar", top, [1])
        blocks += [table, top, chart]
    return Sheet("CoStress", "Systemic risk scenarios", parts.scope(results), blocks, one_page=parts.is_short(blocks))


def conditional_var(results: MacroResults) -> Sheet:
    blocks = parts.not_run(results, [CONDITIONAL_VAR])
    if results.macro.conditional:
        found, capital = results.macro.conditional
        amounts = np.column_stack(
            [found.var, found.unconditional, found.cumulative, found.cumulative - found.unconditional]
        )
        totals = ("Unconditional (1)", "Cumulative (2)", "(2) − (1)")
        notes = [
            f"The {percent(results.assumptions.conditional_level)} VaR of the row's credit losses, including those "
            "already provisioned, when the column's bank is in distress. The diagonal is unconditional. The "
            "cumulative figure adds each other bank's increment to it, as if they were independent."
        ]
        for title, number_format, values, extra, notes_below in (
            ("VaR over reported capital", Format.PERCENT, ratio(amounts, capital[:, None]), totals, notes),
            ("VaR", Format.AMOUNT, amounts, totals, []),
            (
                "The factor on the row's PDs, from the CoStress regressions",
                Format.FINE_DECIMAL,
                found.pd_factors,
                (),
                [],
            ),
        ):
            columns = [Column(name, number_format, "Bank in distress") for name in found.names]
            columns += [Column(header, number_format) for header in extra]
            rows = [Row([name, *row]) for name, row in zip(found.names, values, strict=True)]
            blocks.append(Table([Column("Bank"), *columns], rows, title, notes_below))
    return Sheet("Conditional VaR", "Conditional value at risk", parts.scope(results, amounts=True), blocks)


def coefficients(results: MacroResults) -> Sheet:
    blocks, frame = parts.not_run(results, [COSTRESS]), results.macro.coefficients
    if frame is not None:
        rows = []
        for bank, terms in frame.groupby("bank", sort=False):
            rows.append(Row([f"{bank} ({terms['observations'].iloc[0]:,} observations)"], "heading"))
            rows += [Row(record) for record in terms.iloc[:, 1:-1].to_numpy().tolist()]
        columns = [
            Column("Bank and term"),
            *(Column(header, Format.FINE_DECIMAL) for header in ("Coefficient", "Standard error", "p-value")),
            *(Column(header, Format.FINE_DECIMAL, "Value in the scenarios") for header in ("Median", "Extreme")),
        ]
        note = (
            "The dependent variable is the logit of each other bank's NPL ratio. With s the sum of coefficient × "
            f"value, CoStress is 1 / (1 + exp(−s)). Errors are from {results.assumptions.bootstrap_paths:,} "
            "resamples of the dates, in blocks of up to a year."
        )
        blocks.append(Table(columns, rows, notes=[note]))
    return Sheet("CoStress by bank", "The regressions behind CoStress", parts.scope(results), blocks, long=True)
