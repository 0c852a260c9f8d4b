"""Pieces that the sheets of every test on the register of banks use."""

from collections.abc import Iterable, Sequence

import numpy as np

from xlrisk.exercises.wording import counted, percent
from xlrisk.models.arrays import SYSTEM, Flags, Floats, ratio, sums
from xlrisk.models.sensitivity import Position
from xlrisk.report.content import Block, Chart, Column, Paragraph, Row, Table, Value
from xlrisk.report.public import Public, PublicText
from xlrisk.topics.banks.analysis.results import BankResults

# A column, its values for the banks and the system, and which of them are breaches
Figures = tuple[Column, Sequence[Value], Sequence[bool]]


def scope(results: BankResults, amounts: bool = False) -> str:
    """A sheet's subtitle: which banks, when, and in what unit."""
    given = results.assumptions
    parts = [counted(len(results.system.banks.names), "bank")]
    parts += [f"data as of {given.as_of}"] if given.as_of else []
    parts += [f"minimum CAR {percent(given.minimum)}"]
    parts += [f"amounts in {given.unit or 'the unit of the input'}"] if amounts else []
    return " · ".join(parts)


def public(results: BankResults) -> Public:
    """The mark of a table on the whole system and its peer groups."""
    sizes = {name: int(members.sum()) for name, members in results.groups.items()}
    return Public(len(results.system.banks.names), sizes)


def breach_note(results: BankResults) -> str:
    return (
        f"Bold on red: the capital adequacy ratio (CAR) is below the minimum of {percent(results.assumptions.minimum)}."
    )


def car_chart(results: BankResults, title: str, table: Table, series: Sequence[int]) -> Chart:
    minimum = results.system.rules.minimum
    return Chart(title, f"CAR; bars start at the minimum of {percent(minimum)}", "bar", table, series, minimum)


def below_minimum(results: BankResults, position: Position) -> Flags:
    """For a group this judges its ratio, whereas its shortfall is above zero if any member's is."""
    return position.is_below


def asset_share(results: BankResults, chosen: Flags) -> float | None:
    assets = results.system.total_assets
    return None if assets is None else float(ratio(*sums(assets, [chosen, np.ones_like(chosen)])))


def of_gdp(results: BankResults, need: float) -> list[float]:
    """One more cell if GDP is known, else none."""
    gdp = results.assumptions.gdp
    return [] if gdp is None else [need / gdp]


def marks(breaches: Iterable[bool], first: int = 1) -> set[int]:
    return {column for column, is_breach in enumerate(breaches, start=first) if is_breach}


def not_run(results: BankResults, tests: Sequence[str]) -> list[Block]:
    return [
        Paragraph(PublicText(f"{test}: not run. {results.not_run[test]}", f"{test}: not run."), "alert")
        for test in tests
        if test in results.not_run
    ]


def by_bank(results: BankResults, columns: Sequence[Figures], notes: Sequence[str]) -> Table:
    names = [*results.system.banks.names, SYSTEM]
    rows = [
        Row(
            [name, *(values[at] for _, values, _ in columns)],
            "total" if at == len(names) - 1 else "plain",
            marks(breaches[at] for _, _, breaches in columns),
        )
        for at, name in enumerate(names)
    ]
    return Table([Column("Bank"), *(column for column, _, _ in columns)], rows, notes=notes)


def figures(column: Column, values: Floats, breaches: Flags | None = None) -> Figures:
    return (column, values.tolist(), (np.zeros(len(values), dtype=bool) if breaches is None else breaches).tolist())


def car_figures(results: BankResults, column: Column, position: Position) -> Figures:
    levels = (position, position.system())
    breaches = np.concatenate([below_minimum(results, level) for level in levels])
    return figures(column, np.concatenate([level.car for level in levels]), breaches)


def is_short(blocks: Sequence[Block]) -> bool:
    """Whether these stay readable when shrunk to one page."""
    return sum(len(block.rows) for block in blocks if isinstance(block, Table)) <= 45
