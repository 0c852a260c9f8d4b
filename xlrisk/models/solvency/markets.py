"""What interest rates, sovereign spreads and haircuts do to a bank's bonds."""

from dataclasses import dataclass

import numpy as np

from xlrisk.models.arrays import Floats


@dataclass(frozen=True, eq=False)
class Bonds:
    """By accounting class, as columns of one element a bank. `sovereign` is the government's share of each class."""

    trading: Floats
    fvoci: Floats
    amortised: Floats
    duration: Floats
    sovereign: Floats

    def losses(self, rates: Floats, spreads: Floats, haircuts: Floats) -> tuple[Floats, Floats, Floats]:
        """Since today: the loss through profit, that through other comprehensive income, and that not booked.

        A haircut is a loss in every class. What is left of a bond falls by its duration times the rise in its yield.
        """
        others, governments = (np.minimum(self.duration * rise, 1.0) for rise in (rates, rates + spreads))
        fall = (1 - self.sovereign) * others + self.sovereign * (1 - haircuts) * governments
        written_off = (self.trading + self.fvoci + self.amortised) * self.sovereign * haircuts
        return self.trading * fall + written_off, self.fvoci * fall, self.amortised * fall
