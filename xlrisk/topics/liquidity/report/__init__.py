"""The result sheets of the liquidity and interest rate tests. A test that was not run has none."""

from xlrisk.exercises.draft import Draft
from xlrisk.exercises.spec import Inputs
from xlrisk.report.content import Report
from xlrisk.topics.liquidity.analysis.results import Results
from xlrisk.topics.liquidity.report import capital, cash_flow, rate_risk, ratios
from xlrisk.topics.liquidity.report.matrix import matrix
from xlrisk.topics.liquidity.report.parts import Writing, factors_used, needs_table

_METHOD = (
    "The system's and each group's ratio is that of its banks' sums. What they need is the sum of each bank's own "
    "shortfall, as one bank's surplus does not help another."
)


def build(inputs: Inputs) -> Report:
    results = Results(inputs)
    not_run = results.run()
    writing = Writing(results, Draft("Liquidity", inputs.title, results.assumptions, len(results.banks), not_run))
    for found in filter(None, (results.lcr, results.nsfr)):
        ratios.add(writing, found)
    for add in (cash_flow.add, cash_flow.add_depositors, capital.add, rate_risk.add):
        add(writing)
    note = (
        "The ratio of the cash-flow test and of the depositors' withdrawal is liquid assets, after haircuts, over the "
        "net outflow. For the NSFR, what is needed is stable funding. The rows are separate tests, and do not add up."
    )
    overview = [needs_table(writing, writing.needs, "Liquidity needed", "Test", [note])] if writing.needs else []
    sheets = [*writing.sheets, *factors_used(writing)]
    writing.draft.matrix = matrix(results)
    return writing.draft.finish(writing.findings, overview, sheets, [*writing.method, _METHOD], inputs.warnings)
