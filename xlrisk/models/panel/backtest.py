"""Satellite models out of sample, and the choice that `auto` makes among them. See docs/methods/satellites.md."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from xlrisk.errors import InputError, MissingDataError, collect_warnings
from xlrisk.models.arrays import Flags, Floats, ratio
from xlrisk.models.panel.data import Panel
from xlrisk.models.panel.dynamics import UNIT_ROOT, carried, from_logit, lag_weights, largest_root, to_logit
from xlrisk.models.panel.estimate import Estimate
from xlrisk.models.panel.gmm import SIGNIFICANCE
from xlrisk.models.panel.linear import joint_p_value
from xlrisk.models.panel.projection import Equation
from xlrisk.models.panel.satellite import METHODS, satellite
from xlrisk.models.panel.terms import Term
from xlrisk.progress import advance

AUTO, NO_CHANGE = "auto", "no_change"
HORIZON = 2  # years, over which `auto` judges
LEAST_HISTORY, MOST_ORIGINS = 4, 20  # years
_LEAST_RECORD = 3  # origins, before errors can speak against a model
_BEYOND_DOUBT = 0.0001  # so that calm years, in which all errors are alike, do not outvote a crisis
_TIE = 1e-9

# The level that a bank returns to: the weights on its own past and on the banks' median. The rest is on today's.
ANCHORS = {
    (0.0, 0.0): "each bank stays at today's level",
    (0.25, 0.0): "each bank returns a quarter of the way to its own past level",
    (0.0, 0.25): "each bank moves a quarter of the way to the banks' median",
    (0.5, 0.0): "each bank returns half the way to its own past level",
    (0.0, 0.5): "each bank moves half the way to the banks' median",
    (1.0, 0.0): "each bank returns to its own past level",
}


@dataclass(frozen=True)
class Candidate:
    method: str
    logit: bool = False
    anchor: tuple[float, float] = (1.0, 0.0)

    def __str__(self) -> str:
        if self.method == NO_CHANGE:
            return "No change, as no model has shown that it does better; each bank stays at today's level"
        return f"{METHODS[self.method]}{', on the logit' * self.logit}; but for the scenario, {ANCHORS[self.anchor]}"


UNCHANGED = Candidate(NO_CHANGE)


@dataclass(frozen=True, eq=False)
class Fit:
    """An estimate from the periods up to an origin, with each bank's two possible intercepts.

    pushes[bank, period]: what the other variables add, as they turned out.
    """

    panel: Panel
    estimate: Estimate
    remarks: Sequence[str]
    weights: Floats
    pushes: Floats
    past: Floats
    today: Floats

    @property
    def is_stable(self) -> bool:
        return largest_root(self.weights) < 1 - UNIT_ROOT

    def intercepts(self, anchor: tuple[float, float]) -> Floats:
        own, pool = anchor
        if own == 1 or np.isnan(self.today).all():
            return self.past
        past = np.where(np.isnan(self.past), self.today, self.past)
        return own * past + pool * float(np.nanmedian(self.today)) + (1 - own - pool) * self.today


def wrong_signs(equation: Equation, signs: Mapping[Term, int]) -> list[Term]:
    return [term for term, value in equation.coefficients.items() if value * signs.get(term, 0) < 0]


def _beat_first(errors: Floats) -> Flags:
    """From errors[model, origin, bank]: the models whose median error is under the first's in more years than chance
    would give, by two standard deviations of a fair coin."""
    yearly = np.nanmedian(errors, axis=2)
    wins, years = (yearly < yearly[0] * (1 - _TIE)).sum(axis=1), yearly.shape[1]
    return np.asarray(wins >= years / 2 + np.sqrt(years))


class Backtest:
    """One equation, fitted to the periods up to each origin. Origins are a year apart, counted back from the end."""

    def __init__(
        self, panel: Panel, dependent: str, terms: Sequence[Term], signs: Mapping[Term, int], is_share: bool
    ) -> None:
        if any(term.variable == dependent and (term.growth or term.lag < 1) for term in terms):
            raise MissingDataError(f"{dependent} is tested out of sample only with its own past as a level or a change")
        self._panel, self._name, self._terms, self._signs = panel, dependent, terms, signs
        self._drivers = [term for term in terms if term.variable != dependent]
        self._actual = panel.values(Term(dependent))
        self._is_share = is_share and not ((self._actual < 0) | (self._actual > 1)).any()
        self._fits: dict[tuple[int, str, bool], Fit | None] = {}
        self._errors: dict[tuple[int, Candidate, int], Floats] = {}
        self.last = len(panel.periods) - 1
        anchors = list(ANCHORS)[:: 1 if self._is_share else -1]  # the first serves until another proves better
        self.candidates = [Candidate(name, self._is_share, each) for name in ("within", "pooled") for each in anchors]

    def _scaled(self, logit: bool) -> Floats:
        return to_logit(self._actual) if logit else self._actual

    def _fit(self, origin: int, method: str, logit: bool) -> Fit | None:
        whole, name, end = self._panel, self._name, origin + 1
        advance(f"{METHODS[method]}: {name} up to {whole.periods[origin]}")
        values = {term.variable: whole.variable(term.variable) for term in self._terms} | {name: self._scaled(logit)}
        known = {variable: each[:, :end] for variable, each in values.items()}
        with collect_warnings() as remarks:
            try:
                panel = replace(whole, periods=whole.periods[:end], variables=known, present=whole.present[:, :end])
                estimate = satellite(panel, Term(name), self._terms, method)
            except InputError:
                return None
        equation, pushes = Equation.from_estimate(estimate), np.zeros(whole.present.shape)
        for term, slope in equation.coefficients.items():
            if term.variable != name:
                pushes += slope * term.of(values[term.variable], whole.per_year)
        weights, before = lag_weights(Term(name), equation.coefficients.items()), pushes[:, :end]
        usual = ratio(np.nansum(before, axis=1), np.isfinite(before).sum(axis=1))[:, None]
        surprises = np.nan_to_num(before - usual)
        cycle = carried(weights, np.zeros((len(usual), len(weights))), surprises)  # what the economy explains today
        today = (1 - weights.sum()) * (known[name][:, -1] - cycle) - usual[:, 0]
        return Fit(panel, estimate, remarks, weights, pushes, equation.constant + equation.effects(panel), today)

    def fit(self, origin: int, candidate: Candidate) -> Fit | None:
        key = (origin, candidate.method, candidate.logit)
        if key not in self._fits:
            self._fits[key] = self._fit(*key)
        return self._fits[key]

    def origins(self, years: int, last: int) -> list[int]:
        """Those whose outcome, `years` later, is known by the period `last`."""
        per_year, first = self._panel.per_year, int(np.isfinite(self._actual).any(axis=0).argmax())
        found = range(last - years * per_year, first + LEAST_HISTORY * per_year - 2, -per_year)
        return list(found)[:MOST_ORIGINS][::-1]

    def errors(self, origin: int, candidate: Candidate | None, years: int) -> Floats:
        """Each bank's absolute error `years` after the origin, or NaN."""
        target = origin + years * self._panel.per_year
        if candidate == UNCHANGED:
            return np.abs(self._actual[:, target] - self._actual[:, origin])
        if candidate is None or (fit := self.fit(origin, candidate)) is None or len(fit.weights) > origin + 2:
            return np.full(len(self._actual), np.nan)
        if (origin, candidate, years) not in self._errors:
            pushes = fit.pushes[:, origin + 1 : target + 1] + fit.intercepts(candidate.anchor)[:, None]
            ends = np.array([0.0, 1.0] if self._is_share else [-1e30, 1e30])
            low, high = to_logit(ends) if candidate.logit else ends
            value = carried(fit.weights, self._scaled(candidate.logit)[:, : origin + 1], pushes, (low, high))
            forecast = from_logit(value) if candidate.logit else value
            self._errors[origin, candidate, years] = np.abs(forecast - self._actual[:, target])
        return self._errors[origin, candidate, years]

    def _record(self, candidates: Sequence[Candidate], origin: int) -> Floats:
        """errors[candidate, earlier origin, bank] that are known by `origin`, on the cases that all have."""
        errors = np.array(
            [[self.errors(at, each, HORIZON) for at in self.origins(HORIZON, origin)] for each in candidates]
        )
        errors = errors.reshape(len(candidates), -1, len(self._actual))
        shared = np.isfinite(errors).all(axis=0)
        return np.where(shared, errors, np.nan)[:, shared.any(axis=1)]

    def _best(self, origin: int) -> Candidate | None:
        """The stable candidate with the lowest median error, among the first and those that clearly beat it. One with
        the expected signs goes before any without."""
        stable = {each: fit for each in self.candidates if (fit := self.fit(origin, each)) and fit.is_stable}
        sound = [
            each for each, fit in stable.items() if not wrong_signs(Equation.from_estimate(fit.estimate), self._signs)
        ]
        allowed = sound or list(stable)
        if not allowed or not (errors := self._record(allowed, origin)).size:
            return next(iter(allowed), None)
        is_rival = _beat_first(errors) | (np.arange(len(allowed)) == 0)
        return allowed[int(np.where(is_rival, np.nanmedian(errors, axis=(1, 2)).round(10), np.inf).argmin())]

    def choice(self, origin: int) -> Candidate | None:
        """From the data up to `origin` alone. The best model of a share gives way to no change, unless it has clearly
        beaten that, or its other variables are significant: beyond doubt, if its median error has been no lower."""
        best = self._best(origin)
        if best is None or not self._is_share or not self._drivers or (fit := self.fit(origin, best)) is None:
            return best
        errors = self._record([UNCHANGED, best], origin)
        if errors.size and _beat_first(errors)[1]:
            return best
        has_lost = errors.shape[1] >= _LEAST_RECORD and np.nanmedian(errors[1]) >= np.nanmedian(errors[0])
        with collect_warnings(), suppress(InputError):
            p_value = joint_p_value(fit.panel, Term(self._name), self._terms, self._drivers)
            if p_value < (_BEYOND_DOUBT if has_lost else SIGNIFICANCE):
                return best
        return UNCHANGED

    def equation(self, candidate: Candidate, bank_effects: bool = True) -> Equation:
        """From all the data."""
        if candidate == UNCHANGED:
            return Equation(self._name, {Term(self._name, 1): 1.0} | dict.fromkeys(self._drivers, 0.0), 0.0, False)
        fit = self.fit(self.last, candidate)
        if fit is None:
            raise MissingDataError(f"{self._name} cannot be estimated")
        plain = Equation.from_estimate(fit.estimate, bank_effects)
        return replace(plain, logit=candidate.logit, own_effects=fit.intercepts(candidate.anchor) - plain.constant)

    def by_method(self, years: int) -> dict[str, Floats]:
        """errors[origin, bank] of each estimator, of `auto` and of no change, on the cases that they all have."""
        origins = self.origins(years, self.last)
        found = {method: np.array([self.errors(at, Candidate(method), years) for at in origins]) for method in METHODS}
        found[AUTO] = np.array([self.errors(at, self.choice(at), years) for at in origins])
        found[NO_CHANGE] = np.array([self.errors(at, UNCHANGED, years) for at in origins])
        cases = np.isfinite(found[NO_CHANGE]).sum()
        usable = [name for name, each in found.items() if 2 * np.isfinite(each).sum() > cases]
        shared = np.all([np.isfinite(found[name]) for name in usable], axis=0)
        if len(usable) < 2 or not shared.any():
            raise MissingDataError(
                f"a test of {self._name} out of sample needs {LEAST_HISTORY + years} years of the banks' data, and of "
                "every variable in its equation"
            )
        return {name: np.where(shared & (name in usable), each, np.nan) for name, each in found.items()}
