"""Variables by unit and period."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xlrisk.errors import InputError
from xlrisk.models.arrays import Flags, Floats
from xlrisk.models.panel.terms import Names, Term


@dataclass(frozen=True, eq=False)
class Panel:
    """Each variable has a row for each unit and a column for each period, with NaN where it is missing.

    periods: labels of consecutive periods, `per_year` of them to a year.
    present: where the data has a row. A term is missing elsewhere, as in Stata, even if its lag is known.
    texts: what reads each column as text, for a condition such as country=="Peru".
    """

    units: Sequence[str]
    periods: Sequence[str]
    variables: Mapping[str, Floats]
    present: Flags
    per_year: int = 1
    period_name: str = "period"
    unit_name: str = ""
    texts: Mapping[str, Callable[[], NDArray[np.str_]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.present.shape != (len(self.units), len(self.periods)) or not self.present.any():
            raise InputError("present needs a row for each unit and a column for each period, and some observation")

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, per_year: int = 1) -> "Panel":
        """From a table with the unit in its first column and the period, a whole number, in its second."""
        unit, period = frame.columns[:2]
        if not pd.api.types.is_integer_dtype(frame[period]) or frame[unit].isna().any():
            raise InputError(f'each row needs a "{unit}", and a whole number as its "{period}"')
        rows, units = pd.factorize(frame[unit])
        first = int(frame[period].min())
        columns = frame[period].to_numpy() - first
        present = np.zeros((len(units), columns.max() + 1), dtype=bool)
        present[rows, columns] = True
        if present.sum() < len(frame):
            raise InputError(f'some "{unit}" has two rows for one "{period}"')
        variables = {}
        for name, values in frame.items():
            if name != unit and pd.api.types.is_numeric_dtype(values):
                variables[str(name)] = np.full(present.shape, np.nan)
                variables[str(name)][rows, columns] = values.to_numpy(np.float64)
        periods = [str(first + column) for column in range(present.shape[1])]
        return cls(list(map(str, units)), periods, variables, present, per_year, str(period), str(unit))

    @property
    def names(self) -> Names:
        observed = [self.periods[at] for at in np.flatnonzero(self.present.any(axis=0)).tolist()]
        return Names(list(self.variables), self.period_name, observed, self.unit_name)

    def variable(self, name: str) -> Floats:
        values = self.variables[self.names.find(name) if name not in self.variables else name]
        if values.shape != self.present.shape or np.isinf(values).any():
            raise InputError(f'"{name}" needs a finite number, or NaN, for each unit and period')
        return values

    def text(self, name: str) -> NDArray[np.str_]:
        if self.names.is_unit(name):
            return np.array(self.units)[:, None]
        return self.texts[Names(list(self.texts)).find(name)]()

    def is_common(self, name: str) -> bool:
        """Whether a variable is the same for all units in each period, as GDP growth is."""
        values = self.variable(name)
        return not (np.fmax.reduce(values) > np.fmin.reduce(values)).any()

    def values(self, term: Term) -> Floats:
        if term.period:
            return np.where(self.present, np.array(self.periods) == term.period, np.nan)
        return np.where(self.present, term.of(self.variable(term.variable), self.per_year), np.nan)

    def stack(self, terms: Sequence[Term]) -> Floats:
        """values[unit, period, term]"""
        return np.stack([self.values(term) for term in terms], axis=2) if terms else np.zeros((*self.present.shape, 0))
