"""The order of a report's sheets: main tables, then annexes, and none that has no results."""

from dataclasses import replace

from xlrisk.report import crises
from xlrisk.report.content import Chart, Paragraph, Part, Report, Sheet, Table
from xlrisk.report.note import plain_title


def _has_results(sheet: Sheet) -> bool:
    """Notes have no table if every test was run, but they have headings."""
    return any(
        bool(block.rows) if isinstance(block, Table) else isinstance(block, Paragraph) and block.kind == "heading"
        for block in sheet.blocks
    )


def arranged(report: Report, is_public: bool) -> Report:
    """With the crises marked in its charts over time. A summary stays even if it has findings alone."""
    summaries = {name for chapter in report.chapters for name in chapter.sheets[:1]}
    main = summaries | {name for chapter in report.chapters for name in chapter.outline.main}

    def placed(sheet: Sheet, part: Part) -> Sheet:
        blocks = [
            crises.marked(block, report.episodes, not is_public) if isinstance(block, Chart) else block
            for block in sheet.blocks
        ]
        return replace(sheet, title=plain_title(sheet), blocks=blocks, part=part)

    written = {sheet.name: sheet for sheet in report.sheets if sheet.name in summaries or _has_results(sheet)}
    sheets = [placed(sheet, "main") for name, sheet in written.items() if name in main]
    sheets += [placed(sheet, "annex") for name, sheet in written.items() if name not in main]
    unwritten = [sheet for sheet in report.sheets if sheet.name not in written and not is_public]
    return replace(report, sheets=sheets, unwritten=unwritten)
