"""The annexes: Duan and Zhang's Tables 1 to 5 and Figures 1 to 5, and the banks' jumps and moving liabilities."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from xlrisk.exercises.blocks import table_of
from xlrisk.models.arrays import Floats
from xlrisk.models.cascade import Dynamics, Network
from xlrisk.report.content import Block, Chart, Column, Paragraph, Row, Table
from xlrisk.report.formats import Format
from xlrisk.tables.dates import to_serial
from xlrisk.topics.network.analysis.estimates import extras_frame
from xlrisk.topics.network.analysis.history import CascadeHistory
from xlrisk.topics.network.report.sheets import AXES, FORMATS, KINDS

_STATISTICS = {"mean": "Mean", "median": "Median", "std_dev": "Standard deviation", "min": "Lowest", "max": "Highest"}
_ESTIMATES = {
    "idiosyncratic_vol": "Own volatility",
    "r_squared": "R², all factors",
    "observed_r_squared": "R², observed factors",
}
_DATE = {"date": Column("Date", Format.DATE)}


def _statistics(values: Floats) -> list[float]:
    """Those of pandas would copy millions of claims several times over."""
    if len(values) < 2:
        return list(pd.Series(values).agg(["mean", "median", "std", "min", "max"]))
    return [values.mean(), float(np.median(values)), values.std(ddof=1), values.min(), values.max()]


def claims(network: Network) -> Table:
    shares = network.claims / network.liabilities
    on_each, of_each = shares.sum(axis=0), shares.sum(axis=1)
    pairs = shares[~np.eye(len(shares), dtype=np.bool_)]
    del shares
    rows = [
        Row([label, *_statistics(each)])
        for label, each in (
            ("One bank's claim on another", pairs),
            ("All claims on a bank", on_each),
            ("A bank's claims, added up", of_each),
        )
    ]
    columns = [Column("In % of the borrower's liabilities")]
    columns += [Column(name, Format.FINEST_PERCENT) for name in _STATISTICS.values()]
    note = f"Of the {len(pairs):,} possible claims, {(pairs > 0).sum():,} exist. The others count as 0."
    return Table(columns, rows, "Interbank claims", [note])


def extras(banks: list[str], dynamics: Dynamics) -> list[Block]:
    frame, share, blocks = extras_frame(dynamics).assign(bank=banks), Format.FINE_PERCENT, list[Block]()
    columns = {"bank": Column("Bank")}
    for prefix, group in (("jump", "Own jumps"), ("common_jump", "Common jumps")):
        if f"{prefix}_rate" in frame:
            columns[f"{prefix}_rate"] = Column("A year", Format.FINE_DECIMAL, group)
            columns[f"{prefix}_mean"] = Column("Mean", share, group)
            columns[f"{prefix}_sd"] = Column("Standard deviation", share, group)
    if dynamics.jumps:
        note = "A jump's size is a share of assets. An estimate that rests on a few jumps is rough."
        blocks.append(table_of(frame, columns, "Jumps", [note]))
    if dynamics.liabilities:
        columns = {
            "bank": Column("Bank"),
            "liability_drift": Column("Drift", share),
            "liability_vol": Column("Own volatility", share),
            **{f"gamma_{name}": Column(name, Format.FINE_DECIMAL, "Loading on") for name in dynamics.factors.names},
        }
        blocks.append(table_of(frame, columns, "How liabilities move"))
    return blocks or [Paragraph("There are no jumps, and liabilities are constant between defaults.", "note")]


def _by_date(frame: pd.DataFrame, columns: Mapping[str, Column], title: str, *notes: str) -> Table:
    serials = [to_serial(pd.Timestamp(day).date()) for day in frame["date"]]
    return table_of(frame.assign(date=serials), _DATE | dict(columns), title, notes)


def _measures(frame: pd.DataFrame) -> list[Block]:
    blocks: list[Block] = []
    for measure, shown in FORMATS.items():
        kinds = {f"{kind}_{measure}": name for kind, name in (KINDS | {"total": "Total"}).items()}
        columns = {key: Column(name, shown) for key, name in kinds.items()}
        columns |= {f"{key}_std_error": Column(name, shown, "Standard errors") for key, name in kinds.items()}
        table = _by_date(frame, columns | {"banks": Column("Banks", Format.COUNT)}, measure.capitalize())
        blocks += [
            Chart(f"{measure.capitalize()} over time, by cause", AXES[measure], "line", table, [1, 2, 3, 4]),
            table,
        ]
    return blocks


def _factors(frame: pd.DataFrame) -> list[Block]:
    names, wide, columns = list(frame["factor"].unique()), pd.DataFrame(), {}
    for figure, group in (("drift", "Drift"), ("vol", "Volatility")):
        for name, values in frame.pivot(index="date", columns="factor", values=figure)[names].items():
            wide[f"{figure} {name}"], columns[f"{figure} {name}"] = (
                values,
                Column(str(name), Format.FINE_PERCENT, group),
            )
    table, count = _by_date(wide.reset_index(), columns, "The factors"), len(names)
    return [
        Chart("The factors' drifts", "A year", "line", table, range(1, count + 1)),
        Chart("The factors' volatilities", "A year", "line", table, range(count + 1, 2 * count + 1)),
        table,
    ]


def over_time(history: CascadeHistory) -> list[Block]:
    note = (
        "Each date has its own assets and liabilities, and factors and loadings that are estimated on the window "
        "before it. Claims are today's shares of each borrower's liabilities, and every date has the same shock."
    )
    blocks = [Paragraph(note, "note"), *_measures(history.measures), *_factors(history.factors)]
    columns = {name: Column(header, Format.FINE_DECIMAL) for name, header in _STATISTICS.items()}
    for name, rows in history.loadings.groupby("estimate", sort=False):
        title = _ESTIMATES.get(str(name), f"Loading on {str(name).removeprefix('beta_')}")
        blocks.append(_by_date(rows, columns, f"Across banks: {title}"))
    return blocks
