"""The tables and settings of the soundness indicators, the rating and the credit gap."""

from xlrisk.exercises.assumptions import Group, assume_as
from xlrisk.functions.spec import Argument
from xlrisk.tables.values import Choice, Number
from xlrisk.topics.banks.inputs.assumptions import STAND_INS, STAND_INS_LABEL, Screenable

SHEETS = {
    "banks": ("Soundness data",),
    "thresholds": ("Warning thresholds",),
    "series": ("Credit to GDP",),
    "assumptions": ("Soundness assumptions",),
}

SMOOTHING = Argument("smoothing", "The Hodrick-Prescott filter's lambda for the credit gap.", Number(1, 1e9), 400_000.0)
WRITTEN_AS = Argument(
    "written_as",
    "Whether credit of half of GDP is written 50 (percent) or 0.5 (fraction). auto takes a series that passes 5 as "
    "percent.",
    Choice("a way to write the ratio", ("auto", "percent", "fraction")),
    "auto",
)

_GAP = Group("Credit gap")


class SoundnessAssumptions(Screenable):
    stand_ins: str | None = assume_as(STAND_INS_LABEL, STAND_INS, "stand_ins")
    smoothing: float = assume_as(_GAP.expert("Smoothing of the trend"), SMOOTHING)
    written_as: str = assume_as(_GAP("How credit to GDP is written"), WRITTEN_AS)
