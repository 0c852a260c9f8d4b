"""Going on without the few banks whose rows are bad."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import TypeVar

from xlrisk.errors import BadRowsError, InputError, collect_warnings, listing, warn
from xlrisk.exercises.findings import Readings, examine
from xlrisk.exercises.spec import Inputs
from xlrisk.tables.cells import name_key, without_mark

T = TypeVar("T")

_FEW = 0.1  # of the banks, rounded up


def _key(bank: str) -> str:
    return name_key(without_mark(bank))


def without(inputs: Inputs, banks: list[str]) -> Inputs:
    keys = frozenset(map(_key, banks))
    return replace(
        inputs, tables={name: replace(grid, without=grid.without | keys) for name, grid in inputs.tables.items()}
    )


@dataclass(frozen=True)
class Screen:
    """An exercise's readings, its banks, and whether its assumptions ask to leave the bad ones out."""

    readings: Callable[[Inputs], Readings]
    banks: Callable[[Inputs], Iterable[str]]
    is_wanted: Callable[[Inputs], bool]

    def _without_bad_banks(self, inputs: Inputs, error: BadRowsError) -> tuple[Inputs, list[str]]:
        """The input without the banks that have a bad row in any table, and their names. That takes a request."""
        known = {_key(name): name for name in self.banks(inputs) if name}
        most, bad, reasons = math.ceil(_FEW * len(known)), dict[str, str](), list[str]()
        while len(bad) <= most:
            with collect_warnings():
                found = examine(self.readings(without(inputs, list(bad))))
            more = {key: known[key] for key in map(_key, found.bad_banks) if key in known and key not in bad}
            if not more:
                break
            bad, reasons = bad | more, reasons + found.problems
        is_wanted = inputs.leave_out_bad_banks or self.is_wanted(inputs)
        if is_wanted and len(bad) > most:
            raise InputError(
                f"{error}\nMore than {most:,} of the {len(known):,} banks have bad rows: too many to leave out."
            )
        if not is_wanted and 0 < len(bad) <= most and not found.problems and len(known) * _FEW >= 1:
            raise InputError(
                f"{error}\nTo go on without {listing(bad.values())}, set the assumption leave_out_bad_banks to yes, or "
                "add --leave-out-bad-banks."
            )
        if not is_wanted or not bad:
            raise error
        for reason in dict.fromkeys(reasons):
            warn(f"Left out: {reason}.")
        return without(inputs, list(bad)), list(bad.values())

    def run(self, calculate: Callable[[Inputs], T], inputs: Inputs) -> tuple[T, list[str]]:
        """With the banks that were left out."""
        try:
            return calculate(inputs), []
        except BadRowsError as error:
            inputs.warnings.clear()  # they are about the banks that have gone, or will come again
            inputs, left_out = self._without_bad_banks(inputs, error)
            return calculate(inputs), left_out

    def screened(self, inputs: Inputs) -> Inputs:
        """The input that a run would use if it may leave out banks, for the check of the data."""
        with collect_warnings():
            found = examine(self.readings(inputs))
        if not found.bad_banks:
            return inputs
        return self._without_bad_banks(inputs, BadRowsError("\n".join(found.problems), found.bad_banks))[0]
