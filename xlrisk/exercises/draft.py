"""A report in the making: its heading, its summary and its closing sheets."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from xlrisk.exercises import caveats
from xlrisk.exercises.assumptions import COLUMNS, Titled
from xlrisk.exercises.wording import counted
from xlrisk.report.content import Block, Paragraph, Report, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.matrix import Matrix
from xlrisk.report.measures import Figures, Measure, Question, by_name
from xlrisk.report.outline import Front
from xlrisk.report.public import PublicText, joined


@dataclass
class Draft:
    """`topic` starts the names of its summary and closing sheets. `finish` adds the banks and method to `matrix`.

    `cautions` are those of its findings that the front page must show as warnings. `stand_ins` go in subtitles.
    """

    topic: str
    title: str
    assumptions: Titled
    banks: int
    not_run: dict[str, str] = field(default_factory=dict)
    measures: list[Measure] = field(default_factory=list)
    matrix: Matrix = field(default_factory=Matrix)
    cautions: list[str] = field(default_factory=list)
    stand_ins: Sequence[str] = ()

    def rank_by(
        self,
        name: str,
        question: Question,
        meaning: str,
        shown: Format,
        values: pd.Series,
        errors: pd.Series | None = None,
    ) -> None:
        """Offer the full assessment a measure, indexed by bank. A simulated one has standard `errors`."""
        unclear = [] if errors is None else list(values.index[(values != 0) & (values.abs() < 2 * errors)])
        self.measures.append(Measure(name, question, meaning, shown, by_name(values.index, values), unclear=unclear))

    def sheet(self, name: str, title: str, blocks: Sequence[Block], **look: Any) -> Sheet:
        unit = self.assumptions.unit or "the unit of the input"
        scope = joined([counted(self.banks, "bank"), *self.stand_ins, f"amounts in {unit}"], " · ")
        return Sheet(name, title, scope, blocks, **look)

    def lacking(self, test: str) -> list[Block]:
        return [Paragraph(f"{test}: not run. {self.not_run[test]}", "alert", is_gap=True)]

    def finish(
        self,
        findings: Sequence[str],
        overview: Iterable[Block],
        sheets: Iterable[Sheet],
        method: Iterable[str],
        warnings: Sequence[str],
        annexes: Iterable[Sheet] = (),
    ) -> Report:
        """Call this last, once every warning is known."""
        method = list(method)
        banks = self.matrix.institutions or [PublicText(f"{counted(self.banks, 'bank')}.")]
        matrix = replace(self.matrix, institutions=banks, methods=[*method, *self.matrix.methods])
        notes, title = f"{self.topic} notes", self.assumptions.title or self.title
        summary = [*map(Paragraph, findings), *caveats.pointers(self.not_run, warnings, notes), *overview]
        closing = [*caveats.in_full(self.not_run, warnings), Paragraph("Method", "heading"), *map(Paragraph, method)]
        used = Table(COLUMNS, self.assumptions.report_rows())
        sheets = [
            self.sheet(f"{self.topic} summary", title, summary, one_page=True),
            *sheets,
            self.sheet(f"{self.topic} assumptions used", f"{self.title}: assumptions used", [used]),
            self.sheet(notes, f"{self.title}: notes and method", [*closing, caveats.VALUES_ONLY]),
            *annexes,
        ]
        not_run = [f"{test}: {reason}" for test, reason in self.not_run.items()]
        figures = Figures(self.topic, tuple(self.measures), self.assumptions.unit)
        return Report(title, sheets, findings, not_run, figures=figures, matrix=matrix, front=Front((), self.cautions))
