"""The worksheet functions of credit portfolios, regressions, macro scenarios and CoStress."""

from xlrisk.topics.macro.functions import costress, credit_risk, granularity, regressions, scenarios

FUNCTIONS = (
    *credit_risk.FUNCTIONS,
    *granularity.FUNCTIONS,
    *regressions.FUNCTIONS,
    *scenarios.FUNCTIONS,
    *costress.FUNCTIONS,
)
