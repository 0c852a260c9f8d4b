"""This report beside the last."""

from xlrisk.errors import listing
from xlrisk.exercises.wording import counted
from xlrisk.models.arrays import SYSTEM
from xlrisk.report.content import Block, Column, Paragraph, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.public import Advice
from xlrisk.topics.assessment.analysis.comparison import Comparison
from xlrisk.topics.assessment.analysis.standings import Standings
from xlrisk.topics.assessment.inputs import record
from xlrisk.topics.assessment.inputs.given import PREVIOUS

_STEPS = ("Last", "Now", "Change")
_NOTE = (
    "A change in a percentage is in points. Orange: worse than in the last report. Blue: better. Changed assumptions, "
    "other banks and simulation error all show as changes too."
)


def finding(comparison: Comparison) -> str:
    pairs, banks = comparison.pairs, comparison.banks
    if not any(pair.heat(bank) for pair in pairs for bank in (*banks, SYSTEM)):
        return "No figure that is also in the last report has changed."
    ranked = [pair for pair in pairs if pair.now.measure.question]
    heats = [pair.heat(bank) for pair in ranked for bank in banks]
    counts = {bank: comparison.flags(bank) for bank in banks}
    risen = sorted((bank for bank in banks if counts[bank][1] > counts[bank][0]), key=lambda it: _fall(counts[it]))
    more = listing((f"{bank} (from {counts[bank][0]} to {counts[bank][1]})" for bank in risen), 3)
    return (
        f"Since the last report, the banks' ranked figures are worse in {counted(heats.count('warm'), 'case')} and "
        f"better in {heats.count('cool'):,}. "
        + (f"Flags have risen for {more}." if risen else "No bank has more flags.")
    )


def _fall(counts: tuple[int, int]) -> int:
    return counts[0] - counts[1]


def _overview(comparison: Comparison) -> list[Block]:
    rows = []
    for pair in comparison.pairs:
        heats = [pair.heat(bank) for bank in comparison.banks]
        compared = sum(all(bank in each.values for each in pair.both) for bank in comparison.banks)
        moved = (f"{heats.count(heat):,} of {compared:,}" for heat in ("warm", "cool"))
        heat = {3: found} if (found := pair.heat(SYSTEM)) else {}
        rows.append(Row([pair.now.header, *pair.cells(SYSTEM), *moved], format=pair.now.format, heat=heat))
    columns = [Column("Measure"), *(Column(step, Format.DECIMAL, SYSTEM) for step in _STEPS)]
    columns += [Column(way, Format.COUNT, "Banks") for way in ("Worse", "Better")]
    counts = sorted(((bank, comparison.flags(bank)) for bank in comparison.banks), key=lambda it: _fall(it[1]))
    by_bank = [
        Row([bank, last, now, now - last], heat={3: "warm" if now > last else "cool"} if now != last else {})
        for bank, (last, now) in counts
    ]
    keep = Advice(
        f"In a workbook, each run is compared with the one before it. To keep comparing with one report, rename its "
        f"sheet {record.NAME} to {PREVIOUS}."
    )
    return [
        Paragraph(finding(comparison)),
        Paragraph(f"The last report: {comparison.scope}. {keep}", "note"),
        *(Paragraph(note, "alert") for note in comparison.notes),
        Table(columns, rows, "By measure", [_NOTE, "A blank: the measure has no figure for the system."]),
        Table(
            [Column("Bank"), *(Column(step, Format.COUNT) for step in _STEPS)],
            by_bank,
            "Flags by bank",
            [
                "Each measure ranks only the banks that have it in both reports, so flags may differ from the heat "
                "map's."
            ],
        ),
    ]


def _by_bank(comparison: Comparison) -> list[Block]:
    pairs = comparison.pairs
    columns = [Column(step, pair.now.format, pair.now.header) for pair in pairs for step in _STEPS]
    rows = [
        Row(
            [bank, *(cell for pair in pairs for cell in pair.cells(bank))],
            "total" if bank == SYSTEM else "plain",
            heat={3 * at: heat for at, pair in enumerate(pairs, 1) if (heat := pair.heat(bank))},
        )
        for bank in (*comparison.banks, SYSTEM)
    ]
    return [Table([Column("Bank"), *columns], rows, notes=[_NOTE])]


def sheets(standings: Standings, comparison: Comparison | str) -> list[Sheet]:
    overview: list[Block]
    by_bank: list[Block]
    if isinstance(comparison, str):
        overview = by_bank = [Paragraph(f"Not compared. {comparison}", "alert", is_gap=True)]
    else:
        overview, by_bank = _overview(comparison), _by_bank(comparison)
    is_long = not isinstance(comparison, str)
    return [
        Sheet(
            "Since last report",
            "This report beside the last",
            standings.scope,
            overview,
            one_page=standings.fits_a_page,
        ),
        Sheet("Changes by bank", "Each bank beside the last report", standings.scope, by_bank, is_long, is_long),
    ]
