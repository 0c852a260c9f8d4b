"""Pieces that the sheets of every test on the register of banks use."""

from collections.abc import Iterable, Sequence

import numpy as np

from xlrisk.errors import listing
from xlrisk.exercises.wording import counted, percent
from xlrisk.models.arrays import SYSTEM, Flags, Floats, ratio, sums
from xlrisk.models.sensitivity import Position
from xlrisk.report.content import Block, Chart, Column, Paragraph, Row, Sheet, Table, Value
from xlrisk.report.public import REPORTED, START, STRESSED, Figure, Own, Public, PublicText, Sum, joined
from xlrisk.topics.banks.analysis.results import CREDIT, SOLVENCY, BankResults

# A column, its values for the banks and the system, and which of them are breaches
Figures = tuple[Column, Sequence[Value], Sequence[bool]]


RATIOS = {"car": "CAR", "tier1_ratio": "Tier 1 ratio", "cet1_ratio": "CET1 ratio", "leverage_ratio": "Leverage ratio"}


def in_a_sentence(ratio: str) -> str:
    return RATIOS[ratio].replace("Leverage", "leverage")


def has_one_hurdle(results: BankResults) -> bool:
    """Whether the assumption `minimum`, on the CAR, is all that any bank must meet."""
    levels = results.reported.position.minimums()
    return bool((levels.pop("car") == results.assumptions.minimum).all() and np.isnan(list(levels.values())).all())


def span(levels: Floats) -> str:
    """'4.5% to 6%', or nothing if no bank has this hurdle. Its ends are single banks', so they are not published."""
    given = levels[~np.isnan(levels)]
    text = " to ".join(dict.fromkeys(map(percent, (given.min(), given.max())))) if len(given) else ""
    return PublicText(text, "set by bank") if text and not (levels == given[0]).all() else text


def hurdles(results: BankResults) -> str:
    """'CAR 8% and CET1 ratio set by bank', as it stands in subtitles and findings that are published."""
    spans = {name: span(levels) for name, levels in results.reported.position.minimums().items()}
    texts = {name: text.instead if isinstance(text, PublicText) else text for name, text in spans.items() if text}
    return listing(f"{in_a_sentence(name)} {text}" for name, text in texts.items())


def the_minimum(results: BankResults) -> str:
    """What a bank may be below."""
    if has_one_hurdle(results):
        return f"the minimum of {percent(results.assumptions.minimum)}"
    return f"a minimum ({hurdles(results)})"


def caveats(results: BankResults) -> list[str]:
    """What must be said where these figures stand beside those of other methods."""
    return [f"{counted(results.left_out, 'bank')} left out"] * bool(results.left_out) + results.stand_ins


def scope(results: BankResults, amounts: bool = False) -> str:
    """A sheet's subtitle: which banks, when, and in what unit."""
    given = results.assumptions
    parts = [counted(len(results.system.names), "bank"), *results.stand_ins]
    parts += [f"data as of {given.as_of}"] if given.as_of else []
    parts += [f"minimum {hurdles(results)}"] if results.system.has_capital else []
    parts += [f"amounts in {given.unit or 'the unit of the input'}"] if amounts else []
    return joined(parts, " · ")


def public(results: BankResults, on: Sequence[Sum] | None = None) -> Public:
    """The mark of a table on the whole system and its peer groups."""
    return Public(len(results.system.names), on)


def _stage(results: BankResults, position: Position) -> int:
    if not results.system.has_capital or position is results.reported.position:
        return REPORTED
    return START if position is results.adjusted.position else STRESSED


def _debtors(results: BankResults, position: Position, members: Flags) -> list[Sum]:
    """A loss by contagion alone, over the loss rate, is what the banks in default owe to these banks."""
    if not (unpaid := results.unpaid.get(position)):
        return []
    whole, own = unpaid[np.ones_like(members).tobytes()], unpaid[members.tobytes()]
    return [Sum(position.names, own, f"debts to {members.tobytes().hex()}", whole=None if own is whole else whole)]


def pooled_ratio(results: BankResults, position: Position, name: str = "car", members: Flags | None = None) -> Figure:
    """One of `RATIOS`, for the system or for these of its banks."""
    terms, chosen = position.terms[name], np.ones(len(position.names), dtype=bool) if members is None else members
    things = ("capital", "leverage_exposure" if name == "leverage_ratio" else "rwa")
    behind = (
        Sum(position.names, *pair, members, _stage(results, position)) for pair in zip(terms, things, strict=True)
    )
    # A loss leaves every tier alike, so one tier's ratio gives total capital too.
    total = Sum(position.names, position.capital, "capital", members, _stage(results, position))
    return Figure(
        ratio(*(sums(term, [chosen]) for term in terms))[0], *behind, total, *_debtors(results, position, chosen)
    )


def capital_needed(results: BankResults, position: Position) -> list[Figure]:
    """The amount, and its share of GDP if that is known. With the CAR, it gives the surplus of the other banks."""
    need, behind = float(position.system().shortfall[0]), []
    if need:
        sides = {"capital needed": position.shortfall, "capital surplus": np.maximum(position.headroom(), 0)}
        behind = [Sum(position.names, amounts, of, stage=_stage(results, position)) for of, amounts in sides.items()]
        behind += pooled_ratio(results, position).sums
    return [Figure(value, *behind) for value in (need, *of_gdp(results, need))]


def breach_note(results: BankResults) -> str:
    if has_one_hurdle(results):
        return Own("Bold on red: the capital adequacy ratio (CAR) is below {}.", the_minimum(results))
    return Own("Bold on red: below one of its minimums, which need not be that of the capital adequacy ratio (CAR).")


def chart_minimum(results: BankResults) -> float:
    """The system's minimum CAR: the banks' own, weighted by risk-weighted assets."""
    return round(float(results.reported.position.system().hurdle("minimum")[0]), 8 if has_one_hurdle(results) else 4)


def car_chart(results: BankResults, title: str, table: Table, series: Sequence[int]) -> Chart:
    minimum, whose = chart_minimum(results), "the" if has_one_hurdle(results) else "the system's"
    return Chart(title, f"CAR; bars start at {whose} minimum of {percent(minimum)}", "bar", table, series, minimum)


def without_results(results: BankResults, name: str, title: str) -> Sheet:
    """In place of a sheet on capital for which there is no data."""
    return Sheet(name, title, scope(results), not_run(results, [SOLVENCY, CREDIT]))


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
        Paragraph(
            PublicText(f"{test}: not run. {results.not_run[test]}", Own("{}: not run.", test)), "alert", is_gap=True
        )
        for test in tests
        if test in results.not_run
    ]


def by_bank(results: BankResults, columns: Sequence[Figures], notes: Sequence[str]) -> Table:
    names = [*results.system.names, SYSTEM]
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


def ratio_figures(column: Column, position: Position, name: str) -> Figures:
    """One of `RATIOS`, marked where it is below its own minimum."""
    levels = (position, position.system())
    breaches = np.concatenate([level.needs()[name] > 0 for level in levels])
    return figures(column, np.concatenate([level.ratios[name] for level in levels]), breaches)


def is_short(blocks: Sequence[Block]) -> bool:
    """Whether these stay readable when shrunk to one page."""
    return sum(len(block.rows) for block in blocks if isinstance(block, Table)) <= 45
