"""Satellite models from a table of equations: their estimates, their record out of sample, and doubts about them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, MissingDataError, about, collect_warnings, listing, warn
from xlrisk.models.panel import CONSTANT, METHODS, Equation, Estimate, satellite
from xlrisk.models.panel.backtest import AUTO, UNCHANGED, Backtest, Candidate, wrong_signs
from xlrisk.models.panel.gmm import SIGNIFICANCE
from xlrisk.progress import advance
from xlrisk.tables.cells import Grid, word_key
from xlrisk.topics.banks.inputs.panel import NPL_RATIO, History
from xlrisk.topics.macro.inputs.satellites import Specification, read_specifications

ESTIMATORS = METHODS | {AUTO: "Auto"}


@dataclass(frozen=True, eq=False)
class Attempt:
    """One estimator on one equation. Without an `estimate`, the `remarks` say why, or auto's `choice` does."""

    estimate: Estimate | None
    remarks: Sequence[str]
    choice: Candidate | None = None


def is_npl(specification: Specification) -> bool:
    return word_key(specification.dependent.variable) == word_key(NPL_RATIO)


class Satellites:
    def __init__(self, history: History, model: Grid, dependent: str | None = None) -> None:
        self.history, self.source = history, model.source
        self.specifications = read_specifications(model, history.panel.names, dependent)
        for each in self.specifications:  # now, so that no estimator takes a bad cell for a failure of its own
            history.panel.stack([each.dependent, *each.terms])
        self._attempts: dict[tuple[str, str], Attempt] = {}
        self._backtests: dict[str, Backtest] = {}

    def _backtest(self, specification: Specification) -> Backtest:
        name = specification.dependent.variable
        if name not in self._backtests:
            settings = specification.terms, specification.signs, is_npl(specification)
            self._backtests[name] = Backtest(self.history.panel, name, *settings)
        return self._backtests[name]

    def _auto(self, specification: Specification) -> Attempt:
        test = self._backtest(specification)
        choice = test.choice(test.last)
        if choice == UNCHANGED:
            return Attempt(None, [], choice)
        if choice is None or (fit := test.fit(test.last, choice)) is None:
            satellite(self.history.panel, specification.dependent, specification.terms, "pooled")  # may say why
            raise InputError("no model of it is stable; take a longer history, or type in its coefficients")
        return Attempt(fit.estimate, fit.remarks, choice)

    def attempt(self, specification: Specification, method: str) -> Attempt:
        dependent, terms = specification.dependent, specification.terms
        key = (dependent.variable, method)
        if key not in self._attempts:
            advance(f"{ESTIMATORS[method]}: {dependent}")
            with collect_warnings() as remarks:
                try:
                    self._attempts[key] = (
                        self._auto(specification)
                        if method == AUTO
                        else Attempt(satellite(self.history.panel, dependent, terms, method), remarks)
                    )
                except InputError as error:
                    self._attempts[key] = Attempt(None, [f"{dependent} cannot be estimated: {error}."])
        return self._attempts[key]

    def equation(self, specification: Specification, method: str, bank_effects: bool | None = None) -> Equation:
        """Unless `bank_effects` says otherwise, banks have their own effects where no constant was typed in."""
        with_effects = specification.constant is None if bank_effects is None else bank_effects
        if specification.typed is not None:
            slopes = dict(zip(specification.terms, specification.typed, strict=True))
            equation = Equation(specification.dependent.variable, slopes, specification.constant or 0.0, with_effects)
            equation.warn_if_explosive()
            return equation
        attempt = self.attempt(specification, method)
        if attempt.choice == UNCHANGED:
            return self._backtest(specification).equation(UNCHANGED)
        if attempt.estimate is None:
            raise MissingDataError(f"{self.history.source}, {ESTIMATORS[method]}: {attempt.remarks[0].rstrip('.')}")
        for remark in attempt.remarks:
            advice = " A few banks with extreme values can cause this; compare the method auto."
            warn(f"{ESTIMATORS[method]}: {remark}" + advice * ("explosive" in remark))
        if attempt.choice:
            return self._backtest(specification).equation(attempt.choice, with_effects)
        return Equation.from_estimate(attempt.estimate, with_effects)

    def doubts(self, specification: Specification, equation: Equation, method: str) -> Iterator[str]:
        """What the reader of a figure that rests on this equation must know."""
        name = specification.dependent
        if wrong := wrong_signs(equation, specification.signs):
            yield f"In the model of {name}, the sign of {listing(map(str, wrong))} is not the one expected."
        if specification.typed is not None:
            return
        attempt = self.attempt(specification, method)
        if attempt.choice == UNCHANGED:
            others = dict.fromkeys(term.variable for term in specification.terms if term.variable != name.variable)
            yield (
                f"The data shows no effect of {listing(others)} on {name} that is significant and holds out of sample, "
                "so NPL ratios stay at today's in every scenario. That is no sign of strength. To stress them, choose "
                "another method than auto, type in coefficients, or give your own projections."
            )
        elif estimate := attempt.estimate:
            macro = [term for term in specification.terms if self.history.panel.is_common(term.variable)]
            p_values = dict(zip(estimate.terms, estimate.p_values, strict=False))
            if macro and not any(p_values.get(term, 1.0) < SIGNIFICANCE for term in macro):
                yield (
                    f"The data shows no effect of {listing(dict.fromkeys(term.variable for term in macro))} on {name}: "
                    f"no macro term is statistically significant at {SIGNIFICANCE:.0%}."
                )

    def record(self, specification: Specification, years: int) -> pd.DataFrame:
        """Each method's absolute errors, `years` ahead."""
        with about(self.history.source):
            found = {
                name: each[np.isfinite(each)] for name, each in self._backtest(specification).by_method(years).items()
            }
        rows = [
            (name, *((each.mean(), np.median(each)) if each.size else (math.nan, math.nan)), each.size)
            for name, each in found.items()
        ]
        frame = pd.DataFrame(rows, columns=["method", "mean_error", "median_error", "forecasts"])
        return frame.assign(equation=specification.dependent.variable)

    def record_by_origin(self, specification: Specification, years: int) -> pd.DataFrame:
        test, periods = self._backtest(specification), self.history.panel.periods
        with about(self.history.source):
            medians = {name: pd.DataFrame(each).median(axis=1) for name, each in test.by_method(years).items()}
        origins = test.origins(years, test.last)
        choices = [str(test.choice(at) or "") for at in origins]
        return pd.DataFrame({"origin": [periods[at] for at in origins], **medians, "choice": choices})


def side_by_side(attempts: Sequence[Attempt], specification: Specification) -> dict[str, list[tuple[float, float]]]:
    """Table 1: for each term, its coefficient and p-value under each estimator, or NaN."""
    found = [
        dict(zip(each.labels, zip(each.coefficients, each.p_values, strict=True), strict=True)) if each else {}
        for each in (attempt.estimate for attempt in attempts)
    ]
    labels = [*map(str, specification.terms), CONSTANT]
    return {label: [terms.get(label, (math.nan, math.nan)) for terms in found] for label in labels}
