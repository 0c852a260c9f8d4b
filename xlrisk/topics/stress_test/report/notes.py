"""The sheets that say what the report rests on, and what it leaves out."""

from collections.abc import Sequence

from xlrisk.exercises import caveats
from xlrisk.exercises.assumptions import COLUMNS, origin
from xlrisk.models.sensitivity.classes import STANDARD
from xlrisk.report.content import Paragraph, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.topics.banks import report as parts
from xlrisk.topics.stress_test.analysis.results import Results


def assumptions(results: Results) -> Sheet:
    rules, rows = results.system.rules, results.assumptions.report_rows()
    rows.append(Row(["Provisioning rates"], "section"))
    for name, rate in zip(rules.classes.names, rules.rate_by_class, strict=True):
        meaning = "Non-performing loans that are not divided into classes." if name == "npl" else None
        if rules.classes != STANDARD and not meaning:
            meaning = "Non-performing." if name in rules.classes.non_performing else "Performing."
        rows.append(Row([name, rate, origin(name in rules.rates), meaning], format=Format.FINE_PERCENT))
    return Sheet("Assumptions used", "Assumptions used", parts.scope(results), [Table(COLUMNS, rows)])


def gaps_and_warnings(results: Results, warnings: Sequence[str]) -> Sheet:
    blocks = [
        *caveats.in_full(results.not_run, warnings),
        Paragraph("Method", "heading"),
        Paragraph(
            "The tests follow section IV of Maino and Tintchev (2012), and the sheets Capital, Distribution and "
            "Liquidity "
            "their Tables 2, 5 and 6. Shocks strike today's balance sheets at once: there are no profits, taxes or "
            "management actions. Collateral counts only after collateral_haircut, and only against today's NPLs."
        ),
        Paragraph(
            "The sheets Macro results and Macro by bank follow their section II, and CoStress their section III. "
            "These do run over time, "
            "with interest income and credit growth, but with no taxes, dividends or new capital."
        ),
        Paragraph(
            "The sheets whose names start with Solvency project profit, tax and dividends, and hold each bank to its "
            "own minimums at its worst point. Where there is data on income, the scenarios on the other sheets are "
            "these."
        ),
        caveats.VALUES_ONLY,
    ]
    return Sheet("Notes", "Tests not run, warnings and method", parts.scope(results), blocks)
