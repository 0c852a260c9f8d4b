"""The market-based measures' rows of the Stress Testing Matrix."""

from xlrisk.errors import listing
from xlrisk.exercises.wording import counted, percent
from xlrisk.report.matrix import Matrix
from xlrisk.report.public import Own, PublicText
from xlrisk.topics.market.analysis.results import Results


def matrix(results: Results) -> Matrix:
    given, methods, hurdles = results.assumptions, [], []
    histories = {"The indices": results.monthly, "The premium": results.weekly, "Tail risk": results.tails}
    spans = {name: history.system["date"].tolist() for name, history in histories.items() if history}
    scenarios = ["No scenario is imposed: the risk is that which market prices imply at each date."]
    if results.monthly:
        methods.append(f"Indices of joint failure within {12 * given.horizon:g} months, after Lehar (2005).")
        shares = listing(map(percent, results.shares), len(results.shares))
        hurdles.append(f"A bank fails when its assets are below its debt. The shares that make a crisis: {shares}.")
    if results.weekly:
        methods.append("The distress insurance premium of Huang, Zhou and Zhu (2010).")
        hurdles.append(f"Distress is a loss of at least {percent(given.threshold)} of all liabilities.")
    if results.tails:
        methods.append(
            "MES after Acharya and others (2017), SRISK after Brownlees and Engle (2017), and ΔCoVaR after Adrian and "
            f"Brunnermeier (2016), from the worst {percent(given.tail)} of returns."
        )
        scenarios.append(f"For SRISK alone, the market falls by {percent(given.decline)}.")
        hurdles.append(Own("For SRISK, a bank needs equity of {} of its assets.", percent(given.capital_ratio)))
    banks = [f"{counted(len(results.tables.banks), 'bank')} with market prices."]
    data = [f"{name}: from {dates[0]} to {dates[-1]}." for name, dates in spans.items() if dates]
    return Matrix(*(list(map(PublicText, row)) for row in (banks, data, scenarios, methods, hurdles)))
