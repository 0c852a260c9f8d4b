"""The annexes: those of the papers' tables and figures that few readers need."""

from xlrisk.report.content import Sheet
from xlrisk.topics.market.analysis.results import MONTHLY, WEEKLY, Results
from xlrisk.topics.market.report import asset_drivers, backtest, premium_drivers, sample
from xlrisk.topics.market.report.parts import HistorySheet

_MONTHLY = (
    HistorySheet("Crisis backtest", "Annex: the crisis index, and what followed", backtest.blocks),
    HistorySheet("Asset risk drivers", "Annex: what explains banks' asset risk", asset_drivers.blocks),
)
_WEEKLY = HistorySheet("Premium drivers", "Annex: why the premium has changed", premium_drivers.blocks)


def sheets(results: Results) -> list[Sheet]:
    monthly = (each.sheet(results, results.monthly, MONTHLY, "month") for each in _MONTHLY)
    return [sample.sheet(results), *monthly, _WEEKLY.sheet(results, results.weekly, WEEKLY, "week")]
