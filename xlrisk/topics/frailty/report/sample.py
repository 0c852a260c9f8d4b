"""The annex on the data: Rösch and Scheule's Tables 1 and 2, and Figures 1 and 2."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from xlrisk.exercises.blocks import table_of
from xlrisk.exercises.wording import percent
from xlrisk.models.arrays import SYSTEM, ratio
from xlrisk.models.frailty.lenders import loss_density
from xlrisk.report.content import Block, Chart, Column, Row, Table
from xlrisk.report.formats import Format
from xlrisk.topics.frailty.analysis.fitted import FittedPanel, spread_of
from xlrisk.topics.frailty.report.sheets import SPREAD

_POINTS = 30
_TAIL = 0.995  # the densities reach about so far


def coverage(systems: Mapping[str, FittedPanel], header: str) -> Table:
    def row(label: str, banks: pd.DataFrame, is_total: bool = False) -> Row:
        loans = banks["loans"].sum(min_count=1)
        shares = [float(ratio(banks["loans"][banks[name]].sum(), loans)) for name in ("complete", "own")]
        counts = len(banks), int(banks["complete"].sum()), int(banks["own"].sum())
        return Row([label, *counts, loans, *shares], "total" if is_total else "plain")

    frames = {name: fitted.coverage() for name, fitted in systems.items()}
    rows = [row(name, banks) for name, banks in frames.items()]
    rows += [row("All", pd.concat(frames.values()), True)] * (len(rows) > 1)
    columns = [
        Column(header),
        *(Column(name, Format.COUNT, "Banks") for name in ("All", "Simulated", "With own fit")),
        Column("All", Format.AMOUNT, "Loans in the last year"),
        *(Column(name, Format.PERCENT, "Loans in the last year") for name in ("Simulated", "With own fit")),
    ]
    note = "A bank is simulated if the last year has all its figures, and has its own fit if it has enough years."
    return Table(columns, rows, "What the results cover", [note])


def _shown(name: str, values: pd.Series) -> Format:
    return Format.AMOUNT if name == "loans" else Format.FINE_PERCENT if values.abs().max() <= 1 else Format.FINE_DECIMAL


def _variables(fitted: FittedPanel) -> list[Block]:
    frame, fine = fitted.variables(), Format.FINE_DECIMAL
    spread, varying = spread_of(frame), frame.loc[:, frame.nunique() > 1]
    rows = [Row(values[:-1], format=_shown(values[0], frame[values[0]])) for values in spread.itertuples(index=False)]
    columns = [Column("Variable"), *(Column(name, fine) for name in SPREAD.values())]
    note = f"These are the {len(frame):,} rows of the fit. Drivers are as they enter it, and so lagged and winsorised."
    correlations = [Row(values) for values in varying.corr().itertuples()]
    headers = [Column("Variable"), *(Column(str(name), Format.CORRELATION) for name in varying)]
    return [Table(columns, rows, "The variables", [note]), Table(headers, correlations, "Their correlations")]


def _by_year(fitted: FittedPanel) -> list[Block]:
    rates = pd.DataFrame(fitted.fit.sample.rates, columns=list(fitted.fit.periods))
    years = rates.dropna(axis=1, how="all").agg(["mean", "median", "count"]).T.reset_index(names="year")
    columns = {"year": Column("Year")}
    columns |= {name: Column(name.capitalize(), Format.FINE_PERCENT, "Loss rate") for name in ("mean", "median")}
    note = "Every bank with a loss rate counts, as given and before any row is left out."
    table = table_of(years, columns | {"count": Column("Banks", Format.COUNT)}, "Loss rates by year", [note])
    return [
        Chart("The banks' loss rates", "Loss rate", "line", table, [1, 2]),
        *[Chart("The number of banks", "Banks", "line", table, [3])] * (years["count"].nunique() > 1),
        table,
    ]


def _densities(fitted: FittedPanel) -> list[Block]:
    fit, own = fitted.fit, fitted.own_parameters()["rho"]
    expected = float(np.clip(fit.sample.rates[fit.sample.used].mean(), 1e-4, 0.99))
    rhos = {"The system's": fit.system.rho}
    if len(own) > 1:
        rhos |= {"Lowest own": own.min(), "Highest own": own.max()}
    reach = float(ndtr((ndtri(expected) + fit.system.rho**0.5 * ndtri(_TAIL)) / (1 - fit.system.rho) ** 0.5))
    step = float(f"{reach / _POINTS:.1g}")
    rates = step * np.arange(1, min(reach / step + 1, 0.999 / step))
    densities = [loss_density(rates, expected, rho) for rho in rhos.values()]
    rows = [Row([percent(rate), *values]) for rate, *values in zip(rates, *densities, strict=True)]
    columns = [Column("Loss rate"), *(Column(f"{name} rho, {rho:.3f}", Format.DECIMAL) for name, rho in rhos.items())]
    note = f"For a bank that expects the sample's mean loss rate of {expected:.2%}. A higher rho gives a longer tail."
    table = Table(columns, rows, "The density of the loss rate", [note])
    return [Chart("How rho shapes a bank's loss rate", "Density", "line", table, range(1, len(columns))), table]


def blocks(fitted: FittedPanel) -> list[Block]:
    return [coverage({SYSTEM: fitted}, "Sample"), *_variables(fitted), *_by_year(fitted), *_densities(fitted)]
