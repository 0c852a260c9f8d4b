"""The assessment's findings, and what it rests on."""

from collections.abc import Iterator, Sequence

from xlrisk.errors import listing
from xlrisk.exercises import caveats
from xlrisk.exercises.assumptions import COLUMNS
from xlrisk.exercises.wording import counted, percent
from xlrisk.report.content import Block, Column, Paragraph, Report, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.measures import Question
from xlrisk.topics.assessment.analysis.comparison import Comparison
from xlrisk.topics.assessment.analysis.standings import Ranking, Standings, covering, flags
from xlrisk.topics.assessment.inputs.given import AssessmentAssumptions
from xlrisk.topics.assessment.report import changes, scenarios

TITLE = "Full assessment"
_NOTES = "Assessment notes"
_MOST_NAMED, _MOST_LISTED = 3, 8


def _leaders(standings: Standings, rankings: Sequence[Ranking], topic: str) -> str:
    flagged = [bank for bank in standings.worst_first(rankings) if flags(rankings, bank)]
    if not flagged:
        return f"No bank stands out on {topic}."
    fewest = flags(rankings, flagged[:_MOST_NAMED][-1])  # a bank that ties with the last one named is not dropped
    most = [bank for bank in flagged if flags(rankings, bank) >= fewest]
    named = listing(f"{bank} ({flags(rankings, bank)} of {len(covering(rankings, bank))})" for bank in most)
    return f"On {topic}, the measures most often flag {named}."


def _across_methods(standings: Standings) -> Iterator[str]:
    yield (
        f"The assessment ranks {counted(len(standings.banks), 'bank')} by {counted(len(standings.ranked), 'measure')}. "
        f"A measure flags the worst {percent(standings.share)} of the banks that it covers."
    )
    asked = {question: rankings for question in Question if (rankings := standings.on(question))}
    yield from (_leaders(standings, rankings, question.value.lower()) for question, rankings in asked.items())
    if len(asked) == len(Question):
        both = [
            bank for bank in standings.worst_first(standings.ranked) if all(flags(it, bank) for it in asked.values())
        ]
        yield f"Flagged at least once on both counts: {listing(both) or 'no bank'}."
    if found := standings.disagreements:
        first, count = found[0], len({each.bank for each in found})
        yield (
            f"The measures disagree on {counted(count, 'bank')}. For example, {first.bank} is among the worst by "
            f"{first.worst[0].standing(first.bank)} and among the best by {first.best[0].standing(first.bank)}."
        )
    elif any(len(rankings) > 1 for rankings in asked.values()):
        yield "No flagged bank is among the best by another measure of the same kind."


def findings(standings: Standings, comparison: Comparison | str) -> list[str]:
    found = list(_across_methods(standings)) if standings.ranked else ["No method gave figures by bank."]
    found += [scenarios.finding(standings.with_scenarios)] if standings.with_scenarios else []
    return found + ([] if isinstance(comparison, str) else [changes.finding(comparison)])


def _most_flagged(standings: Standings) -> list[Block]:
    banks = [bank for bank in standings.worst_first(standings.ranked)[:_MOST_LISTED] if flags(standings.ranked, bank)]
    columns, rows = [Column("Bank")], []
    for question in Question:
        columns += [Column(header, Format.COUNT, question.value) for header in ("Flags", "Out of")]
    for bank in banks:
        own = [covering(standings.on(question), bank) for question in Question]
        rows.append(Row([bank, *(count for each in own for count in (flags(each, bank), len(each)))]))
    return [Table(columns, rows, "The banks flagged most often")] if rows else []


def _by_title(not_run: Sequence[str]) -> dict[str, str]:
    return {title: reason for title, _, reason in (line.partition(": ") for line in not_run)}


def sheet(standings: Standings, found: Sequence[str], reports: Sequence[Report], alerts: Sequence[Block]) -> Sheet:
    blocks: list[Block] = [*map(Paragraph, found), *alerts, *_most_flagged(standings)]
    for report in reports:
        gaps = f" Its notes list {counted(len(report.not_run), 'test')} not run." * bool(report.not_run)
        more = f"More is on the sheet {report.sheets[0].name}.{gaps}"
        blocks += [Paragraph(report.title, "heading"), *map(Paragraph, report.headline[:1]), Paragraph(more, "note")]
    return Sheet("Assessment summary", TITLE, standings.scope, blocks, one_page=True)


def pointers(not_run: Sequence[str], warnings: Sequence[str]) -> list[Block]:
    return caveats.pointers(_by_title(not_run), warnings, _NOTES)


def notes(standings: Standings, given: AssessmentAssumptions, not_run: Sequence[str], warnings: Sequence[str]) -> Sheet:
    blocks = caveats.in_full(_by_title(not_run), warnings)
    if not not_run:
        blocks[1] = Paragraph("Every exercise was run. Each one's own notes list any test that lacked data.")
    rows = []
    for source in standings.figures:
        rows += [Row([source.method], "section")] * bool(source.measures)
        for each in (each for each in standings.every if each.source is source and each.measure.question):
            worst = "lowest" if each.measure.low_is_bad else "highest"
            rows.append(Row([each.header, len(each.values), worst, each.measure.meaning]))
    columns = [Column("Measure"), Column("Banks", Format.COUNT), Column("Worst is"), Column("Meaning")]
    note = (
        "Each measure ranks the banks that have it, so ranks among few banks say less. Several measures share their "
        "data, so flags are not independent votes. Simulated figures that are close may swap ranks with another seed."
    )
    blocks += [Table(columns, rows, "The measures", [note]), Table(COLUMNS, given.report_rows(), "Assumptions used")]
    return Sheet(_NOTES, "Exercises not run, warnings and measures", standings.scope, [*blocks, caveats.VALUES_ONLY])
