"""The sheets that say what the report rests on, and what it leaves out."""

from collections.abc import Sequence

from xlrisk.exercises import caveats
from xlrisk.exercises.assumptions import COLUMNS
from xlrisk.models.market import History
from xlrisk.report.content import Column, Paragraph, Row, Sheet, Table
from xlrisk.topics.market.analysis.results import Results
from xlrisk.topics.market.report import parts

NAME = "Systemic notes"


def _presence(history: History | None, bank: str) -> str:
    dates = [] if history is None else history.banks["date"][history.banks["bank"] == bank].tolist()
    if history is None or not dates:
        return "never"
    gaps = history.system["date"].between(dates[0], dates[-1]).sum() - len(dates)
    return f"{dates[0]} to {dates[-1]}" + (f", but for {gaps}" if gaps else "")


def _coverage(results: Results) -> Table:
    group_of = {bank: group for group, members in results.tables.groups.items() for bank in members}
    rows = [
        Row([bank, group_of.get(bank), _presence(results.monthly, bank), _presence(results.weekly, bank)])
        for bank in results.tables.banks
    ]
    columns = [Column("Bank"), Column("Group"), Column("Months in the indices"), Column("Weeks in the premium")]
    return Table(columns, rows, "When each bank is in the system")


def _method(results: Results) -> list[Paragraph]:
    lag = results.assumptions.reporting_lag
    books = f"{lag} days after their date" if lag else "their date (reporting_lag delays that until they are published)"
    rate = "the input's series" if results.weekly and results.tables.rates is not None else "the assumption rate"
    return [
        Paragraph("Method", "heading"),
        Paragraph(
            "The indices and the expected shortfall follow Lehar (2005), and the premium Huang, Zhou and Zhu (2010). "
            "Both measure the risk of banks failing together, not of one bringing another down."
        ),
        Paragraph(
            f"Each date uses only what was known by then, and book figures from {books}. There are two exceptions, as "
            "in the paper: the GARCH and DCC parameters and the trend in recovery rates are fitted to the whole "
            f"sample, so new data revises earlier premiums. The risk-free rate is {rate}."
        ),
        Paragraph(
            "MES follows Acharya and others (2017), SRISK Brownlees and Engle (2017), and ΔCoVaR Adrian and "
            "Brunnermeier (2016). All three use a rolling window of returns. Only the simulated SRISK uses GARCH."
        ),
        Paragraph("Standard errors of simulated figures cover the simulation alone, not the estimation of its inputs."),
        caveats.VALUES_ONLY,
    ]


def sheets(results: Results, warnings: Sequence[str]) -> list[Sheet]:
    assumptions = Table(COLUMNS, results.assumptions.report_rows())
    blocks = [*caveats.in_full(results.not_run, warnings), *_method(results), _coverage(results)]
    return [
        Sheet("Market assumptions used", "Assumptions used", parts.scope(results), [assumptions]),
        Sheet(NAME, "Tests not run, warnings and method", parts.scope(results), blocks),
    ]
