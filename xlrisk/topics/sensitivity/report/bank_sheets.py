"""The sheets with a row for each bank."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from xlrisk.exercises.wording import percent
from xlrisk.models.arrays import Floats
from xlrisk.models.sensitivity import Position
from xlrisk.models.sensitivity.reverse import ALREADY_BELOW, REACHED
from xlrisk.report.content import Block, Column, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.topics.banks import report as parts
from xlrisk.topics.banks.analysis.results import CREDIT, SOLVENCY, Outcome
from xlrisk.topics.sensitivity.analysis.results import DEPOSIT_RUN, Z_SCORES, SensitivityResults

_WEAKEST = 12


def _by_test(
    results: SensitivityResults,
    outcomes: Sequence[Outcome],
    kind: Format,
    measure: Callable[[Position], Floats],
    note: str,
) -> Table:
    figures = []
    for outcome in outcomes:
        levels = (outcome.position, outcome.position.system())
        breaches = np.concatenate([parts.below_minimum(results, level) for level in levels])
        figures.append(parts.figures(Column(outcome.label, kind), np.concatenate(list(map(measure, levels))), breaches))
    return parts.by_bank(results, figures, [f"{parts.breach_note(results)} {note}"])


def capital_ratios(results: SensitivityResults) -> Sheet:
    name, title = "CAR by bank", "Capital adequacy ratio by bank"
    if not results.system.has_capital:
        return parts.without_results(results, name, title)
    note = "The notes on the sheet Capital describe each test."
    tables = [_by_test(results, results.outcomes, Format.PERCENT, lambda position: position.car, note)]
    for ratio, levels in results.reported.position.minimums().items():
        if ratio in ("cet1_ratio", "leverage_ratio") or (ratio == "tier1_ratio" and not np.isnan(levels).all()):
            figures = [
                parts.ratio_figures(Column(it.label, Format.PERCENT), it.position, ratio) for it in results.outcomes
            ]
            table = parts.by_bank(results, figures, ["Bold on red: below the minimum for this ratio."])
            tables.append(replace(table, title=parts.RATIOS[ratio]))
    return Sheet(name, title, parts.scope(results), tables, landscape=True, long=True)


def losses(results: SensitivityResults) -> Sheet:
    name, title = "Losses by bank", "Capital loss by bank"
    if not results.tests:
        return parts.without_results(results, name, title)
    note = "Each test's loss comes on top of the correction for under-provisioning. A negative loss is a gain."
    table = _by_test(results, results.outcomes[1:], Format.AMOUNT, lambda position: position.capital_loss, note)
    return Sheet(name, title, parts.scope(results, amounts=True), [table], landscape=True, long=True)


def needs(results: SensitivityResults) -> Sheet:
    name, title = "Needs by bank", "Recapitalisation need by bank"
    if not results.system.has_capital:
        return parts.without_results(results, name, title)
    note = "The need is the capital that restores the minimum; the system's is the sum of the banks'."
    tables = [_by_test(results, results.outcomes, Format.AMOUNT, lambda position: position.shortfall, note)]
    further = [(it.label, gap) for it in results.outcomes if (gap := it.position.buffer_shortfall) is not None]
    if further:
        figures = [parts.figures(Column(label, Format.AMOUNT), np.append(gap, gap.sum())) for label, gap in further]
        table = parts.by_bank(results, figures, ["This comes on top of the need above, and is no shortfall."])
        tables.append(replace(table, title="Capital lacking in the buffer"))
    return Sheet(name, title, parts.scope(results, amounts=True), tables, landscape=True, long=True)


def weakest(results: SensitivityResults) -> Sheet:
    title = "The banks with the lowest stressed CAR"
    if not results.tests:
        return parts.without_results(results, "Weakest banks", title)
    start = results.adjusted.position
    corrected = " The CAR before shocks is corrected for under-provisioning." * (
        results.adjusted is not results.reported
    )
    cars = np.array([test.position.ranking_car for test in results.tests])
    breaches = np.array([test.position.shortfall > 0 for test in results.tests])
    rows = []
    for _, name, at in sorted(zip(cars.min(axis=0), start.names, range(len(start.names)), strict=True))[:_WEAKEST]:
        worst = results.tests[int(cars[:, at].argmin())]
        values = [start.car[at], worst.position.car[at], int(breaches[:, at].sum()), worst.label]
        rows.append(
            Row([name, *values], marked=parts.marks([start.shortfall[at] > 0, worst.position.shortfall[at] > 0]))
        )
    columns = [
        Column("Bank"),
        *(Column(header, Format.PERCENT) for header in ("CAR before shocks", "CAR in its worst test")),
    ]
    columns += [Column("Tests failed", Format.COUNT), Column("Worst test")]
    table = Table(
        columns,
        rows,
        notes=[f"{parts.breach_note(results)}{corrected}"],
    )
    chart = parts.car_chart(results, "The weakest banks, before shocks and in their worst test", table, [1, 2])
    return Sheet("Weakest banks", title, parts.scope(results), [table, chart], one_page=True)


def liquidity(results: SensitivityResults) -> Sheet:
    figures, notes = [], []
    if run := results.run:
        levels = (run, run.system())
        balance = np.hstack([level.usable - level.shortfall for level in levels])
        ratios = np.hstack([level.liquid_to_deposits for level in levels])
        figures += [
            parts.figures(Column(header, Format.PERCENT, "Liquid assets to deposits"), ratios[day])
            for header, day in (("Before", 0), ("After", -1))
        ]
        figures += [
            parts.figures(Column(f"Day {day}", Format.AMOUNT, "Usable liquid assets less withdrawals"), row, row < 0)
            for day, row in enumerate(balance)
        ]
        need = np.hstack([level.shortfall[-1] for level in levels])
        figures.append(parts.figures(Column("Assistance needed", Format.AMOUNT), need, need > 0))
        notes.append(
            "Bold on red: withdrawals exceed the usable liquid assets. The system's need is the sum of the banks'."
        )
    if results.z:
        by_bank, pools = results.z
        latest = dict(zip(by_bank.names, by_bank.z_score[-1], strict=True))
        scores = np.array([*(latest.get(name, np.nan) for name in results.system.names), pools.z_score[-1, 0]])
        figures.append(parts.figures(Column(pools.dates[-1], Format.DECIMAL, "Z-score"), scores))
    blocks: list[Block] = [parts.by_bank(results, figures, notes)] if figures else []
    blocks += parts.not_run(results, [DEPOSIT_RUN, Z_SCORES])
    return Sheet(
        "Liquidity by bank",
        "Deposit run and Z-score by bank" if results.z else "Deposit run by bank",
        parts.scope(results, amounts=True),
        blocks,
        landscape=True,
        long=True,
    )


_REVERSE_HEADERS = {
    "npl": "Rise in NPLs",
    "downgrade": "Performing loans downgraded",
    "borrowers": "Largest borrowers defaulting",
    "sector": "Loss on {}",
    "fx": "Change in price of foreign currency",
    "rates": "Change in interest rates",
}
_REVERSE_FORMATS = {"npl": Format.RISE, "borrowers": Format.COUNT}


def reverse_tests(results: SensitivityResults) -> Sheet:
    figures: list[parts.Figures] = []
    for (shock, sector), points in results.reverse.items():
        column = Column(_REVERSE_HEADERS[shock].format(sector), _REVERSE_FORMATS.get(shock, Format.PERCENT))
        words = {REACHED: None, ALREADY_BELOW: "below"}
        values = [
            words.get(status, "none") or size for size, status in zip(points.size.tolist(), points.status, strict=True)
        ]
        figures.append((column, values, [status == ALREADY_BELOW for status in points.status]))
    if run := results.run:
        outflows = np.append(run.breaking_outflow, run.system().breaking_outflow).tolist()
        values = ["none" if np.isnan(outflow) else outflow for outflow in outflows]
        figures.append((Column("Deposit outflow", Format.PERCENT), values, [False] * len(values)))
    limit = "a ratio reaches its minimum"
    if results.system.has_capital and parts.has_one_hurdle(results):
        limit = f"the CAR reaches {percent(results.system.rules.minimum)}"
    notes = [
        f"Each figure is the size of that shock alone at which {limit}, after the correction for under-provisioning. "
        "The deposit outflow is the one that uses up the usable liquid assets.",
        '"below": under the minimum before any shock. "none": no size does it, up to all performing loans, all listed '
        "borrowers, all deposits, a change from −100% to +1,000% in foreign currency, or 99 points in interest rates.",
        "The system's figures pool all banks' capital and liquidity, so single banks give way sooner.",
    ]
    return Sheet(
        "Reverse tests",
        "The shock that takes each bank to its limit",
        parts.scope(results),
        [*[parts.by_bank(results, figures, notes)] * bool(figures), *parts.not_run(results, [SOLVENCY, CREDIT])],
        landscape=True,
        long=True,
    )
