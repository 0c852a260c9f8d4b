"""CreditRisk+ on 100,000 loans in five sectors, with contributions: python -m benchmarks.credit_risk."""

import math
from functools import partial

import numpy as np

from benchmarks.timing import seconds
from xlrisk.catalogue import CATALOGUE
from xlrisk.functions.calculation import Calculation
from xlrisk.models.creditrisk import Portfolio, loss_distribution
from xlrisk.tables.cells import Grid

LOANS, POINTS, TARGET_SECONDS = 100_000, 10_000, 0.5
VARIANCES = {"s1": 0.2, "s2": 0.5, "s3": 0.8, "s4": 1.1, "s5": 1.5}


def main() -> None:
    draw = np.random.default_rng(1997)
    exposure, pd, lgd = draw.lognormal(11, 1.3, LOANS), draw.uniform(0.001, 0.05, LOANS), draw.uniform(0.2, 0.8, LOANS)
    weights = draw.dirichlet(np.ones(6), LOANS)[:, :5]
    make = partial(Portfolio, exposure, pd, lgd, weights, list(VARIANCES.values()))
    unit = loss_distribution(make(), 0.9999).var / POINTS

    def model(unit: float | None) -> None:
        found = loss_distribution(make(), 0.99, unit)
        if not math.isclose(found.contributions()["es"].sum(), found.es):
            raise SystemExit("The contributions do not add up.")

    header = ["id", "exposure", "pd", "lgd", *(f"w_{sector}" for sector in VARIANCES)]
    rows = [header, *np.column_stack([np.arange(LOANS), exposure, pd, lgd, weights]).tolist()]

    def formula() -> None:
        given = {
            "loans": Grid(rows, "Loans"),
            "variances": Grid([("sector", "variance"), *VARIANCES.items()], "Sectors"),
            "unit": Grid.typed("unit", unit),
        }
        Calculation(CATALOGUE["XLR_CREDITRISK"], given).table("contributions")

    times = {
        f"{POINTS:,} points up to the 99.99% loss": seconds(partial(model, unit)),
        "the default unit": seconds(partial(model, None)),
        f"{POINTS:,} points, from cells to cells": seconds(formula, 3),
    }
    for label, (clock, processor) in times.items():
        print(f"{label:<38} {clock:6.3f} s ({processor:.3f} s of CPU), {clock / TARGET_SECONDS:.2f} of the target")
    if next(iter(times.values()))[1] > TARGET_SECONDS:
        raise SystemExit(f"The target of {TARGET_SECONDS:g} s was missed.")


if __name__ == "__main__":
    main()
