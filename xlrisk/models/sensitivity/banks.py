"""The banks under test and the supervisory rules that apply to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from xlrisk.errors import InputError, MissingDataError, unknown
from xlrisk.models.arrays import Floats, checked, positive
from xlrisk.models.sensitivity.classes import CLASSES, DEFAULT_RATES, PERFORMING, STANDARD, LoanClasses

__all__ = ["CLASSES", "DEFAULT_RATES", "DEFAULT_RULES", "HURDLES", "MINIMUMS", "PERFORMING", "Banks", "Rules"]

# Each ratio, and the name of its minimum
MINIMUMS = {
    "car": "minimum",
    "tier1_ratio": "minimum_tier1",
    "cet1_ratio": "minimum_cet1",
    "leverage_ratio": "minimum_leverage",
}
HURDLES = (*MINIMUMS.values(), "buffer")


class Banks:
    """Balance sheets as reported, one element a bank, all in one currency unit.

    loans: each class's gross amounts; a class that is left out holds nothing. Where there are none, this is the
        reason, and whatever needs them raises it as a `MissingDataError`.
    provisions: None if they are not known, and then they are taken to be as required.
    hurdles: the banks' own values for any of `HURDLES`, with NaN where a bank has that of the rules.
    collateral: its value against non-performing loans, before any haircut.
    """

    def __init__(
        self,
        names: Sequence[str],
        capital: ArrayLike,
        rwa: ArrayLike,
        provisions: ArrayLike | None,
        loans: Mapping[str, ArrayLike] | str,
        tier1: ArrayLike | None = None,
        cet1: ArrayLike | None = None,
        leverage_exposure: ArrayLike | None = None,
        hurdles: Mapping[str, ArrayLike] | None = None,
        collateral: ArrayLike = 0.0,
        classes: LoanClasses = STANDARD,
    ) -> None:
        self.names = tuple(names)
        if not self.names or len(set(self.names)) < len(self.names):
            raise InputError("names must list at least one bank, and no bank twice")
        self.shape = shape = (len(self.names),)
        self.capital = checked("capital", capital, shape)
        self.rwa = checked("rwa", rwa, shape, low=0)
        self.provisions = None if provisions is None else checked("provisions", provisions, shape, low=0)
        self.tier1 = None if tier1 is None else checked("tier1", tier1, shape)
        self.cet1 = None if cet1 is None else checked("cet1", cet1, shape)
        exposure = leverage_exposure
        self.leverage_exposure = None if exposure is None else positive("leverage_exposure", exposure, shape)
        self.hurdles: dict[str, Floats] = {}
        for name, levels in (hurdles or {}).items():
            if name not in HURDLES:
                raise InputError(unknown(name, "a hurdle", HURDLES))
            checked(name, np.nan_to_num(np.asarray(levels, dtype=np.float64)), shape, 0, 1)
            self.hurdles[name] = np.full(shape, levels, dtype=np.float64)
        self.collateral = checked("collateral", collateral, shape, low=0)
        self.classes = classes
        self.lacks_loans, held = (loans, {}) if isinstance(loans, str) else ("", loans)
        self.has_undivided_npl = "npl" in held
        self._loans = np.zeros((*shape, len(classes.names)))
        for name, amounts in held.items():
            self._loans[:, classes.index(name)] = checked(name, amounts, shape, low=0)

    @property
    def loans(self) -> Floats:
        """loans[bank, class], in the order of `classes.names`."""
        if self.lacks_loans:
            raise MissingDataError(self.lacks_loans)
        return self._loans

    def held_as(self, loan_class: str) -> int:
        """The column of `loans` that holds a loan of this class."""
        index = self.classes.index(loan_class)
        if not self.has_undivided_npl:
            return index
        return self.classes.index("npl") if loan_class in self.classes.non_performing else PERFORMING

    @property
    def npl(self) -> Floats:
        total: Floats = self.loans[:, self.classes.is_npl].sum(axis=1)
        return total

    @property
    def performing(self) -> Floats:
        total: Floats = self.loans[:, ~self.classes.is_npl].sum(axis=1)
        return total


@dataclass(frozen=True)
class Rules:
    """How losses reach capital, and what capital must be.

    rates: provisioning rates that replace those in `DEFAULT_RATES`, and those of any other `classes`.
    minimum: the required capital adequacy ratio. The other minimums and the buffer apply only if above zero.
    rwa_effect: the share of a credit loss that also leaves risk-weighted assets.
    use_surplus: whether provisions held above the requirement absorb a shock first.
    collateral_haircut: the share of collateral's value that does not count.
    """

    rates: Mapping[str, float] = field(default_factory=dict)
    minimum: float = 0.08
    rwa_effect: float = 1.0
    use_surplus: bool = False
    minimum_tier1: float | None = None
    minimum_cet1: float | None = None
    minimum_leverage: float | None = None
    buffer: float | None = None
    collateral_haircut: float = 1.0
    classes: LoanClasses = STANDARD

    def __post_init__(self) -> None:
        for name in (*HURDLES, "rwa_effect", "collateral_haircut"):
            checked(name, getattr(self, name) or 0.0, (), 0, 1)
        for name, rate in self.rates.items():
            self.classes.index(name)
            checked(f"the provisioning rate of {name}", rate, (), 0, 1)
        if lacking := set(self.classes.names) - {*self.rates, *DEFAULT_RATES}:
            raise InputError(f'The loan class "{min(lacking)}" has no provisioning rate')

    @property
    def rate_by_class(self) -> Floats:
        return np.array(list(self.named_rates.values()))

    @property
    def named_rates(self) -> dict[str, float]:
        """Where one class holds all non-performing loans, undivided ones have its rate unless they have their own."""
        rates = {**DEFAULT_RATES, **self.rates}
        if "npl" not in self.rates and len(self.classes.non_performing) == 2:
            rates["npl"] = rates[self.classes.loss]
        return {name: rates[name] for name in self.classes.names}


DEFAULT_RULES = Rules()
