"""What a template holds. The first of the catalogue has the sheets of every exercise; each other has its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from xlrisk.catalogue import ASSESSMENT, EXERCISES, TEMPLATES
from xlrisk.errors import InputError, unknown
from xlrisk.exercises.template import InputSheet, Part, SettingsSheet, Template
from xlrisk.tables.cells import Rows


@dataclass(frozen=True)
class Plan:
    """run: the name of what the button Run does. example: the contents of every input sheet, with the example in."""

    template: Template
    run: str
    parts: Sequence[Part]
    example: Mapping[str, Rows]

    @property
    def inputs(self) -> list[InputSheet | SettingsSheet]:
        return [sheet for part in self.parts for sheet in part.sheets if isinstance(sheet, InputSheet | SettingsSheet)]

    @property
    def blank(self) -> dict[str, Rows]:
        return {sheet.name: sheet.blank(self.example[sheet.name]) for sheet in self.inputs}

    @property
    def fictional(self) -> list[InputSheet]:
        """The tables that the example fills. The first says which banks there are."""
        tables = (sheet for sheet in self.inputs if isinstance(sheet, InputSheet) and sheet.origin != "standard")
        return [sheet for sheet in tables if len(self.example[sheet.name]) > 1]


def _for_everything(template: Template) -> Plan:
    """An exercise of which the demo has no sheet brings its own example."""
    tables = dict(ASSESSMENT.tables())
    for exercise in EXERCISES.values():
        tables |= {} if exercise.is_wanted(tables) else exercise.example()
    return Plan(template, ASSESSMENT.name, [part for each in EXERCISES.values() for part in each.own_parts], tables)


def _for_one(name: str, template: Template) -> Plan:
    own = {sheet.name for sheet in template.sheets}
    methods = [method for part in EXERCISES[name].parts for method in part.methods if own.issuperset(method.sheets)]
    return Plan(template, name, [Part(EXERCISES[name].title, template.sheets, methods)], template.tables())


def plan_of(name: str) -> Plan:
    if name not in TEMPLATES:
        raise InputError(unknown(name, "a template", list(TEMPLATES)))
    plan = _for_everything(TEMPLATES[name]) if name == next(iter(TEMPLATES)) else _for_one(name, TEMPLATES[name])
    headers = {sheet.name: sheet.blank([]) for sheet in plan.inputs if sheet.name not in plan.example}
    settings = ASSESSMENT.settings
    return replace(
        plan,
        parts=[*plan.parts, Part("Comparing the methods", [settings])],
        example={**headers, **plan.example, settings.name: settings.assumptions.sheet_rows()},
    )
