"""The ribbon's buttons, each with the macro behind it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from xml.sax.saxutils import quoteattr

from xlrisk.catalogue import ASSESSMENT
from xlrisk.exercises.spec import Exercise
from xlrisk.runs import data_check, mapping_draft
from xlrisk.server import errands

TEMPLATE_PREFIX, ADD_IN_PREFIX = "Xlr", "XlrAddIn"  # Excel would call a workbook's macro of the same name


@dataclass(frozen=True)
class Command:
    """`image` is one of Office's own."""

    macro: str
    label: str
    image: str
    tip: str
    body: str

    def vba(self) -> str:
        """The macro, and its twin with the signature that a ribbon button calls."""
        return (
            f"Public Sub {self.macro}()\n    {self.body}\nEnd Sub\n\n"
            f"Public Sub {self.macro}Button(control As Object)\n    {self.macro}\nEnd Sub\n"
        )

    def xml(self) -> str:
        return (
            f'<button id="{self.macro}" label={quoteattr(self.label)} size="large" imageMso="{self.image}"'
            f' supertip={quoteattr(self.tip)} onAction="{self.macro}Button"/>'
        )


Groups = Mapping[str, Sequence[Command]]


def _running(name: str) -> str:
    return f'XlrTell XlrRunExercise("{name}")'


def _errand(name: str) -> str:
    return f'XlrTell XlrRunErrand("{name}")'


def _run(macro: str, label: str, exercise: Exercise) -> Command:
    return Command(macro, label, "MacroPlay", exercise.help, _running(exercise.name))


def _groups(prefix: str, runs: Sequence[Command]) -> Groups:
    assess = "Run every method that the workbook has data for, and set them side by side."
    check = "List all that is wrong with the data on a sheet of its own, without running anything."
    draft = "Propose a mapping from the headers of the return in this workbook, for you to correct and confirm."
    word = "Run the full assessment, and write a draft technical note as a new Word file beside this workbook."
    publish = "Run the full assessment, and write a new workbook beside this one, with no bank's name or figure."
    verify = "Calculate the saved workbook's results again from its input, and say what differs."
    own = "Have the selected table of your own filled by every run. You pick its figures from lists."
    cancel = "Stop the run. Earlier results stay as they are."
    recalculate = "Calculate the XLR formulas again, for example after starting the server."
    fit = "For Excel without spills: make the selected formula an array of its result's size."
    self_test = "Check formulas and a run against known answers in this Excel, and save a report of it."
    return {
        "Reports": (
            *runs,
            Command(f"{prefix}Assess", "Full assessment", "TableInsert", assess, _running(ASSESSMENT.name)),
            Command(f"{prefix}Check", "Check data", "ErrorChecking", check, _running(data_check.NAME)),
            Command(f"{prefix}DraftMapping", "Draft mapping", "TableProperties", draft, _running(mapping_draft.NAME)),
            Command(f"{prefix}Cancel", "Cancel", "CancelRequest", cancel, "XlrRequestCancel"),
        ),
        "Hand on": (
            Command(f"{prefix}Word", "Word note", "ExportWord", word, _errand(errands.WORD)),
            Command(f"{prefix}Publication", "Publication", "ExportExcel", publish, _errand(errands.PUBLICATION)),
            Command(f"{prefix}Verify", "Verify", "ReviewCompareTwoVersions", verify, _errand(errands.VERIFY)),
            Command(f"{prefix}OwnTable", "Own table", "NameDefine", own, "XlrTell XlrMarkTable()"),
        ),
        "Formulas": (
            Command(f"{prefix}Recalculate", "Recalculate", "Refresh", recalculate, "XlrRefresh"),
            Command(f"{prefix}Fit", "Fit", "TableResize", fit, "XlrTell XlrFitFormula(ActiveCell)"),
        ),
        "Set-up": (Command(f"{prefix}SelfTest", "Self-test", "AcceptInvitation", self_test, "XlrShowSelfTest"),),
    }


def of_template(exercise: Exercise) -> Groups:
    return _groups(TEMPLATE_PREFIX, [_run(f"{TEMPLATE_PREFIX}Run", "Run", exercise)])


def on_start_sheet(exercise: Exercise) -> list[Command]:
    """But for those that work on cells selected elsewhere."""
    every = (command for group in of_template(exercise).values() for command in group)
    return [command for command in every if command.label not in ("Fit", "Own table")]


def of_add_in(exercises: Iterable[Exercise]) -> Groups:
    """A button for each exercise, named after it."""
    labels = {exercise.name.replace("-", " ").capitalize(): exercise for exercise in exercises}
    runs = [_run(ADD_IN_PREFIX + label.title().replace(" ", ""), label, each) for label, each in labels.items()]
    return _groups(ADD_IN_PREFIX, runs)


def ribbon(tab: str, groups: Groups) -> str:
    controls = "".join(
        f'<group id="xlriskGroup{number}" label="{label}">{"".join(command.xml() for command in commands)}</group>'
        for number, (label, commands) in enumerate(groups.items())
    )
    return (
        '<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui"><ribbon><tabs>'
        f'<tab id="xlriskTab" label="{tab}">{controls}</tab></tabs></ribbon></customUI>'
    )
