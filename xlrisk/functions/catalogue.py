"""The released path of these names."""

from xlrisk.catalogue import CATALOGUE, call, find
from xlrisk.functions.evaluation import evaluate
from xlrisk.tables.cells import Rows

__all__ = ["CATALOGUE", "Rows", "call", "evaluate", "find"]
