"""What selling bonds to meet a run costs in capital."""

import pandas as pd

from xlrisk.exercises.blocks import table_of
from xlrisk.exercises.wording import amount, counted, percent
from xlrisk.models.arrays import SYSTEM
from xlrisk.report.content import Block, Column, Row, Table
from xlrisk.report.formats import Format
from xlrisk.report.public import Public, PublicText, are_few
from xlrisk.topics.liquidity.report.parts import Figures, Writing, bank_table, scenario_name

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


def _is_telling(writing: Writing, scenario: str) -> bool:
    """Whether the system's loss, or its fall in prices, is the doing of one or two banks."""
    frame, sales = writing.results.capital[scenario], writing.results.sales
    columns = [frame[cause] for cause in _CAUSES if cause in frame] + ([sales[scenario].banks["sold"]] if sales else [])
    return any(are_few(int((column[:-1] > 0).sum())) for column in columns)


def _system(writing: Writing, causes: list[str]) -> Table:
    frames = writing.results.capital
    columns = [Column("Scenario"), *(Column(_CAUSES[cause], Format.AMOUNT, "Loss") for cause in causes)]
    columns += [Column(header, Format.FINE_PERCENT, "CAR") for header in ("Before", "After")]
    columns.append(Column(f"Banks below {_minimum(writing)}", Format.COUNT))
    telling = [*range(1, len(causes) + 1), len(causes) + 2]
    rows = [
        Row(
            [
                scenario_name(name),
                *frame[[*causes, "car_before", "car"]].iloc[-1],
                int(_below(writing, frame)[:-1].sum()),
            ],
            private=telling if _is_telling(writing, name) else (),
        )
        for name, frame in frames.items()
    ]
    note = "CAR: the capital adequacy ratio, from capital as reported."
    return Table(columns, rows, "System", [note], Public([len(frame) - 1 for frame in frames.values()]))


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
        cost = (
            f"costs {amount(loss, results.assumptions.unit)} of capital, takes the system's CAR from "
            f"{frame['car_before'][SYSTEM]:.1%} to {frame['car'][SYSTEM]:.1%}, and"
        )
        text = f"{start} {cost} {end}" if loss else "No bank loses capital by selling bonds."
        writing.findings.append(PublicText(text, f"{start} {end}" if _is_telling(writing, worst) else None))
        writing.method += [_METHOD] * bool(results.cash_flows)
    else:
        losses = {"Sold below book": {name: it.banks()["sale_loss"] for name, it in results.cash_flows.items()}}
        losses["Fall in prices"] = {name: it.banks["loss"] for name, it in results.sales.items()}
        for cause, found in losses.items():
            columns: list[Figures] = [(Column(scenario_name(name), Format.AMOUNT), it) for name, it in found.items()]
            blocks += [bank_table(columns, f"Loss: {cause.lower()}")] if columns else []
    writing.method += [_FIRE_SALES] * bool(results.sales)
    if blocks:
        writing.add_sheet("Cost to capital", "Losses on bonds sold to meet a run", [*blocks, *_markets(writing)])
