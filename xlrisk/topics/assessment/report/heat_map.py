"""Banks by method, and where the methods disagree."""

from collections.abc import Sequence

import pandas as pd

from xlrisk.exercises.wording import percent
from xlrisk.report.content import Block, Column, Paragraph, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.measures import Question
from xlrisk.topics.assessment.analysis.standings import Ranking, Standings, covering, flags

_ASKS = {Question.VULNERABILITY: "which banks may fail", Question.IMPORTANCE: "whose distress matters to the others"}
_FEWEST_IN_COMMON = 5
_DISAGREEMENTS = "Disagreements"
_WORDS = f"Blank: the bank has no figure. Zero: the figure is 0. The sheet {_DISAGREEMENTS} explains each yes."


def legend(standings: Standings) -> str:
    share = percent(standings.share)
    return (
        f"Rank 1 is the worst. Bold on orange: flagged, as among the worst {share} of the banks that have the measure. "
        f"Pale orange: in the worse half. Blue: among the best {share}. A rank compares banks, and does not say that "
        "any is unsound. In brackets, and never flagged: the figure is not significantly different from 0."
    )


def _heat(standings: Standings, question: Question) -> Block:
    rankings, title = standings.on(question), f"{question.value}: {_ASKS[question]}"
    if not rankings:
        return Paragraph(f"{title}. The data allows no such measure.", "alert", is_gap=True)
    disputed = {each.bank for each in standings.disagreements if each.question is question}
    columns = [Column("Bank"), Column("Flags", Format.COUNT), Column("Out of", Format.COUNT)]
    columns += [Column("Measures disagree", Format.COUNT)]
    rows = [
        Row(
            [
                *(bank, flags(rankings, bank), len(covering(rankings, bank)), "yes" if bank in disputed else None),
                *(each.shown_rank(bank) for each in rankings),
            ],
            heat={at: heat for at, each in enumerate(rankings, len(columns)) if (heat := each.heat(bank))},
        )
        for bank in standings.worst_first(rankings)
    ]
    rows.append(Row(["Banks ranked", None, None, None, *(len(each.rank) for each in rankings)], "total"))
    columns += [Column(each.measure.name, Format.COUNT, each.source.method) for each in rankings]
    notes = [legend(standings), _WORDS]
    if question is Question.IMPORTANCE:
        notes[1] += " Measures that are amounts rank large banks high."
    return Table(columns, rows, title, notes)


def _correlations(rankings: Sequence[Ranking], question: Question) -> Table:
    places = pd.DataFrame({each.measure.name: each.place for each in rankings})
    for each in rankings:
        places.loc[[bank for bank in each.place if each.is_unclear(bank)], each.measure.name] = float("nan")
    matrix = places.corr("spearman", _FEWEST_IN_COMMON)
    rows = [
        Row([name, *values[:at]], heat={column: "hot" for column, value in enumerate(values[:at], 1) if value < -0.005})
        for at, (name, *values) in enumerate(matrix.itertuples())
    ]
    note = (
        "Spearman's correlation, over the banks with a clear figure in both: 1 is the same order, and −1 the reverse. "
        f"Bold on orange: below 0. Blank: fewer than {_FEWEST_IN_COMMON} such banks, or all are equal."
    )
    columns = [Column("Measure"), *(Column(name, Format.CORRELATION) for name in matrix.columns[:-1])]
    return Table(columns, rows[1:], f"{question.value}: how far the rankings agree", [note])


def _disagreements(standings: Standings) -> Block:
    share = percent(standings.share)
    rule = f"flagged by one measure and among the best {share} by another that answers the same question"
    if not standings.disagreements:
        return Paragraph(f"No bank is {rule}.")
    rows = []
    for each in standings.disagreements:
        sides = ("; ".join(ranking.standing(each.bank) for ranking in side) for side in (each.worst, each.best))
        rows.append(Row([each.bank, each.question.value, *sides]))
    columns = list(map(Column, ("Bank", "Question", "Flagged by (rank)", "Among the best by (rank)")))
    return Table(columns, rows, notes=[f"Each bank here is {rule}. The most evenly split come first."])


def sheets(standings: Standings, caveats: Sequence[Block]) -> list[Sheet]:
    maps = [*caveats, *(_heat(standings, question) for question in Question)]
    agreement: list[Block] = [_correlations(found, it) for it in Question if len(found := standings.on(it)) > 1]
    agreement = agreement or [Paragraph("No question has two measures to compare.", "alert")]
    return [
        Sheet("Heat map", "Banks ranked by each method", standings.scope, maps, True, one_page=standings.fits_a_page),
        Sheet(_DISAGREEMENTS, "Where the methods disagree", standings.scope, [_disagreements(standings)], True),
        Sheet("Rank correlations", "How far the methods agree", standings.scope, agreement, True, one_page=True),
    ]
