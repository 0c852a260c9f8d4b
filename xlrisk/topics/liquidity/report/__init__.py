"""The result sheets of the liquidity and interest rate tests. A test that was not run has none."""

from xlrisk.exercises.draft import Draft
from xlrisk.exercises.spec import Inputs
from xlrisk.report.content import Report
from xlrisk.topics.banks.analysis import left_out
from xlrisk.topics.liquidity.analysis.results import SCREEN, Results, register_of
from xlrisk.topics.liquidity.report import capital, cash_flow, rate_risk, ratios
from xlrisk.topics.liquidity.report.matrix import matrix
from xlrisk.topics.liquidity.report.parts import Writing, factors_used, needs_table

_METHOD = (
    "The system's and each group's ratio is that of its banks' sums. What they need is the sum of each bank's own "
    "shortfall, as one bank's surplus does not help another."
)


def build(inputs: Inputs) -> Report:
    results, bad_banks = SCREEN.run(lambda usable: Results(usable).run(), inputs)
    writing = Writing(
        results, Draft("Liquidity", inputs.title, results.assumptions, len(results.banks), results.not_run)
    )
    if bad_banks:
        writing.draft.cautions.append(left_out.finding(register_of(inputs), bad_banks, "Liquidity notes"))
        writing.findings += writing.draft.cautions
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
    writing.draft.matrix = matrix(results, len(bad_banks))
    return writing.draft.finish(writing.findings, overview, sheets, [*writing.method, _METHOD], inputs.warnings)
