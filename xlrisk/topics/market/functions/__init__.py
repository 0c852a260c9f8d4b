"""The worksheet functions of the market-based measures."""

from xlrisk.topics.market.functions import determinants, dip, histories, lehar, spillovers, tail_risk

FUNCTIONS = (
    *lehar.FUNCTIONS,
    *dip.FUNCTIONS,
    *histories.FUNCTIONS,
    *tail_risk.FUNCTIONS,
    *spillovers.FUNCTIONS,
    *determinants.FUNCTIONS,
)
