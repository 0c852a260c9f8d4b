"""The worksheet functions of the sensitivity tests."""

from xlrisk.topics.sensitivity.functions import liquidity, solvency

FUNCTIONS = (*solvency.FUNCTIONS, *liquidity.FUNCTIONS)
