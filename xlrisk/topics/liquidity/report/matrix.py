"""The liquidity and interest rate tests' rows of the Stress Testing Matrix."""

from xlrisk.errors import listing
from xlrisk.exercises.wording import counted, percent
from xlrisk.report.matrix import Matrix
from xlrisk.report.public import Own, PublicText
from xlrisk.topics.liquidity.analysis.results import Results


def matrix(results: Results, left_out: int) -> Matrix:
    given, scenarios, hurdles = results.assumptions, [], []
    if results.lcr:
        scenarios.append("LCR: 30 days of stressed outflows.")
        hurdles.append(f"A liquidity coverage ratio (LCR) of {percent(given.minimum_lcr)}.")
    if results.nsfr:
        hurdles.append(f"A net stable funding ratio (NSFR) of {percent(given.minimum_nsfr)}.")
    if results.cash_flows:
        scenarios.append(f"Cash-flow test: {listing(results.cash_flows, len(results.cash_flows))}.")
        hurdles.append("In the cash-flow test, what a bank can raise must cover its cumulative net outflow.")
    if results.withdrawal is not None:
        scenarios.append(f"Withdrawal by each bank's {counted(given.depositor_count, 'largest depositor')}.")
    if results.capital:
        hurdles.append(Own("After sales of assets, a capital adequacy ratio of {}.", percent(given.minimum_car)))
    if results.rate_risk:
        scenarios.append("Interest rate risk: shocks to each currency's yield curve.")
        hurdles.append(f"An outlier loses more than {percent(given.outlier_share)} of Tier 1 in economic value.")
    banks = counted(len(results.banks), "bank") + "." + f" {left_out:,} more left out for faulty data." * bool(left_out)
    return Matrix(
        [PublicText(banks)], scenarios=list(map(PublicText, scenarios)), hurdles=list(map(PublicText, hurdles))
    )
