"""The system's flows, with all that a reader could work out from them."""

import numpy as np

from xlrisk.models.arrays import Floats
from xlrisk.models.solvency.accounts import LINES, PROFIT, CapitalPath, pre_tax_profit
from xlrisk.report.public import Figure, Sum, less
from xlrisk.topics.banks import report as parts
from xlrisk.topics.solvency.analysis.results import SolvencyResults

BEFORE_TAX, AFTER_TAX = "profit", "net_profit"


def flow_figures(results: SolvencyResults, path: CapitalPath, at: int) -> dict[str, Figure]:
    """Each line in one period. The lines of profit add up to it, and it and the others to the change in capital.

    Tax and dividends are known shares of profit except at some banks, such as those with a loss. What those banks
    depart by follows from either, and also from profit beside the change in capital.
    """
    banks, tax_rate, payout = path.start.names, results.assumptions.tax_rate, results.assumptions.payout
    flows, profit = {line: each[:, at] for line, each in path.flows.items()}, pre_tax_profit(path.flows)[:, at]
    change, net = np.sum([LINES[line] * each for line, each in flows.items()], axis=0), profit - flows["tax"]
    kept = (1 - tax_rate) * (1 - payout)
    besides, unexplained = less(change, profit), less(change, kept * profit)

    def wholes(line: str) -> list[Floats]:
        if line in PROFIT:
            return [profit, change, change / (kept or 1)]
        return [besides] if line in ("tax", "dividends") else [besides, unexplained]

    behind = {
        line: [Sum(banks, LINES[line] * each, line, whole=whole) for whole in wholes(line)] * bool(each.any())
        for line, each in flows.items()
    }
    behind[BEFORE_TAX] = [Sum(banks, profit, BEFORE_TAX), Sum(banks, besides), Sum(banks, unexplained)]
    behind["tax"] += [Sum(banks, less(flows["tax"], tax_rate * profit)), Sum(banks, less(change, (1 - payout) * net))]
    behind["dividends"] += [Sum(banks, less(flows["dividends"], payout * net))]
    behind[AFTER_TAX] = [Sum(banks, net, AFTER_TAX), *behind[BEFORE_TAX], *behind["tax"]]
    # Where capital is withheld at either end, so are enough lines that they do not lead to it.
    ends = [parts.pooled_ratio(results, each).sums[0] for each in (path.start, *path.positions)[at : at + 2]]
    first = [line for line in flows if line in PROFIT and flows[line].any()][:1]
    for line in (*first, BEFORE_TAX, "tax", AFTER_TAX, *["dividends"] * bool(payout)):
        behind[line] += ends
    lines = flows | {BEFORE_TAX: profit, AFTER_TAX: net}
    return {line: Figure(each.sum(), *behind[line]) for line, each in lines.items()}


def step_figures(results: SolvencyResults, path: CapitalPath, ratio: str, last: int) -> dict[str, Figure]:
    """The steps of a waterfall. Each rests on all its periods, since it would give away one that is withheld."""
    periods = [flow_figures(results, path, at) for at in range(last + 1)]
    start, end = (parts.pooled_ratio(results, each, ratio).sums for each in (path.start, path.positions[last]))

    def behind(line: str) -> list[Sum]:
        if line not in path.flows:
            return [*start, *end]
        so_far = Sum(path.start.names, LINES[line] * path.flows[line][:, : last + 1].sum(axis=1), line)
        return [so_far, *(each for period in periods for each in period[line].sums)]

    return {line: Figure(steps[-1], *behind(line), start[1]) for line, steps in path.waterfall(ratio, last).items()}
