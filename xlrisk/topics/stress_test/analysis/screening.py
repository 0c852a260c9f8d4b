"""The input that a run would use if it may leave out banks, for the check of the data."""

from xlrisk.errors import BadRowsError, collect_warnings
from xlrisk.exercises.findings import examine
from xlrisk.exercises.spec import Inputs
from xlrisk.topics.stress_test.analysis.readings import readings, without_bad_banks


def screened(inputs: Inputs) -> Inputs:
    with collect_warnings():
        found = examine(readings(inputs))
    if not found.bad_banks:
        return inputs
    return without_bad_banks(inputs, BadRowsError("\n".join(found.problems), found.bad_banks))[0]
