"""The banks' paths that follow from the satellite models."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from xlrisk.errors import MissingDataError, listing, warn
from xlrisk.lazy import lazy
from xlrisk.models.arrays import Flags, Floats, named, ratio
from xlrisk.models.macro import Outlook
from xlrisk.models.panel import CONSTANT, project
from xlrisk.models.panel.projection import explosive
from xlrisk.tables.cells import Grid, name_key, word_key
from xlrisk.topics.banks.inputs.panel import CREDIT_GROWTH, NPL_RATIO
from xlrisk.topics.macro.analysis.models import Satellites
from xlrisk.topics.macro.inputs.outlooks import (
    EXPLOSIVE,
    MARKET_PATHS,
    refuse_explosive,
    warn_of_constant_credit,
    warn_of_part_year,
)
from xlrisk.topics.macro.inputs.satellites import read_macro_scenarios

_BOUNDS = {word_key(NPL_RATIO): (0.0, 1.0), word_key(CREDIT_GROWTH): (-1.0, 1e30)}
_NEAR_ZERO = 0.002
_STEEP = 5  # times today's NPL ratio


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
        self.explosive = explosive(panel, self.equations)
        pairs = zip(models.specifications, self.equations, strict=True)
        self.doubts = [doubt for pair in pairs for doubt in models.doubts(*pair, method)]
        for doubt in self.doubts:
            warn(doubt)
        explained = [each.dependent for each in self.equations]
        self.npl, self.growth = _find(NPL_RATIO, explained), _find(CREDIT_GROWTH, explained)
        drivers = [term.variable for each in self.equations for term in each.coefficients]
        growth = self.growth or _find(CREDIT_GROWTH, drivers) or CREDIT_GROWTH
        wanted = {word_key(name): name for name in (*MARKET_PATHS, growth, *drivers, *explained)}
        self.scenarios = read_macro_scenarios(scenarios, self.history, wanted.values())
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
            for path in (_find(path, list(given)) for path in MARKET_PATHS):
                if path and path not in explained:
                    self.paths[name][path] = np.tile(given[path], (len(panel.units), 1))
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

    def milder(self, baseline: str, banks: Sequence[str]) -> list[str]:
        """The scenarios in which these banks' NPL ratios are, on the whole, under the baseline's."""
        means = {name: each[self.npl or ""][self.rows(banks)].mean() for name, each in self.paths.items()}
        return [name for name, mean in means.items() if mean < means[baseline] * (1 - 1e-9)]

    def outlooks(self, banks: Sequence[str]) -> dict[str, Outlook]:
        """The ends of the whole years, for these banks."""
        refuse_explosive(self._source, self.explosive)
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
        return self._marked(pd.concat(frames, ignore_index=True))

    def _marked(self, frame: pd.DataFrame) -> pd.DataFrame:
        """So that no function takes an explosive model's paths to capital."""
        return frame.assign(**{EXPLOSIVE: listing(self.explosive)}) if self.explosive else frame

    def system(self) -> pd.DataFrame:
        """The mean of the banks, and the rise in that mean."""
        means = self.by_bank.groupby(["scenario", "date", "year"], sort=False).mean(numeric_only=True).reset_index()
        if self.npl:
            means["npl_increase"] = means[self.npl] / self.today(self.npl)[self.projected].mean() - 1
        return self._marked(means)

    def coefficients(self) -> pd.DataFrame:
        rows = [
            (f"logit of {each.dependent}" if each.logit else each.dependent, str(term), value)
            for each in self.equations
            for term, value in (*each.coefficients.items(), (CONSTANT, each.constant))
        ]
        return pd.DataFrame(rows, columns=["equation", "term", "coef"])

    def effects(self) -> pd.DataFrame:
        panel = self.history.panel
        return pd.DataFrame({"bank": panel.units} | {each.dependent: each.effects(panel) for each in self.equations})
