"""Each bank's path under a macro scenario (Maino and Tintchev 2012, equations 7, 8, 10 and 11)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import numpy as np
from numpy.typing import ArrayLike

from xlrisk.errors import InputError, MissingDataError, listing, warn
from xlrisk.models.arrays import ROUNDING, Floats, checked, named, ratio
from xlrisk.models.panel.data import Panel
from xlrisk.models.panel.dynamics import UNIT_ROOT, from_logit, lag_weights, largest_root, to_logit
from xlrisk.models.panel.estimate import Estimate, warn_if_explosive
from xlrisk.models.panel.terms import Term


@dataclass(frozen=True, eq=False)
class Equation:
    """dependent = constant + Σ coefficient × term, plus with `bank_effects` each bank's mean residual so far.

    logit: the dependent variable is a ratio, and enters both sides as its logit.
    own_effects: each bank's addition to the constant, in place of its mean residual.
    """

    dependent: str
    coefficients: Mapping[Term, float]
    constant: float = 0.0
    bank_effects: bool = True
    logit: bool = False
    own_effects: Floats | None = None

    def __post_init__(self) -> None:
        numbers = [self.constant, *self.coefficients.values()]
        checked(f"the equation of {self.dependent}", numbers, (len(numbers),))
        for term in self.coefficients:
            if term.period or term.lag < 0 or (term.variable == self.dependent and term.lag == 0):
                raise InputError(f'"{term}" is not known in advance, so {self.dependent} cannot be projected from it')

    @classmethod
    def from_estimate(cls, estimate: Estimate, bank_effects: bool = True) -> "Equation":
        if estimate.dependent != Term(estimate.dependent.variable):
            raise InputError(f'only a plain column can be projected, not "{estimate.dependent}"')
        values, size = estimate.coefficients.tolist(), len(estimate.terms)
        slopes = dict(zip(estimate.terms, values[:size], strict=True))
        return cls(estimate.dependent.variable, slopes, sum(values[size:]), bank_effects)

    def warn_if_explosive(self) -> None:
        warn_if_explosive(Term(self.dependent), self.coefficients.items())

    def effects(self, panel: Panel) -> Floats:
        """Each bank's own addition to the constant; NaN for a bank without a complete row."""
        if not self.bank_effects:
            return np.zeros(len(panel.units))
        if self.own_effects is not None:
            return self.own_effects
        if self.logit:
            raise InputError("an equation on the logit needs own_effects")
        fitted = self.constant + panel.stack(list(self.coefficients)) @ np.array([*self.coefficients.values()])
        residuals = panel.values(Term(self.dependent)) - fitted
        return ratio(np.nansum(residuals, axis=1), (~np.isnan(residuals)).sum(axis=1))


def _in_order(equations: Sequence[Equation]) -> list[Equation]:
    """An equation follows those whose current value it needs."""
    by_name = {equation.dependent: equation for equation in equations}
    if len(by_name) < len(equations):
        raise InputError("a variable has two equations")
    needs = {
        name: [term.variable for term in equation.coefficients if term.lag == 0 and term.variable in by_name]
        for name, equation in by_name.items()
    }
    try:
        return [by_name[name] for name in TopologicalSorter(needs).static_order()]
    except CycleError as error:
        raise InputError(f"{listing(error.args[1][1:])} depend on each other's current values; lag one") from error


def explosive(panel: Panel, equations: Sequence[Equation]) -> list[str]:
    """The variables in which a shock grows without limit: by their own lags, or else by feeding each other."""
    names = [each.dependent for each in equations]
    weights = [[lag_weights(Term(name), each.coefficients.items()) for name in names] for each in equations]
    if alone := [name for at, name in enumerate(names) if largest_root(weights[at][at]) > 1 + UNIT_ROOT]:
        return alone
    size, lags = len(names), max(2, *(len(each) for row in weights for each in row))
    system = np.array([[np.pad(each, (0, lags - len(each))) for each in row] for row in weights])
    for at, each in enumerate(equations):
        if each.logit:  # as a ratio, near the banks' mean
            mean = float(np.nanmean(panel.variable(each.dependent)))
            system[at, np.arange(size) != at] *= mean * (1 - mean)
    companion = np.eye(size * (lags - 1), k=-size)
    companion[:size] = np.linalg.solve(np.eye(size) - system[..., 0], np.hstack(list(np.moveaxis(system, 2, 0)[1:])))
    return names if np.abs(np.linalg.eigvals(companion)).max() > 1 + 1e-6 else []


def _extended(panel: Panel, name: str, future: ArrayLike | None, periods: int) -> Floats:
    history = panel.variable(name)
    if future is None:
        if panel.is_common(name) and len(history) > 1:
            raise MissingDataError(f'the scenario has no path for "{name}"')
        warn(f'"{name}" has neither an equation nor a path in the scenario, so each bank keeps its latest value.')
        return np.pad(history, ((0, 0), (0, periods)), mode="edge")
    return np.hstack([history, np.broadcast_to(np.asarray(future, dtype=np.float64), (len(history), periods))])


def project(
    panel: Panel,
    equations: Sequence[Equation],
    scenario: Mapping[str, ArrayLike],
    periods: int,
    bounds: Mapping[str, tuple[float, float]] | None = None,
) -> dict[str, Floats]:
    """Each dependent variable by bank, for `periods` periods after the panel's last; each feeds the next.

    `scenario` has the other variables' values in those periods. A projection stops at its `bounds`, with a
    warning. It is NaN for a bank that lacks the history to start from.
    """
    ordered, start = _in_order(equations), len(panel.periods)
    paths = {each.dependent: _extended(panel, each.dependent, math.nan, periods) for each in equations}
    for name in dict.fromkeys(term.variable for each in equations for term in each.coefficients):
        if name not in paths:
            future = checked(name, scenario[name], (periods,)) if name in scenario else None
            paths[name] = _extended(panel, name, future, periods)
    intercepts = {each.dependent: each.constant + each.effects(panel) for each in equations}
    stopped = {each.dependent: np.zeros(len(panel.units), dtype=bool) for each in equations}
    for period in range(start, start + periods):
        for equation in ordered:
            name, value = equation.dependent, intercepts[equation.dependent]
            for term, coefficient in equation.coefficients.items():
                path = paths[term.variable]
                path = to_logit(path) if equation.logit and term.variable == name else path
                values = term.of(path, panel.per_year)[:, period]
                if term.variable not in stopped and np.isnan(values).all():
                    raise MissingDataError(
                        f'the history of "{term.variable}" lacks a value up to {panel.periods[-1]} that {term} needs'
                    )
                value = value + coefficient * values
            low, high = (0.0, 1.0) if equation.logit else (bounds or {}).get(name, (-1e30, 1e30))
            value = from_logit(value) if equation.logit else value
            stopped[name] |= (value < low - ROUNDING) | (value > high + ROUNDING)
            paths[name][:, period] = np.clip(value, low, high)
    for name, banks in stopped.items():
        if banks.any():
            warn(f"The projected {name} of {named(panel.units, banks)} is held at the end of its possible range.")
    return {each.dependent: paths[each.dependent][:, start:] for each in equations}
