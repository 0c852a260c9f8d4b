"""The check of an input's data, for every exercise that it has sheets for."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from xlrisk.catalogue import ASSESSMENT, EXERCISES
from xlrisk.errors import collect_warnings, warn
from xlrisk.exercises.findings import THE_REST, Findings, examine
from xlrisk.exercises.spec import Exercise
from xlrisk.exercises.wording import counted
from xlrisk.report.content import Block, Column, Paragraph, Report, Row, Sheet, Table
from xlrisk.runs import data_read
from xlrisk.runs.own_data import without_example
from xlrisk.tables.accounts import Account
from xlrisk.tables.files import Sheets
from xlrisk.tables.frame import count_problems
from xlrisk.tables.mapped import with_mapping

NAME = "check"


@dataclass
class DataCheck:
    """`sound` and `lacking` name the exercise first. `read` is empty if problems cut the reading short."""

    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    sound: list[str] = field(default_factory=list)
    lacking: dict[str, str] = field(default_factory=dict)
    read: list[Account] = field(default_factory=list)

    @property
    def verdict(self) -> str:
        if self.problems:
            return f"{counted(count_problems(self.problems), 'problem')} must be mended before a run."
        return "The data can be used" + (f", with {counted(len(self.warnings), 'warning')}." if self.warnings else ".")

    def report(self) -> Report:
        def listed(heading: str, lines: Sequence[str], is_alert: bool) -> list[Block]:
            shown = [Paragraph(line, "alert" if is_alert else "finding") for line in lines]
            return [Paragraph(heading, "heading"), *shown] if lines else []

        blocks = [Paragraph(self.verdict), *listed("Problems", self.problems, True)]
        blocks += [*listed("Warnings", self.warnings, True), *listed("Read without a problem", self.sound, False)]
        if self.lacking:
            rows = [Row(pair) for pair in self.lacking.items()]
            blocks.append(Table([Column("Data"), Column("What is lacking")], rows, "Not there, so not tested"))
        blocks += data_read.sheet(self.read).blocks if self.read else []
        subtitle = "Nothing was calculated. After mending the data, check it again."
        return Report("Data check", [Sheet("Data check", "Data check", subtitle, blocks)])


def _why_nothing_runs(exercise: Exercise, found: Findings) -> list[str]:
    if THE_REST in found.lacking:
        return [found.lacking.pop(THE_REST)]
    if exercise.can_run(found.sound):
        return []
    if not exercise.enough:
        return list(found.lacking.values())
    reasons = (why for what, why in found.lacking.items() if any(what in each for each in exercise.enough))
    return [f"No test can be run: {' | '.join(dict.fromkeys(reasons))}"]


def check(sheets: Sheets, leave_out_bad_banks: bool = False) -> DataCheck:
    """As in a run, an exercise that lacks data is a problem only if no other can be run."""
    result, whole, stopped = DataCheck(), Findings(), dict[str, list[str]]()
    with collect_warnings() as result.warnings:
        with whole.noting("The mapping"):
            sheets = with_mapping(sheets)
        with data_read.watching(sheets) as watch:
            own, wanted = watch.sheets, list[Exercise]()
            with whole.noting("The sheets"):
                own = without_example(own, list(EXERCISES.values()))
                wanted = [exercise for exercise in EXERCISES.values() if exercise.has_data(own)]
            tried = [] if whole.problems else wanted or [next(iter(EXERCISES.values()))]
            for exercise in tried:
                found = examine(exercise.readings_of(own, leave_out_bad_banks))
                whole.problems += found.problems
                if not found.problems and (reasons := _why_nothing_runs(exercise, found)):
                    stopped[exercise.title] = reasons
                result.sound += [f"{exercise.title}: {', '.join(found.sound)}."] * bool(found.sound)
                result.lacking |= {f"{exercise.title}: {what}": why for what, why in found.lacking.items()}
        if len(stopped) == len(tried):
            whole.problems += [reason for reasons in stopped.values() for reason in reasons]
        else:
            for title, reasons in stopped.items():
                warn(f"{title} will not be run. {' | '.join(reasons)}")
        with whole.noting("The full assessment"):
            ASSESSMENT.prepare(sheets)
    result.problems = list(dict.fromkeys(whole.problems))
    result.read = [] if result.problems else watch.accounts()
    return result
