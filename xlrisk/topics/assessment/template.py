"""The assessment's sheet, which every template has."""

from xlrisk.exercises.template import SettingsSheet
from xlrisk.topics.assessment.inputs.given import SETTINGS, AssessmentAssumptions

SETTINGS_SHEET = SettingsSheet(
    SETTINGS,
    AssessmentAssumptions,
    "page_bank may be blank.",
    "For the button Full assessment. Change the values in blue.",
)
