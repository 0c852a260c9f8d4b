"""The full assessment: all methods side by side. See docs/methods/assessment.md."""

from xlrisk.exercises.topic import Assessment, Topic
from xlrisk.topics.assessment import example
from xlrisk.topics.assessment.inputs import record
from xlrisk.topics.assessment.inputs.given import PREVIOUS, wanted_sheets, with_previous
from xlrisk.topics.assessment.outline import OUTLINE
from xlrisk.topics.assessment.report import prepare
from xlrisk.topics.assessment.template import SETTINGS_SHEET

TOPIC = Topic(
    assessment=Assessment(
        name="assessment",
        settings=SETTINGS_SHEET,
        wanted_sheets=wanted_sheets,
        prepare=prepare,
        record=record.NAME,
        previous=PREVIOUS,
        copy=record.COPY,
        with_previous=with_previous,
        example=example.sheets,
        tables=example.tables,
        outline=OUTLINE,
    )
)
