"""The sheet on interest rate risk in the banking book."""

import pandas as pd

from xlrisk.errors import listing
from xlrisk.exercises.blocks import table_of
from xlrisk.exercises.wording import amount, counted, percent
from xlrisk.models.arrays import SYSTEM, Flags, ratio
from xlrisk.models.rate_risk import SHOCKS
from xlrisk.report.content import Block, Chart, Column, Row, Table
from xlrisk.report.formats import Format
from xlrisk.report.public import Figure, Own, Public, PublicText, private
from xlrisk.topics.liquidity.analysis.rate_risk import INCOME
from xlrisk.topics.liquidity.analysis.totals import members
from xlrisk.topics.liquidity.report.parts import Figures, Writing, bank_table, scenario_name, sum_of

_SIZES = {"currency": Column("Currency")} | {
    f"{name}_bp": Column(name.capitalize(), Format.COUNT) for name in ("parallel", "short", "long")
}
_OFFSET = "Within a bank, a gain in one currency offsets no loss in another."
_METHOD = (
    "Interest rate risk: economic value is the present value of the net repricing flows. For income, each flow within "
    f"a year is renewed at the shocked rate for the rest of it. {_OFFSET} Prepayments and options are only what the "
    "flows make of them."
)


def _gain(banks: pd.DataFrame, name: str, chosen: Flags | None = None) -> Figure:
    """Under one shock, and over Tier 1 if that is known."""
    terms = [
        sum_of(banks[name], "income" if name in INCOME else "economic value"),
        *([sum_of(banks["tier1"], "capital")] if "tier1" in banks else []),
    ]
    gain, *base = (each.amounts.sum(where=True if chosen is None else chosen) for each in terms)
    return Figure(float(ratio(gain, *base)) if base else gain, *(each.among(chosen) for each in terms))


def _groups(writing: Writing, frame: pd.DataFrame) -> Table:
    """As shares of Tier 1 if that is known, since groups differ in size."""
    banks, is_share = frame[:-1].drop(columns="worst_shock"), "tier1" in frame
    pools = members(banks.index, writing.results.groups)
    shown = Format.PERCENT if is_share else Format.AMOUNT
    columns = [Column("Shock"), *(Column(name, shown, peers=name * (name != SYSTEM)) for name in pools)]
    labels = {name: f"Value: {name.replace('_', ' ')}" for name in SHOCKS}
    labels |= dict(zip(INCOME, ("Income: parallel up", "Income: parallel down"), strict=True))
    rows = [Row([label, *(_gain(banks, name, it) for it in pools.values())]) for name, label in labels.items()]
    note = "The gain in economic value, and in a year's net interest income" + Own(", over Tier 1 capital") * is_share
    return Table(columns, rows, "System and groups", [note + "."], Public(len(banks)))


def _finding(writing: Writing, frame: pd.DataFrame) -> str:
    given, system = writing.results.assumptions, frame.iloc[-1]
    text = "None of Basel's six interest rate shocks lowers the system's economic value."
    if system["worst_loss"] > 0:
        share = f", or {system['loss_to_tier1']:.1%} of Tier 1" if system.get("tier1", 0) > 0 else ""
        text = PublicText(
            f"The system's worst interest rate shock, {system['worst_shock'].replace('_', ' ')}, costs "
            f"{amount(system['worst_loss'], given.unit)} of economic value{share}.",
            on=[_gain(frame[:-1], system["worst_shock"])],
        )
    if "outlier" not in frame:
        return PublicText(text)
    outliers = list(frame[frame["outlier"] > 0].sort_values("loss_to_tier1", ascending=False).index)
    text += f" {counted(len(outliers), 'bank') if outliers else 'No bank'} could lose over "
    text += f"{percent(given.outlier_share)} of Tier 1"
    return PublicText(text + private(f" ({listing(outliers, 3)})") * bool(outliers) + ".")


def add(writing: Writing) -> None:
    risk, share = writing.results.rate_risk, writing.results.assumptions.outlier_share
    if risk is None:
        return
    frame = risk.banks(writing.results.tier1, share)
    writing.findings.append(_finding(writing, frame))
    writing.method.append(_METHOD)
    columns: list[Figures] = [(Column(scenario_name(it), Format.AMOUNT, "Economic value"), frame[it]) for it in SHOCKS]
    notes = [f"Gains are positive. {_OFFSET}"]
    if "outlier" in frame:
        columns.append((Column("Worst loss of Tier 1", Format.PERCENT), frame["loss_to_tier1"], frame["outlier"] > 0))
        notes.append(f"Bold on red: an outlier, which could lose over {percent(share)} of its Tier 1 capital.")
        meaning = "The loss of economic value in the worst of Basel's six shocks, over Tier 1 capital."
        writing.rank("Rate shock loss", meaning, frame["loss_to_tier1"], low_is_bad=False)
    columns += [
        (Column(head, Format.AMOUNT, "Income"), frame[it]) for head, it in zip(("Up", "Down"), INCOME, strict=True)
    ]
    groups = _groups(writing, frame)
    blocks: list[Block] = [
        groups,
        bank_table(columns, "By bank", notes),
        table_of(risk.sizes.replace({"currency": {"": "All"}}), _SIZES, "Shocks in basis points"),
        Chart("The system's gain under each shock", Own("Gain, over Tier 1 capital"), "bar", groups, [1]),
    ]
    writing.add_sheet("Interest rate risk", "Interest rate risk in the banking book", blocks)
