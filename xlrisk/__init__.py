"""Bank stress tests and FSAP-style reports from Excel, calculated in Python.

From Python, `run` gives a whole report and `call` one worksheet function, both as DataFrames.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from xlrisk.errors import ConvergenceError, DataWarning, InputError, MissingDataError
from xlrisk.version import __version__

if TYPE_CHECKING:
    from xlrisk.python import Report, call, run

__all__ = ["ConvergenceError", "DataWarning", "InputError", "MissingDataError", "Report", "__version__", "call", "run"]


def __getattr__(name: str) -> Any:
    """The rest loads on first use, so that importing xlrisk is quick."""
    if name not in __all__:
        raise AttributeError(f"module 'xlrisk' has no attribute {name!r}")
    return getattr(import_module("xlrisk.python"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
