"""The annex that sets SIV against what followed: Figure 4 of Lehar (2005)."""

import numpy as np
import pandas as pd

from xlrisk.exercises.wording import counted, percent
from xlrisk.models.market import History, index_column
from xlrisk.report.content import Block, Column, Paragraph, Row, Table
from xlrisk.report.formats import Format
from xlrisk.report.public import Advice
from xlrisk.topics.market.analysis.results import Results
from xlrisk.topics.market.report.parts import Timeline, correlation_of

_FOLLOWED = {"insolvent": "Insolvent", "gone": "Insolvent or gone"}


def _by_share(results: Results, system: pd.DataFrame, followed: pd.DataFrame, rates: pd.Series | None) -> Table:
    columns = [
        Column("Share of assets"),
        Column("Months", Format.COUNT),
        Column("Mean SIV", Format.PERCENT),
        *(Column(name, Format.PERCENT, "Months in which it was exceeded") for name in _FOLLOWED.values()),
        *(Column(name, Format.CORRELATION, "Correlation with SIV") for name in _FOLLOWED.values()),
        *[Column("Actual failures", Format.CORRELATION, "Correlation with SIV")] * (rates is not None),
    ]
    rows, known = [], followed.dropna()
    for share in results.shares:
        siv = system[index_column("siv", share)]
        correlations = [correlation_of(siv, each) for each in (*map(known.get, known), rates) if each is not None]
        figures = [len(known), siv[known.index].mean(), *(known > share).mean(), *correlations]
        rows.append(Row([f"Over {percent(share)}", *figures]))
    note = (
        "If SIV were a true forecast, its mean would be near the share of months in which the event followed. "
        "Neighbouring months overlap and crises are few, so this is no statistical test."
    )
    return Table(columns, rows, "Forecasts and outcomes", [note])


def blocks(results: Results, history: History) -> list[Block]:
    from xlrisk.models.lehar.backtest import failure_rates, months_ahead, outcomes

    horizon, system, share = results.assumptions.horizon, history.system.set_index("date"), results.shares[0]
    followed, rates, ahead = outcomes(history, horizon), None, counted(months_ahead(horizon), "month")
    siv, line = system[index_column("siv", share)].rename(f"SIV over {percent(share)}"), Timeline(history)
    line.add(
        "",
        pd.concat([siv, followed.rename(columns=_FOLLOWED)], axis=1),
        Format.PERCENT,
        "SIV, and the share of assets at banks that were then insolvent or gone",
        "Probability, or share of assets",
    )
    notes = [
        f"Each date shows its forecast beside the outcome {ahead} later. Insolvent means that share prices then valued "
        "a bank's assets below its debt, which is the event that SIV forecasts; such a bank may have been rescued. "
        "Gone means that it had left the system, by failure, by merger or for lack of data."
    ]
    if results.failures is None:
        notes.append(
            Advice("To compare SIV with actual failures too, add a sheet Bank failures with date, failures and banks.")
        )
    else:
        rates = failure_rates(results.failures, pd.DatetimeIndex(system.index), horizon).set_axis(system.index)
        line.add("", rates.to_frame("Actual failures"), Format.FINE_PERCENT)
        both = pd.concat([siv.where(rates.notna()), rates.rename("Failures")], axis=1)
        scaled = both / both.max().replace(0, np.nan)
        line.add("In % of its peak", scaled, Format.PERCENT, "SIV and the actual failures that followed", "Of its peak")
        notes.append(
            f"Actual failures are the share of the banks in Bank failures that failed in the next {ahead}."
            if rates.notna().any()
            else f"The sheet Bank failures does not cover the {ahead} after any of these dates."
        )
    return [*(Paragraph(note, "note") for note in notes), _by_share(results, system, followed, rates), *line.blocks()]
