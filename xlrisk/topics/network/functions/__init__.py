"""The worksheet functions of interbank networks."""

from xlrisk.topics.network.functions import calibration, cascade, interbank

FUNCTIONS = (*cascade.FUNCTIONS, *calibration.FUNCTIONS, *interbank.FUNCTIONS)
