"""The sheet of the credit-to-GDP gap."""

from dataclasses import replace

import pandas as pd

from xlrisk.exercises.blocks import table_of
from xlrisk.report.content import Block, Chart, Column, Sheet
from xlrisk.report.formats import Format
from xlrisk.report.public import FEWEST, Own, Public, PublicText
from xlrisk.topics.soundness.analysis import CreditGap

METHOD = Own(
    "The credit gap is credit to GDP less its Hodrick-Prescott trend, which at each date uses only the data up to "
    "then. The buffer guide rises evenly from 0 at a gap of 2 points to 2.5% of risk-weighted assets at 10."
)
_SHARES = {"credit_to_gdp": Own("Credit to GDP"), "trend": "Trend", "gap": "Gap"}
_ECONOMY = Public(FEWEST, on=())  # the whole economy's credit tells on no bank


def finding(gap: CreditGap) -> str:
    last = gap.table.iloc[-1]
    points = 100 * last["gap"] / gap.whole
    guide = last["buffer_guide"]
    return PublicText(
        Own(
            "In {}, credit is {} of GDP, {} points {} its trend. ",
            last["date"],
            f"{last['credit_to_gdp'] / gap.whole:.1%}",
            f"{abs(points):.1f}",
            "above" if points > 0 else "below",
        )
        + ("The series is too short for a buffer guide." if pd.isna(guide) else f"Basel's buffer guide is {guide:.2%}.")
    )


def sheet(gap: CreditGap) -> Sheet:
    frame = gap.table.dropna(subset="trend")
    frame = frame.assign(**{name: frame[name] / gap.whole for name in _SHARES})
    columns = {"date": Column("Quarter")} | {name: Column(head, Format.PERCENT) for name, head in _SHARES.items()}
    columns["buffer_guide"] = Column("Buffer guide", Format.FINE_PERCENT)
    table = replace(table_of(frame, columns, "By quarter", [METHOD]), public=_ECONOMY)
    blocks: list[Block] = [
        Chart(Own("Credit to GDP and its trend"), "Share of GDP", "line", table, [1, 2]),
        Chart("The gap and the buffer guide", "Share of GDP, and of risk-weighted assets", "line", table, [3, 4]),
        table,
    ]
    subtitle = f"{gap.table['date'].iloc[0]} to {gap.table['date'].iloc[-1]}"
    return Sheet("Credit gap", Own("Credit-to-GDP gap and buffer guide"), subtitle, blocks)
