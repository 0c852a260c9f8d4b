"""The assessment's sheet, which every template has."""

from xlrisk.exercises.template import SettingsSheet
from xlrisk.topics.assessment.inputs.given import SETTINGS, AssessmentAssumptions

SETTINGS_SHEET = SettingsSheet(
    SETTINGS,
    AssessmentAssumptions,
    "The bank may be left blank.",
    "For the sheets that set the methods side by side. Change the values in blue.",
)
