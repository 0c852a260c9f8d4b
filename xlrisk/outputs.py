"""The released path of these names."""

from xlrisk.runs.audit import Options
from xlrisk.runs.outputs import fill_copy, read_all, spare, write_report

__all__ = ["Options", "fill_copy", "read_all", "spare", "write_report"]
