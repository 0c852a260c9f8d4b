"""Scenario beside scenario."""

import math
from collections.abc import Sequence

from xlrisk.exercises.wording import amount, counted, percent
from xlrisk.models.arrays import SYSTEM
from xlrisk.report.content import Block, Chart, Column, Paragraph, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.measures import Figures, Scenario
from xlrisk.topics.assessment.analysis.standings import Standings, shown


def _below(scenario: Scenario) -> int:
    return sum(need > 0 for need in scenario.shortfall.values())


def _need(scenario: Scenario) -> float:
    return math.fsum(scenario.shortfall.values())


def _need_header(source: Figures) -> str:
    return "Capital needed" + (f" ({source.unit})" if source.unit else "")


def _breach_note(source: Figures) -> str:
    usual = f"Bold on red: the capital adequacy ratio (CAR) is below the minimum of {percent(source.minimum)}."
    return source.breach_note or usual


def _with_chart(source: Figures, table: Table) -> list[Block]:
    """An undefined ratio has no bar."""
    whose = "the system's" if source.breach_note else "the"
    axis = f"CAR; bars start at {whose} minimum of {percent(source.minimum)}"
    is_drawn = not any(isinstance(row.values[1], str) for row in table.rows)
    return [
        table,
        *[Chart("The capital adequacy ratio by scenario", axis, "bar", table, [1], source.minimum)] * is_drawn,
    ]


def _are(count: int) -> str:
    return f"{counted(count, 'bank') if count else 'No bank'} {'are' if count > 1 else 'is'}"


def finding(source: Figures) -> str:
    count = source.below_after_a_shock
    return f"{_across(source)} {_are(count)} below it after {'at least one' if count else 'any'} single shock."


def _across(source: Figures) -> str:
    shocks = source.scenarios[1:]
    worst = max(shocks, key=lambda each: (_need(each), -each.system_car))
    if not _need(worst):
        return "The scenarios compared leave every bank at the minimum or above."
    always = sum(all(each.shortfall[bank] > 0 for each in shocks) for bank in worst.shortfall)
    need = f"{amount(_need(worst), source.unit)} for {counted(_below(worst), 'bank')}"
    if len(shocks) == 1:
        return f"The system's worst single shock calls for new capital of {need} to restore the minimum."
    return (
        f'Of {len(shocks)} scenarios compared, "{worst.name}" calls for the most new capital: {need}. '
        f"{_are(always)} below the minimum in every scenario."
    )


def of_bank(standings: Standings, bank: str) -> list[Block]:
    source = standings.with_scenarios
    if source is None or bank not in source.scenarios[0].car:
        return [Paragraph("There are no scenarios for this bank, as it is not in the stress test.", "note")]
    rows = [
        Row(
            [each.name, shown(each.car[bank]), shown(each.system_car), each.shortfall[bank]],
            marked=[1] * (each.shortfall[bank] > 0) + [2] * each.is_system_below,
        )
        for each in source.scenarios
    ]
    columns = [Column("Scenario"), Column("CAR", Format.PERCENT), Column("System CAR", Format.PERCENT)]
    columns.append(Column(_need_header(source), Format.AMOUNT))
    return _with_chart(source, Table(columns, rows, "Capital by scenario", [_breach_note(source)]))


def _by_bank(scenarios: Sequence[Scenario], note: str) -> Table:
    rows = [
        Row(
            [bank, *(shown(each.car[bank]) for each in scenarios)],
            marked=[at for at, each in enumerate(scenarios, 1) if each.shortfall[bank] > 0],
        )
        for bank in scenarios[0].car
    ]
    breaches = [at for at, each in enumerate(scenarios, 1) if each.is_system_below]
    rows.append(Row([SYSTEM, *(shown(each.system_car) for each in scenarios)], "total", breaches))
    columns = [Column("Bank"), *(Column(each.name, Format.PERCENT) for each in scenarios)]
    return Table(columns, rows, "Each bank's CAR", [note])


def _blocks(source: Figures) -> list[Block]:
    start, rows = source.scenarios[0], []
    for each in source.scenarios:
        change = None if each is start else shown(100 * (each.system_car - start.system_car))
        values = [each.name, shown(each.system_car), change, _below(each), _need(each)]
        rows.append(Row(values, marked=[1] * each.is_system_below))
    columns = [Column("Scenario"), Column("System CAR", Format.PERCENT), Column("Change, in points", Format.DECIMAL)]
    columns += [Column("Banks below minimum", Format.COUNT), Column(_need_header(source), Format.AMOUNT)]
    return [
        Paragraph(finding(source)),
        *_with_chart(source, Table(columns, rows, "The system")),
        _by_bank(source.scenarios, _breach_note(source)),
        Paragraph("The scenarios", "heading"),
        *(Paragraph(f"{each.name}. {each.meaning}", "note") for each in source.scenarios),
    ]


def sheet(standings: Standings) -> Sheet:
    lacking = Paragraph(
        "Not run. The scenarios are those of the stress test, which needs data for a shock.", "alert", is_gap=True
    )
    blocks = _blocks(standings.with_scenarios) if standings.with_scenarios else [lacking]
    return Sheet(
        "Scenarios compared", "Scenario beside scenario", standings.scope, blocks, one_page=standings.fits_a_page
    )
