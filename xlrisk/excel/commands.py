"""The ribbon's buttons, each with the macro behind it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from xml.sax.saxutils import quoteattr

from xlrisk.catalogue import ASSESSMENT, EXERCISES
from xlrisk.exercises.spec import Exercise
from xlrisk.runs import data_check, mapping_draft
from xlrisk.server import errands

TEMPLATE_PREFIX, ADD_IN_PREFIX = "Xlr", "XlrAddIn"  # Excel would call a workbook's macro of the same name

_ASSESS = "Run every method that the workbook has data for, and set them side by side."
_CLEAR = "Remove the fictional example from every sheet. It asks before it empties a sheet that you have changed."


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


def _groups(prefix: str, runs: Sequence[Command]) -> dict[str, Sequence[Command]]:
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
            Command(f"{prefix}Assess", "Full assessment", "TableInsert", _ASSESS, _running(ASSESSMENT.name)),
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


def of_template(run: str) -> Groups:
    """`run` is the name of an exercise, or of the full assessment."""
    tip = EXERCISES[run].help if run in EXERCISES else _ASSESS
    groups = _groups(TEMPLATE_PREFIX, [Command(f"{TEMPLATE_PREFIX}Run", "Run", "MacroPlay", tip, _running(run))])
    clear = Command(f"{TEMPLATE_PREFIX}ClearExample", "Clear example", "ClearAll", _CLEAR, "XlrAskToClear")
    return groups | {"Set-up": (clear, *groups["Set-up"])}


def on_start_sheet(run: str) -> list[Command]:
    """But for those that work on cells selected elsewhere, and for any that does what Run does."""
    first, *others = (command for group in of_template(run).values() for command in group)
    return [first, *(each for each in others if each.label not in ("Fit", "Own table") and each.body != first.body)]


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
