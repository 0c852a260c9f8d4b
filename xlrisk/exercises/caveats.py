"""What a report says of the tests that it could not run, and of its warnings."""

from collections.abc import Mapping, Sequence

from xlrisk.report.content import Block, Column, Paragraph, Row, Table
from xlrisk.version import __version__

VALUES_ONLY = Paragraph(
    f"Calculated by xlrisk {__version__}. The result sheets hold values, not formulas: after changing an input, run "
    "the test again. A new run replaces everything on them."
)


def pointers(not_run: Mapping[str, str], warnings: Sequence[str], notes: str) -> list[Block]:
    """For a summary. `notes` is the sheet that has them `in_full`."""
    count = f"{len(warnings):,} warning{'s' * (len(warnings) != 1)}"
    gap = f"Not run for lack of data: {'; '.join(not_run)}. The sheet {notes} says what each lacks."
    caution = f"Before quoting these figures, see the sheet {notes}: it has {count}."
    return [*[Paragraph(gap, "alert", is_gap=True)] * bool(not_run), *[Paragraph(caution, "alert")] * bool(warnings)]


def in_full(not_run: Mapping[str, str], warnings: Sequence[str]) -> list[Block]:
    blocks: list[Block] = [Paragraph("Not run", "heading"), Paragraph("Every test was run.")]
    if not_run:
        rows = [Row([test, reason]) for test, reason in not_run.items()]
        blocks = [Table([Column("Test"), Column("What it lacks")], rows, "Not run")]
    blocks.append(Paragraph("Warnings", "heading"))
    return blocks + ([Paragraph(warning, "alert") for warning in warnings] or [Paragraph("None.")])
