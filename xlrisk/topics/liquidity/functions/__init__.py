"""The worksheet functions for liquidity and interest rate risk."""

from xlrisk.topics.liquidity.functions import rate_risk, ratios, runs

FUNCTIONS = (*ratios.FUNCTIONS, *runs.FUNCTIONS, *rate_risk.FUNCTIONS)
