"""The one list of topics. Functions, routes, buttons, templates and the warm-up all follow from it, in this order."""

from collections.abc import Mapping
from importlib import import_module

from xlrisk.errors import InputError, unknown
from xlrisk.exercises.spec import Exercise
from xlrisk.exercises.template import Template
from xlrisk.exercises.topic import Topic
from xlrisk.functions.evaluation import evaluate, typed_argument
from xlrisk.functions.spec import Function
from xlrisk.tables.cells import Rows

_NAMES = (
    "sensitivity",
    "macro",
    "migration",
    "solvency",
    "stress_test",
    "market",
    "frailty",
    "network",
    "liquidity",
    "soundness",
    "banks",
    "assessment",
)

TOPICS: dict[str, Topic] = {name: import_module(f"xlrisk.topics.{name}").TOPIC for name in _NAMES}
CATALOGUE: dict[str, Function] = {each.name: each for topic in TOPICS.values() for each in topic.functions}
EXERCISES: dict[str, Exercise] = {each.name: each for topic in TOPICS.values() if (each := topic.exercise)}
TEMPLATES: dict[str, Template] = {name: each.template for name, each in EXERCISES.items() if each.template}
[ASSESSMENT] = [topic.assessment for topic in TOPICS.values() if topic.assessment]


def find(name: str) -> Function:
    if name.upper() not in CATALOGUE:
        raise InputError(unknown(name, "a function", list(CATALOGUE)))
    return CATALOGUE[name.upper()]


def call(name: str, arguments: Mapping[str, str | float | bool]) -> Rows:
    """A function by name, for scripts and the command line. A table argument is the name of a file."""
    function = find(name)
    return evaluate(function, {key: typed_argument(function, key, value) for key, value in arguments.items()})
