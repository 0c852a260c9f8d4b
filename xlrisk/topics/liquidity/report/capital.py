"""What selling bonds to meet a run costs in capital."""

from dataclasses import replace

import pandas as pd

from xlrisk.exercises.blocks import table_of
from xlrisk.exercises.wording import amount, counted, percent
from xlrisk.models.arrays import SYSTEM
from xlrisk.report.content import Block, Column, Row, Table
from xlrisk.report.formats import Format
from xlrisk.report.public import REPORTED, Figure, Own, Public, PublicText
from xlrisk.topics.liquidity.report.parts import Figures, Writing, bank_table, scenario_name, sum_of

_CAUSES = {"sale_loss": "Sold below book", "price_loss": "Fall in prices", "loan_loss": "On loans"}
_METHOD = (
    "Cost to capital: a bank uses cash and pledges first, and then sells what matures last, at the best prices "
    "first. It loses the haircut on what it sells. Risk-weighted assets stay as they are, and no tax is saved."
)
_FIRE_SALES = (
    "Fire sales: each bank sells the same share of all its bonds, enough to raise its cash and to keep within "
    "max_leverage. A market's discount is kappa times its daily volatility times the square root of sales over daily "
    "volume, and falls on all its bonds, sold or not. If the haircuts already allow for this, it counts twice."
)


def _below(writing: Writing, frame: pd.DataFrame) -> pd.Series:
    minimums = writing.results.minimums.reindex(frame.index, fill_value=writing.results.assumptions.minimum_car)
    return frame["car"] < minimums - 1e-12


def _minimum(writing: Writing) -> str:
    usual = writing.results.assumptions.minimum_car
    return percent(usual) if (writing.results.minimums == usual).all() else "the required level"


def _figures(writing: Writing, scenario: str, causes: list[str]) -> list[Figure]:
    """The system's loss by cause, and its CAR before and after. A fall in prices is the doing of those who sell."""
    frame, sales = writing.results.capital[scenario], writing.results.sales
    banks, system = frame[:-1], frame.iloc[-1]
    sold = [sum_of(sales[scenario].banks["sold"][:-1])] if sales else []
    whole, rwa = banks[causes].sum(axis=1), sum_of(banks["rwa"], "rwa")
    losses = [replace(sum_of(banks[cause], cause), whole=whole.to_numpy(float)) for cause in causes]
    before = replace(sum_of(banks["capital"] + whole, "capital"), stage=REPORTED)
    return [
        *(Figure(system[cause], loss, *sold) for cause, loss in zip(causes, losses, strict=True)),
        Figure(system["car_before"], before, rwa),
        Figure(system["car"], sum_of(banks["capital"], "capital"), rwa, sum_of(whole), *sold),
    ]


def _system(writing: Writing, causes: list[str]) -> Table:
    frames = writing.results.capital
    columns = [Column("Scenario"), *(Column(_CAUSES[cause], Format.AMOUNT, "Loss") for cause in causes)]
    columns += [Column(header, Format.FINE_PERCENT, "CAR") for header in ("Before", "After")]
    columns.append(Column(f"Banks below {_minimum(writing)}", Format.COUNT))
    rows = [
        Row([scenario_name(name), *_figures(writing, name, causes), int(_below(writing, frame)[:-1].sum())])
        for name, frame in frames.items()
    ]
    note = Own("CAR: the capital adequacy ratio, from capital as reported.")
    return Table(columns, rows, "System", [note], Public(min(map(len, frames.values())) - 1))


def _banks(writing: Writing, scenario: str, causes: list[str]) -> Table:
    frame = writing.results.capital[scenario]
    columns: list[Figures] = [(Column(_CAUSES[cause], Format.AMOUNT, "Loss"), frame[cause]) for cause in causes]
    columns.append((Column("Before", Format.PERCENT, "CAR"), frame["car_before"]))
    columns.append((Column("After", Format.PERCENT, "CAR"), frame["car"], _below(writing, frame)))
    return bank_table(columns, f"By bank: {scenario_name(scenario)}", [f"Bold on red: below {_minimum(writing)}."])


def _markets(writing: Writing) -> list[Block]:
    columns = {
        "market": Column("Market"),
        "bonds": Column("Held", Format.AMOUNT),
        "sold": Column("Sold", Format.AMOUNT),
        "discount": Column("Discount", Format.FINE_PERCENT),
        "discount_if_all_sold": Column("If all were sold", Format.FINE_PERCENT),
    }
    return [
        table_of(it.markets, columns, f"Markets: {scenario_name(name)}") for name, it in writing.results.sales.items()
    ]


def add(writing: Writing) -> None:
    results, blocks = writing.results, list[Block]()
    if frames := results.capital:
        worst = min(frames, key=lambda name: frames[name]["car"].iloc[-1])
        frame, causes = frames[worst], [cause for cause in _CAUSES if cause in frames[worst]]
        blocks = [_system(writing, causes), *(_banks(writing, name, causes) for name in frames)]
        below, loss = int(_below(writing, frame)[:-1].sum()), frame[causes].iloc[-1].sum()
        start = f'In the scenario "{scenario_name(worst)}", selling bonds' + ", with the loan losses," * (
            "loan_loss" in causes
        )
        end = f"leaves {counted(below, 'bank')} with a CAR below {_minimum(writing)}."
        cost = Own(
            " costs {} of capital, takes the system's CAR from {} to {}, and",
            amount(loss, results.assumptions.unit),
            *(f"{frame[name][SYSTEM]:.1%}" for name in ("car_before", "car")),
        )
        text = start + PublicText(cost, on=_figures(writing, worst, causes)[-2:]) + f" {end}"
        writing.findings.append(PublicText(text if loss else Own("No bank loses capital by selling bonds.")))
        writing.method += [_METHOD] * bool(results.cash_flows)
    else:
        losses = {"Sold below book": {name: it.banks()["sale_loss"] for name, it in results.cash_flows.items()}}
        losses["Fall in prices"] = {name: it.banks["loss"] for name, it in results.sales.items()}
        for cause, found in losses.items():
            columns: list[Figures] = [(Column(scenario_name(name), Format.AMOUNT), it) for name, it in found.items()]
            blocks += [bank_table(columns, f"Loss: {cause.lower()}")] if columns else []
    writing.method += [_FIRE_SALES] * bool(results.sales)
    if blocks:
        writing.add_sheet("Cost to capital", Own("Losses on bonds sold to meet a run"), [*blocks, *_markets(writing)])
