"""The sheets on the system and its peer groups, after Tables 2, 5 and 6 of Maino and Tintchev (2012)."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from xlrisk.exercises.wording import counted, percent
from xlrisk.models.arrays import SYSTEM, Flags
from xlrisk.models.sensitivity import DepositRun, Position, ZScores, by_band
from xlrisk.report.content import Block, Chart, Column, Paragraph, Row, Sheet, Table, Value
from xlrisk.report.formats import Format
from xlrisk.report.public import Figure, Own, Sum
from xlrisk.topics.banks import report as parts
from xlrisk.topics.banks.analysis.results import SOLVENCY
from xlrisk.topics.banks.inputs.interbank import ESTIMATED
from xlrisk.topics.sensitivity.analysis.results import CONTAGION, DEPOSIT_RUN, Z_SCORES, SensitivityResults
from xlrisk.topics.sensitivity.report import run_figures

_Z_DATES = 12


def _by_test(
    results: SensitivityResults,
    columns: Sequence[Column],
    figures: Callable[[Position], tuple[list[Value], set[int]]],
    notes: Sequence[str],
) -> Table:
    """A row for each test under its headings, with numbered footnotes."""
    rows, footnotes, section, heading = [], [], "", ""
    for outcome in results.outcomes:
        if outcome.section != section:
            rows.append(Row([outcome.section], "section"))
        if outcome.heading != heading:
            rows.append(Row([outcome.heading], "heading"))
        section, heading = outcome.section, outcome.heading
        if outcome.note and outcome.note not in footnotes:
            footnotes.append(outcome.note)
        mark = f"{footnotes.index(outcome.note) + 1}/" if outcome.note else None
        values, marked = figures(outcome.position)
        rows.append(Row([outcome.label, *values, mark], marked=marked))
    numbered = [f"{at}/ " + note for at, note in enumerate(footnotes, 1)]
    columns = [Column("Test"), *columns, Column("Note")]
    return Table(columns, rows, notes=[*filter(None, notes), *numbered], public=parts.public(results))


def _peers(pool: str) -> str:
    return "" if pool == SYSTEM else pool


def _pool_headers(results: SensitivityResults) -> list[tuple[str, str]]:
    """Each with its peer group."""
    return [(f"{name} ({counted(int(members.sum()), 'bank')})", _peers(name)) for name, members in results.pools]


def capital(results: SensitivityResults) -> Sheet:
    title = "Summary stress test results"
    if not results.system.has_capital:
        return parts.without_results(results, "Capital", title)
    ratios = [parts.RATIOS[name] for name in results.reported.position.terms]
    columns = [Column(ratio, Format.PERCENT, *pool) for pool in _pool_headers(results) for ratio in ratios]

    def figures(position: Position) -> tuple[list[Value], set[int]]:
        values: list[Value] = []
        marked = set()
        for name, members in results.pools:
            pool = position.grouped({name: members})
            marked |= parts.marks((need[0] > 0 for need in pool.needs().values()), first=len(values) + 1)
            values += [parts.pooled_ratio(results, position, ratio, members) for ratio in position.terms]
        return values, marked

    own = "Bold on red: the ratio is below its minimum, which for a group is the weighted mean of its banks'."
    breach = parts.breach_note(results) if parts.has_one_hurdle(results) else own
    notes = [
        Own("{} A group's ratio is its capital over its risk-weighted assets.", breach),
        results.group_note,
    ]
    return Sheet("Capital", title, parts.scope(results), [_by_test(results, columns, figures, notes)])


def distribution(results: SensitivityResults) -> Sheet:
    system, minimum, title = results.system, results.system.rules.minimum, "Distribution of stress test results"
    if not system.has_capital:
        return parts.without_results(results, "Distribution", title)
    bounds, has_assets = [results.assumptions.lower_band, minimum], system.total_assets is not None
    bands = by_band(system.baseline.capital, system.baseline.rwa, None, bounds, minimum)["band"]
    columns = [Column(band, Format.COUNT, "Number of banks, by CAR") for band in bands]
    # Two tests' shares may differ by one bank's, and a bank's size is as good as its name.
    columns += [Column(band, Format.PERCENT, "Share of assets, by CAR", private=True) for band in bands if has_assets]
    columns += [Column("Amount", Format.AMOUNT, "Recapitalisation need")]
    columns += [Column("In % of GDP", Format.FINE_PERCENT, "Recapitalisation need") for _ in parts.of_gdp(results, 0)]
    has_buffer = system.baseline.buffer_shortfall is not None
    columns += [Column("Banks in their buffer", Format.COUNT)] * has_buffer
    has_own = not parts.has_one_hurdle(results)  # the bands then do not show who falls short
    columns += [Column("Banks below their own minimum", Format.COUNT)] * has_own

    def figures(position: Position) -> tuple[list[Value], set[int]]:
        frame = by_band(position.capital, position.rwa, system.total_assets, bounds, minimum, position.shortfall)
        return [
            *frame["banks"],
            *(frame["asset_share"] if has_assets else []),
            *parts.capital_needed(results, position),
            *[int(position.is_in_buffer.sum())] * has_buffer,
            *[int((position.shortfall > 0).sum())] * has_own,
        ], set()

    target = "all of its own minimums" if has_own else f"a CAR of {percent(minimum)}"
    note = f"The recapitalisation need brings every bank back to {target}; one bank's excess does not offset "
    note += "another's need." + " A bank in its buffer meets its minimums, and has no need." * has_buffer
    return Sheet(
        "Distribution",
        title,
        parts.scope(results, amounts=True),
        [_by_test(results, columns, figures, [note])],
    )


def _run_blocks(results: SensitivityResults, run: DepositRun) -> list[Block]:
    given = results.assumptions
    pools = [members for _, members in results.pools]

    def row(label: str, figure: Callable[[DepositRun, int, Flags], Figure], day: int) -> Row:
        return Row([label, *(figure(run, day, members) for members in pools)])

    rows, last = [], len(run.deposits) - 1
    for heading, day in (("Initial position", 0), ("After the deposit run", last)):
        rows.append(Row([heading], "heading"))
        if results.system.total_assets is not None:
            rows.append(row("Liquid assets to total assets", run_figures.liquid_to_assets, day))
        rows.append(row("Liquid assets to deposits", run_figures.liquid_to_deposits, day))
    short = [int((run.shortfall[last, members] > 0).sum()) for members in pools]
    rows.append(Row(["Banks in need of assistance", *short], format=Format.COUNT))
    rows.append(replace(row("Assistance needed", run_figures.assistance, last), format=Format.AMOUNT))
    note = (
        f"{percent(given.run_outflow)} of deposits leave over {counted(given.run_days, 'day')}, the same share "
        "of those "
        f"remaining each day. Banks can use {percent(given.run_available)} of their liquid assets, and do not lend "
        "to each other."
    )
    position = Table(
        [Column("Measure"), *(Column(header, Format.PERCENT, peers=peers) for header, peers in _pool_headers(results))],
        rows,
        "Liquidity",
        [note],
        parts.public(results),
    )
    days = Table(
        [Column("Day"), *(Column(name, Format.PERCENT, peers=_peers(name)) for name, _ in results.pools)],
        [row(f"Day {day}", run_figures.liquid_to_deposits, day) for day in range(len(run.deposits))],
        "Liquid assets to deposits, day by day",
        public=parts.public(results),
    )
    return [
        position,
        days,
        Chart("Liquidity during the deposit run", "Liquid assets / deposits", "line", days, range(1, len(pools) + 1)),
    ]


def _z_blocks(results: SensitivityResults, by_bank: ZScores, scores: ZScores) -> list[Block]:
    if np.isnan(scores.z_score).all():
        return [
            Paragraph(
                'Z-scores of the system and its groups need "total_assets" in the history, and a full window.', "alert"
            )
        ]
    step = -(-len(scores.dates) // _Z_DATES)
    shown = range(len(scores.dates) - 1, -1, -step)[::-1]
    note = Own(
        "Z = (ROA + capital / assets) / standard deviation of ROA, over {} years. A lower score means a higher risk of "
        "default. Each group is treated as one bank.",
        f"{results.assumptions.z_window:g}",
    )
    system, pools = results.system, dict(results.pools)
    sizes = np.ones(len(system.names)) if system.total_assets is None else system.total_assets

    def row(at: int) -> Row:
        """Each score rests on the banks that have a full window then, by their size today."""
        known = np.isin(system.names, np.array(by_bank.names)[np.isfinite(by_bank.roa_volatility[at])])
        behind = (Sum(system.names, sizes * known, members=known & pools[name]) for name in scores.names)
        return Row([scores.dates[at], *map(Figure, scores.z_score[at], behind)])

    table = Table(
        [Column("Date"), *(Column(name, Format.DECIMAL, peers=_peers(name)) for name in scores.names)],
        list(map(row, shown)),
        "Z-score index",
        [note],
        parts.public(results),
    )
    return (
        [table, Chart("Z-scores over time", "Z-score", "line", table, range(1, len(scores.names) + 1))]
        if len(shown) > 1
        else [table]
    )


def liquidity(results: SensitivityResults) -> Sheet:
    blocks = _run_blocks(results, results.run) if results.run else []
    blocks += _z_blocks(results, *results.z) if results.z else []
    blocks += parts.not_run(results, [DEPOSIT_RUN, Z_SCORES])
    title = "Liquidity and Z-score results" if results.z else "Liquidity in a deposit run"
    return Sheet("Liquidity", title, parts.scope(results, amounts=True), blocks)


def contagion(results: SensitivityResults) -> Sheet:
    blocks = parts.not_run(results, [SOLVENCY, CONTAGION])
    if result := results.contagion:
        blocks += [Paragraph(ESTIMATED, "alert")] * results.system.claims.is_estimated
        headers = ["Banks failing", "Loss so far", "CAR before", "CAR after", Own("Capital needed")]
        formats = [Format.COUNT, Format.AMOUNT, Format.PERCENT, Format.PERCENT, Format.AMOUNT]

        def row(label: str, count: float, before: Position, after: Position, at: int = 0) -> Row:
            breaches = (parts.below_minimum(results, position)[at] for position in (before, after))
            values = [count, after.capital_loss[at], before.car[at], after.car[at], after.shortfall[at]]
            return Row([label, *values], "total" if label == SYSTEM else "plain", parts.marks(breaches, first=3))

        systems = [position.system() for position in result.positions]
        rounds = [
            row(
                f"Round {number}" if number else "First failures",
                int((result.failure_round == number).sum()),
                systems[max(number - 1, 0)],
                after,
            )
            for number, after in enumerate(systems)
        ]
        banks = [
            row(name, result.failure_round[at], result.positions[0], result.final, at)
            for at, name in enumerate(result.final.names)
        ]
        given = results.assumptions
        note = (
            f"Creditors lose {percent(given.interbank_lgd)} of their net claims on each failed bank. A bank fails "
            "when its "
            f"CAR is below {percent(given.failure_threshold)}. Round 0 marks the first failures, and a blank a "
            "survivor."
        )
        blocks += [
            Table([Column("Round"), *map(Column, headers, formats)], rounds, "The system, round by round"),
            Table(
                [Column("Bank"), *map(Column, ["Fails in round", "Loss", *headers[2:]], formats)],
                [*banks, row(SYSTEM, np.nan, systems[0], systems[-1])],
                "Bank by bank",
                [note, parts.breach_note(results)],
            ),
        ]
    return Sheet("Contagion", "Interbank contagion", parts.scope(results, amounts=True), blocks)
