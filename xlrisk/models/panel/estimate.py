"""What every regression returns, and the checks that they share."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, listing, warn
from xlrisk.models.arrays import Flags, Floats, ratio
from xlrisk.models.panel.dynamics import UNIT_ROOT, lag_weights, largest_root
from xlrisk.models.panel.terms import CONSTANT, Term

_COLLINEAR = 1e-7  # of a column's length


@dataclass(frozen=True)
class Statistic:
    value: float
    p_value: float = math.nan
    df: float = math.nan


@dataclass(frozen=True, eq=False)
class Estimate:
    """`coefficients` follow `terms`, and end with the constant if there is one.

    df: the degrees of freedom of the t distribution behind the p-values; infinite for the normal.
    """

    dependent: Term
    terms: Sequence[Term]
    coefficients: Floats
    covariance: Floats
    df: float
    statistics: Mapping[str, Statistic] = field(default_factory=dict)

    @property
    def labels(self) -> list[str]:
        return [*map(str, self.terms), CONSTANT][: len(self.coefficients)]

    @property
    def std_errors(self) -> Floats:
        variances = np.diag(self.covariance)
        return np.sqrt(np.where(variances >= 0, variances, np.nan))

    @property
    def p_values(self) -> Floats:
        from scipy import special

        scores = -np.abs(ratio(self.coefficients, self.std_errors))
        return np.asarray(2 * (special.ndtr(scores) if math.isinf(self.df) else special.stdtr(self.df, scores)))

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            {"term": self.labels, "coef": self.coefficients, "std_error": self.std_errors, "p_value": self.p_values}
        )

    def statistics_frame(self) -> pd.DataFrame:
        rows = [(name, each.value, each.p_value, each.df) for name, each in self.statistics.items()]
        return pd.DataFrame(rows, columns=["measure", "value", "p_value", "df"])


def independent_columns(matrix: Floats, lengths: Floats | None = None) -> list[int]:
    """The columns that earlier ones do not explain. What is left of each is judged against `lengths`, or its own."""
    lengths = np.linalg.norm(matrix, axis=0) if lengths is None else lengths
    reduced = np.asarray(np.linalg.qr(matrix, mode="r"))
    basis, kept = np.zeros((len(reduced), 0)), []
    for at, column in enumerate(reduced.T):
        for _ in range(2):  # a second pass removes the first one's rounding
            column = column - basis @ (basis.T @ column)
        if (length := np.linalg.norm(column)) > _COLLINEAR * lengths[at]:
            basis = np.column_stack([basis, column / length])
            kept.append(at)
    return kept


def usable_terms(terms: Sequence[Term], matrix: Floats, constant: bool, lengths: Floats | None = None) -> list[int]:
    """The columns of `matrix` to keep, with a warning for the others. A constant is its last column, and stays."""
    order = np.roll(np.arange(matrix.shape[1]), int(constant))
    kept = sorted(order[independent_columns(matrix[:, order], None if lengths is None else lengths[order])].tolist())
    dropped = [term for at, term in enumerate(terms) if at not in kept]
    if len(dropped) == len(terms):
        raise InputError("no regressor varies in the rows that can be used")
    if named := [str(term) for term in dropped if not term.period]:
        warn(
            f"Left out of the regression: {listing(named)}. Each is constant, or a combination of the other terms and "
            "the units' own effects."
        )
    return kept


def warn_if_confounded(terms: Sequence[Term], values: Floats, complete: Flags) -> None:
    """Dummies for all periods absorb whatever is the same for all units, and leave its coefficient arbitrary."""
    used = np.where(complete[:, :, None], values, np.nan)[:, complete.any(axis=0)]
    path = np.nanmax(used, axis=0)
    common = (path == np.nanmin(used, axis=0)).all(axis=0)
    is_dummy = common & np.isin(path, (0, 1)).all(axis=0) & (path.sum(axis=0) <= 1)
    others = [str(term) for term, confounded in zip(terms, common & ~is_dummy, strict=True) if confounded]
    if others and path[:, is_dummy].any(axis=1).sum() >= len(path) - 1:
        warn(
            f"The effect of {listing(others)}, the same for all units, cannot be told from the period dummies. Do not "
            "use its coefficient; leave the dummies out."
        )


def warn_if_explosive(dependent: Term, coefficients: Iterable[tuple[Term, float]]) -> None:
    """A model is stable if the roots of the polynomial in its own lags lie inside the unit circle."""
    weights = lag_weights(dependent, coefficients)
    if (largest := largest_root(weights)) >= 1 - UNIT_ROOT:
        warn(
            f"The model of {dependent} is explosive: a shock never dies out (its own lags add up to "
            f"{weights[1:].sum():.3f}, and their largest root is {largest:.3f}). Projections from it drift "
            "without limit."
        )
