"""The annex on the sample: Table 1 of Lehar (2005), and Tables 1 and 2 of Huang, Zhou and Zhu (2010)."""

import numpy as np
import pandas as pd

from xlrisk.models import market
from xlrisk.models.arrays import SYSTEM
from xlrisk.report.content import Block, Column, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.topics.market.analysis.results import Results
from xlrisk.topics.market.report import parts

_FACTORS = {
    "spread_bp": "CDS spread",
    "pd": "Risk-neutral PD",
    "physical_pd": "Physical PD",
    "correlation": "Correlation",
    "recovery": "Recovery rate",
}


def _sizes(results: Results, history: market.History) -> Table:
    banks = history.banks.assign(size=parts.book_assets(results, history.banks))
    first, last = history.system["date"].iloc[[0, -1]]
    rows = []
    for name, members in (*results.tables.groups.items(), (SYSTEM, results.tables.banks)):
        own = banks[banks["bank"].isin(members)]
        then, now = (own["size"][own["date"] == day] for day in (first, last))
        figures = [own["bank"].nunique(), len(then), len(now), *(each.sum(skipna=False) for each in (then, now))]
        rows.append(Row([name, *figures, now.max(), now.min()], "total" if name == SYSTEM else "plain"))
    size = "Book assets" if results.tables.given("book_equity") else "Book liabilities"
    columns = [
        Column("Group"),
        *(Column(header, Format.COUNT, "Banks") for header in ("Ever", "At the start", "At the end")),
        *(Column(header, Format.AMOUNT, size) for header in ("At the start", "At the end", "Largest", "Smallest")),
    ]
    note = f"The start is {first} and the end {last}. The largest and smallest banks are those of the end."
    return Table(columns, rows, "The banks in the crisis indices", [note])


def _quotes(results: Results, history: market.History) -> Table:
    banks = history.banks.assign(physical_bp=parts.BASIS_POINTS * history.banks["physical_pd"])
    dates, crisis = banks["date"], parts.worst_episode(results, history, "dip_share")
    periods, note = {"All weeks": dates.notna()}, "Book figures are each bank's last."
    if crisis:
        start, end = (day.isoformat() for day in results.episodes[crisis])
        periods = {"Before": dates < start, "During": dates.between(start, end), "After": dates > end}
        note += f" Spreads and PDs are means before, during and after {crisis}, from {start} to {end}."
    last = banks.groupby("bank").tail(1).set_index("bank")
    columns = [Column("Bank"), Column("Book equity", Format.AMOUNT), Column("Liabilities", Format.AMOUNT)]
    series = [last["book_equity"], last["liabilities"]]
    for name, group in (("spread_bp", "CDS spread, in bp"), ("physical_bp", "Physical PD, in bp")):
        for period, chosen in periods.items():
            if banks[name][chosen].notna().any():
                columns.append(Column(period, Format.DECIMAL, group))
                series.append(banks[chosen].groupby("bank")[name].mean())
    rows = []
    for group, members in (results.tables.groups or {"": results.tables.banks}).items():
        found = [Row([bank, *(each.get(bank) for each in series)]) for bank in members if bank in last.index]
        rows += [Row([group], "heading")] * bool(group and found) + found
    return Table(columns, rows, "The banks in the premium", [note])


def _risk_factors(history: market.History) -> Table:
    banks = history.banks.merge(history.system[["date", "recovery"]], on="date")
    means, each_bank = banks.groupby("date")[list(_FACTORS)].mean(), [rows for _, rows in banks.groupby("bank")]
    means["physical_pd"] = history.system.set_index("date")["mean_physical_pd"]  # blank unless every bank has one
    names = [name for name in _FACTORS if not np.isnan(parts.correlation_of(means[name], means[name]))]
    rows = []
    for at, one in enumerate(names):
        for other in names[at + 1 :]:
            own = pd.Series([parts.correlation_of(rows[one], rows[other]) for rows in each_bank])
            figures = parts.correlation_of(means[one], means[other]), own.mean()
            rows.append(Row([f"{_FACTORS[one]}; {_FACTORS[other]}", *figures]))
    columns = [Column("Pair"), *(Column(name, Format.CORRELATION) for name in ("Of the means", "Mean by bank"))]
    note = (
        "Correlations over the weeks: between the banks' means, and the mean of each bank's own. A bank's correlation "
        "is its mean with the other banks. A factor that is unknown or never changes is left out."
    )
    return Table(columns, rows, "How the risk factors move together", [note])


def sheet(results: Results) -> Sheet:
    blocks: list[Block] = [_sizes(results, results.monthly)] if results.monthly else []
    blocks += [_quotes(results, results.weekly), _risk_factors(results.weekly)] if results.weekly else []
    return Sheet("Market sample", "Annex: the banks and their risk factors", parts.scope(results), blocks)
