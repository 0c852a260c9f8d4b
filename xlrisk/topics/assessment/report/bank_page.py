"""One bank under every method."""

import statistics

from xlrisk.errors import listing
from xlrisk.exercises.wording import counted
from xlrisk.report.content import Block, Column, Paragraph, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.measures import Question
from xlrisk.report.public import Advice
from xlrisk.tables.cells import match_name
from xlrisk.topics.assessment.analysis.standings import Standings, covering, shown
from xlrisk.topics.assessment.inputs.given import SETTINGS, AssessmentAssumptions
from xlrisk.topics.assessment.report import scenarios
from xlrisk.topics.assessment.report.heat_map import legend

_NAME = "One bank"


def _verdict(standings: Standings, bank: str, question: Question) -> str:
    rankings, topic = covering(standings.on(question), bank), question.value.lower()
    if not rankings:
        return f"There is no measure of its {topic}."
    flagged = [each.measure.name for each in rankings if each.heat(bank) == "hot"]
    best = [each.measure.name for each in rankings if each.heat(bank) == "cool"]
    return (
        f"On {topic}, it is flagged by {len(flagged) or 'none'} of {counted(len(rankings), 'measure')}"
        + (f": {listing(flagged, len(flagged))}." if flagged else ".")
        + (f" It is among the best by {listing(best, len(best))}." if flagged and best else "")
    )


def _measures(standings: Standings, bank: str) -> Table:
    rows = []
    for question in Question:
        rows += [Row([question.value], "section")] * bool(standings.on(question))
        for each in standings.on(question):
            own = shown(each.values[bank]) if bank in each.values else "no figure"
            rank = each.shown_rank(bank)
            rank = f"{rank:,} of {len(each.rank):,}" if isinstance(rank, int) else rank
            values = [each.header, own, shown(statistics.median(each.values.values())), rank, each.source.method]
            rows.append(Row(values, format=each.format, heat={3: heat} if (heat := each.heat(bank)) else {}))
    figures = (Column(header, Format.DECIMAL) for header in ("This bank", "Median bank", "Rank"))
    return Table([Column("Measure"), *figures, Column("From")], rows, "Every measure", [legend(standings)])


def sheet(standings: Standings, given: AssessmentAssumptions) -> Sheet:
    if given.page_bank:
        bank = match_name(given.page_bank, "a bank in the results", standings.banks, given.place("page_bank"))
    elif standings.ranked:
        bank = standings.worst_first(standings.ranked)[0]
    else:
        return Sheet(_NAME, _NAME, standings.scope, [Paragraph("No method gave figures by bank.", "alert")])
    blocks: list[Block] = [Paragraph(_verdict(standings, bank, question)) for question in Question]
    blocks += [_measures(standings, bank), *scenarios.of_bank(standings, bank)]
    if not given.page_bank:
        how = "No bank is flagged more often than this one." + Advice(
            f" For another, set page_bank on a sheet {SETTINGS}."
        )
        blocks.append(Paragraph(how, "note"))
    return Sheet(_NAME, bank, standings.scope, blocks, one_page=True)
