"""The equations and instruments of difference and system GMM, by the conventions of xtabond2 (Roodman 2009).

Arrays are indexed by unit, row and column. A unit's rows are its periods in the transformed equation, followed in
system GMM by its periods in levels. A row that cannot be used is all zeros.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from xlrisk.errors import InputError
from xlrisk.models.arrays import Flags, Floats
from xlrisk.models.panel.command import BOTH, DIFF, LEVEL, GmmModel, GmmStyle
from xlrisk.models.panel.condition import chosen_rows
from xlrisk.models.panel.data import Panel
from xlrisk.models.panel.estimate import usable_terms, warn_if_confounded
from xlrisk.models.panel.terms import Term, shifted

LEVELS = "GMM instruments for levels"

_MOST_INSTRUMENTS = 3000
_MOST_CELLS = 100_000_000


def differenced(values: Floats) -> Floats:
    return values - shifted(values, 1)


def forward_deviations(values: Floats, complete: Flags) -> Floats:
    """Each value less the mean of the later complete ones (Arellano and Bover 1995), dated one period late."""

    def later(each: Floats) -> Floats:
        return np.nan_to_num(shifted(np.cumsum(each[:, ::-1], axis=1)[:, ::-1], -1))

    count = later(complete[:, :, None].astype(np.float64))
    count[count == 0] = np.nan
    mean = later(np.where(complete[:, :, None], values, 0.0)) / count
    return shifted(np.sqrt(count / (count + 1)) * (values - mean), 1)


def transform_matrix(length: int, orthogonal: bool) -> Floats:
    """The transform of a unit without gaps, as a matrix."""
    identity = np.eye(length)[None]
    complete = np.ones((1, length), dtype=bool)
    return np.nan_to_num((forward_deviations(identity, complete) if orthogonal else differenced(identity))[0, :, :])


def _label(style: str, terms: Sequence[Term], options: list[str], equation: str) -> str:
    names = dict.fromkeys(f"i.{term.variable}" if term.period else str(term) for term in terms)
    rest = " ".join(options + [f"eq({equation})"] * (equation != BOTH))
    return f"{style}({' '.join(names)}{', ' * bool(rest)}{rest})"


class Moments:
    """y, x and the instruments z; `used` marks the rows that count. `y_levels` and `x_levels` keep their NaNs.

    subsets: the columns of z in each group of instruments that can be tested on its own.
    """

    def __init__(self, panel: Panel, model: GmmModel) -> None:
        self.model, self._panel = model, panel
        self.constant = model.constant and model.system
        levels = panel.stack([model.dependent, *model.terms])
        chosen = chosen_rows(model.condition, panel) & ~np.isnan(levels.sum(axis=2))
        self._units = chosen.any(axis=1)
        if not self._units.any():
            raise InputError("no row has all the variables of the model; check the lags and the periods")
        observed = np.flatnonzero(panel.present[self._units].any(axis=0))
        self._periods = slice(observed[0], observed[-1] + 1)
        levels = levels[self._units, self._periods]
        self.length = levels.shape[1]
        self._complete: Flags = ~np.isnan(levels.sum(axis=2))
        groups = [(each, self._stack(each.terms)) for each in model.iv_style if model.system or each.equation != LEVEL]
        for group, values in groups:
            if not group.missing_as_zero:
                self._complete &= ~np.isnan(values).any(axis=2)

        ones = np.ones((*levels.shape[:2], int(self.constant)))
        standard = [self._rows(0 * ones, ones)]
        for group, values in groups:
            nothing = np.zeros_like(values)
            above = nothing if group.equation == LEVEL else values if group.passthru else self._transform(values)
            rows = self._rows(above, nothing if group.equation == DIFF else values)
            standard.append(np.nan_to_num(rows) if group.missing_as_zero else rows)
        instruments = np.concatenate(standard, axis=2)
        self.subsets: dict[str, list[int]] = {}
        ends = np.cumsum([each.shape[2] for each in standard]).tolist()
        both = np.concatenate([self._rows(self._transform(levels), levels), standard[0]], axis=2)
        self.used: Flags = ~np.isnan(both).any(axis=2) & ~np.isnan(instruments).any(axis=2)
        if model.condition:
            picked = chosen[self._units, self._periods].astype(np.float64)
            self.used &= self._rows(shifted(picked, int(model.orthogonal)), picked) == 1
        if not self.used[:, : self.length].any():
            raise InputError("no unit has enough periods in a row for this model; check the lags and the periods")
        both[~self.used] = 0.0

        warn_if_confounded(model.terms, levels[:, :, 1:], self._complete)
        levels = np.concatenate([levels, ones], axis=2)
        lengths = np.linalg.norm(levels[self._complete][:, 1:], axis=0)
        kept = usable_terms(model.terms, both[self.used][:, 1:], self.constant, lengths)
        self.terms = [model.terms[at] for at in kept if at < len(model.terms)]
        self.y, self.x = both[:, :, 0], both[:, :, 1:][:, :, kept]
        self.y_levels, self.x_levels = levels[:, :, 0], levels[:, :, 1:][:, :, kept]
        self.z = self._instruments(np.where(self.used[:, :, None], instruments, 0.0))
        for (group, _), span in zip(groups, pairwise(ends), strict=True):
            self.subsets.setdefault(_label("iv", group.terms, [], group.equation), []).extend(range(*span))

    def _stack(self, terms: Sequence[Term]) -> Floats:
        return self._panel.stack(terms)[self._units, self._periods]

    def _transform(self, values: Floats) -> Floats:
        return forward_deviations(values, self._complete) if self.model.orthogonal else differenced(values)

    def _rows(self, transformed: Floats, levels: Floats) -> Floats:
        return np.concatenate([transformed, levels], axis=1) if self.model.system else transformed

    def _lags(self, group: GmmStyle) -> Iterator[tuple[int, Floats]]:
        """Each lag of each term, with the first row of the equation that it instruments."""
        longest = self.length - 1
        last = longest if group.last is None else min(group.last, longest)
        lags = range(max(group.first, -longest), last + 1)
        for base in np.moveaxis(self._stack(group.terms), 2, 0):
            if group.equation != LEVEL:
                yield from ((0, shifted(base, lag)) for lag in lags)
            if self.model.system and group.equation == LEVEL:
                yield from ((self.length, shifted(base if group.passthru else differenced(base), lag)) for lag in lags)
            if self.model.system and group.equation == BOTH:
                # One lagged difference is enough: given the other instruments, deeper ones add nothing.
                lag = group.first - 1 if group.first > 0 else min(last - 1, 0)
                yield self.length, shifted(differenced(base), lag)

    def _instruments(self, standard: Floats) -> Floats:
        strips, count = [], standard.shape[2]
        self.subsets[LEVELS] = []
        for group in self.model.gmm_style:
            for top, lagged in self._lags(group):
                values = np.where(self.used[:, top : top + self.length] & ~np.isnan(lagged), lagged, 0.0)
                periods = np.flatnonzero(values.any(axis=0))
                if len(periods):
                    columns = count + np.arange(len(periods)) * (not group.collapse)
                    strips.append((top + periods, columns, values[:, periods]))
                    first, count = count, int(columns[-1]) + 1
                    options = [f"lag({group.first} {'.' if group.last is None else group.last})"]
                    equation = (LEVEL if top else DIFF) if group.split and self.model.system else group.equation
                    label = _label("gmm", group.terms, options + ["collapse"] * group.collapse, equation)
                    for subset in [label, *[LEVELS] * bool(top)]:
                        self.subsets.setdefault(subset, []).extend(range(first, count))
                if count > _MOST_INSTRUMENTS or count * self.used.size > _MOST_CELLS:
                    raise InputError(
                        f"the model has more than {count - 1:,} instruments, far too many; limit their lags and "
                        "collapse them, as in gmm(y, lag(2 4) collapse)"
                    )
        z = np.zeros((*self.used.shape, count))
        z[:, :, : standard.shape[2]] = standard
        for rows, columns, values in strips:
            z[:, rows, columns] = values
        return z

    def first_step_covariance(self) -> Floats:
        """Σ Z'HZ, where H is the errors' covariance if they are independent and alike, as far as h() models it."""
        model, length = self.model, self.length
        parts = [self.z[:, :length], *([self.z[:, length:]] if model.system else [])]
        if model.h > 1:
            parts[0] = transform_matrix(length, model.orthogonal).T @ parts[0]
        if model.h == 3 and model.system:
            parts[0] += parts.pop()
        flat = [part.reshape(len(part) * length, -1) for part in parts]
        return np.asarray(sum(part.T @ part for part in flat))
