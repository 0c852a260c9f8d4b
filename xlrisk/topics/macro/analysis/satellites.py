"""Satellite models from a table of equations, and the banks' paths that follow from them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, MissingDataError, collect_warnings, listing, warn
from xlrisk.lazy import lazy
from xlrisk.models.arrays import Flags, Floats, named, ratio
from xlrisk.models.macro import Outlook
from xlrisk.models.panel import CONSTANT, METHODS, Equation, Estimate, project, satellite
from xlrisk.progress import advance
from xlrisk.tables.cells import Grid, name_key, word_key
from xlrisk.topics.banks.inputs.panel import CREDIT_GROWTH, NPL_RATIO, History
from xlrisk.topics.macro.inputs.outlooks import warn_of_constant_credit, warn_of_part_year
from xlrisk.topics.macro.inputs.satellites import Specification, read_macro_scenarios, read_specifications

_BOUNDS = {word_key(NPL_RATIO): (0.0, 1.0), word_key(CREDIT_GROWTH): (-1.0, 1e30)}
_NEAR_ZERO = 0.002
_STEEP = 5  # times today's NPL ratio


@dataclass(frozen=True, eq=False)
class Attempt:
    """One estimator on one equation. Without an `estimate`, the `remarks` say why."""

    estimate: Estimate | None
    remarks: Sequence[str]


class Satellites:
    def __init__(self, history: History, model: Grid, dependent: str | None = None) -> None:
        self.history, self.source = history, model.source
        self.specifications = read_specifications(model, history.panel.names, dependent)
        for each in self.specifications:  # now, so that no estimator takes a bad cell for a failure of its own
            history.panel.stack([each.dependent, *each.terms])
        self._attempts: dict[tuple[str, str], Attempt] = {}

    def attempt(self, specification: Specification, method: str) -> Attempt:
        key = (specification.dependent.variable, method)
        if key not in self._attempts:
            advance(f"{METHODS[method]}: {specification.dependent}")
            with collect_warnings() as remarks:
                try:
                    estimate = satellite(self.history.panel, specification.dependent, specification.terms, method)
                except InputError as error:
                    estimate, remarks[:] = None, [f"{specification.dependent} cannot be estimated: {error}."]
            self._attempts[key] = Attempt(estimate, remarks)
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
        if attempt.estimate is None:
            raise MissingDataError(f"{self.history.source}, {METHODS[method]}: {attempt.remarks[0].rstrip('.')}")
        for remark in attempt.remarks:
            advice = " A few banks with extreme values can cause this; compare the method within."
            warn(f"{METHODS[method]}: {remark}" + advice * ("explosive" in remark and method != "within"))
        return Equation.from_estimate(attempt.estimate, with_effects)


def _find(name: str, names: Sequence[str]) -> str | None:
    return next((each for each in names if word_key(each) == word_key(name)), None)


class Projection:
    """paths[scenario][variable][bank, period]. `common_rise` gives every bank the rise of the banks' mean NPL ratio."""

    def __init__(
        self, models: Satellites, scenarios: Grid, method: str, common_rise: bool, bank_effects: bool | None = None
    ) -> None:
        self.history, self._source, self._common_rise = models.history, models.source, common_rise
        panel = self.history.panel
        self.equations = [models.equation(each, method, bank_effects) for each in models.specifications]
        explained = [each.dependent for each in self.equations]
        self.npl, self.growth = _find(NPL_RATIO, explained), _find(CREDIT_GROWTH, explained)
        drivers = [term.variable for each in self.equations for term in each.coefficients]
        growth = self.growth or _find(CREDIT_GROWTH, drivers) or CREDIT_GROWTH
        self.scenarios = read_macro_scenarios(scenarios, self.history, dict.fromkeys([*explained, *drivers, growth]))
        self.history.warn_if_undated()
        length, self.paths = len(self.scenarios.periods), dict[str, dict[str, Floats]]()
        bounds = {name: _BOUNDS[word_key(name)] for name in explained if word_key(name) in _BOUNDS}
        for name, given in self.scenarios.paths.items():
            if unused := [variable for variable in explained if variable in given]:
                warn(f"{scenarios.source}: the column {listing(unused)} is not used, as it has an equation.")
            try:
                self.paths[name] = project(panel, self.equations, given, length, bounds)
            except MissingDataError as error:
                raise MissingDataError(f"{scenarios.source} cannot be projected: {error}") from error
            if growth in given and growth not in explained:
                self.growth, self.paths[name][growth] = growth, np.tile(given[growth], (len(panel.units), 1))
        everything = np.hstack([path for paths in self.paths.values() for path in paths.values()])
        self.projected: Flags = ~np.isnan(everything.sum(axis=1))
        if self.npl:
            self.projected &= ~np.isnan(panel.variable(self.npl)[:, -1])
        if not self.projected.any():
            raise MissingDataError(self.lacking(panel.units))

    def lacking(self, banks: Sequence[str]) -> str:
        history = self.history
        return f"{history.source} lacks the latest values of {listing(banks)}, up to {history.panel.periods[-1]}"

    def today(self, variable: str) -> Floats:
        return self.history.panel.variable(variable)[:, -1]

    def npl_increases(self, banks: Sequence[int]) -> dict[str, Floats]:
        """For each scenario, the rise in these banks' NPL ratios since today."""
        if not self.npl:
            raise MissingDataError(f'{self._source} has no equation for "{NPL_RATIO}"')
        names, today = [self.history.panel.units[at] for at in banks], self.today(self.npl)[banks, None]
        if not today.any():
            raise MissingDataError(f"{self.history.source}: every bank's latest NPL ratio is zero, and cannot rise")
        own = (today >= _NEAR_ZERO) & (not self._common_rise)
        if not own.all() and not self._common_rise:
            warn(
                f"The NPL ratio of {named(names, ~own[:, 0])} is under {_NEAR_ZERO:.1%} today, too little to measure a "
                "rise from, so the banks' mean rise is used."
            )
        found = {}
        for scenario, paths in self.paths.items():
            path = paths[self.npl][banks]
            found[scenario] = np.where(own, ratio(path, today), path.mean(axis=0) / today.mean()) - 1
        if (steep := np.hstack(list(found.values())).max(axis=1) >= _STEEP - 1).any():
            warn(
                f"The NPL ratio of {named(names, steep)} is projected to reach {_STEEP} times today's or more, and its "
                "PDs rise as much. If that is only because it starts low, set common_rise."
            )
        return found

    def rows(self, banks: Sequence[str]) -> list[int]:
        """Where these banks are in the paths. Each must have a projection."""
        known = {name_key(name): at for at, name in enumerate(self.history.panel.units) if self.projected[at]}
        if absent := [name for name in banks if name_key(name) not in known]:
            raise MissingDataError(self.lacking(absent))
        return [known[name_key(name)] for name in banks]

    def outlooks(self, banks: Sequence[str]) -> dict[str, Outlook]:
        """The ends of the whole years, for these banks."""
        panel, source, rows = self.history.panel, self.scenarios.source, self.rows(banks)
        years, rest = divmod(len(self.scenarios.periods), panel.per_year)
        if not years:
            raise MissingDataError(f"{source} must cover at least a year")
        if rest:
            warn_of_part_year(source, years)
        ends = slice(panel.per_year - 1, None, panel.per_year)
        increases = self.npl_increases(rows)
        if not self.growth:
            warn_of_constant_credit(f"{self._source}, like {source},")
        return {
            name: Outlook(
                increases[name][:, ends],
                paths[self.growth][rows, ends] if self.growth else np.zeros((len(rows), years)),
            )
            for name, paths in self.paths.items()
        }

    @lazy
    def by_bank(self) -> pd.DataFrame:
        panel, rows, periods = self.history.panel, np.flatnonzero(self.projected).tolist(), self.scenarios.periods
        if not self.projected.all():
            warn(
                f"{self.lacking(np.array(panel.units)[~self.projected].tolist())}, so there is no projection for them."
            )
        increases, frames = self.npl_increases(rows) if self.npl else {}, []
        for scenario, paths in self.paths.items():
            columns: dict[str, object] = {
                "bank": np.repeat([panel.units[at] for at in rows], len(periods)),
                "scenario": scenario,
                "date": periods * len(rows),
                "year": np.tile(np.arange(1, len(periods) + 1) / panel.per_year, len(rows)),
            }
            columns |= {name: path[rows].ravel() for name, path in paths.items()}
            frames.append(pd.DataFrame(columns | ({"npl_increase": increases[scenario].ravel()} if increases else {})))
        return pd.concat(frames, ignore_index=True)

    def system(self) -> pd.DataFrame:
        """The mean of the banks, and the rise in that mean."""
        means = self.by_bank.drop(columns="bank").groupby(["scenario", "date", "year"], sort=False).mean().reset_index()
        if self.npl:
            means["npl_increase"] = means[self.npl] / self.today(self.npl)[self.projected].mean() - 1
        return means

    def coefficients(self) -> pd.DataFrame:
        rows = [
            (each.dependent, str(term), value)
            for each in self.equations
            for term, value in (*each.coefficients.items(), (CONSTANT, each.constant))
        ]
        return pd.DataFrame(rows, columns=["equation", "term", "coef"])

    def effects(self) -> pd.DataFrame:
        panel = self.history.panel
        return pd.DataFrame({"bank": panel.units} | {each.dependent: each.effects(panel) for each in self.equations})


def side_by_side(attempts: Sequence[Attempt], specification: Specification) -> dict[str, list[tuple[float, float]]]:
    """Table 1: for each term, its coefficient and p-value under each estimator, or NaN."""
    found = [
        dict(zip(each.labels, zip(each.coefficients, each.p_values, strict=True), strict=True)) if each else {}
        for each in (attempt.estimate for attempt in attempts)
    ]
    labels = [*map(str, specification.terms), CONSTANT]
    return {label: [terms.get(label, (math.nan, math.nan)) for terms in found] for label in labels}
