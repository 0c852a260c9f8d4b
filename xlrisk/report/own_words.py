"""Telling xlrisk's fixed wording from a bank's name that is spelt the same, such as Capital."""

import ast
import re
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_WRITERS = ("exercises", "functions", "models", "report", "runs", "tables", "topics")


@cache
def _sources() -> list[str]:
    """Examples and templates are no wording of a report. Without source files nothing is, and so more is withheld."""
    files = (file for folder in _WRITERS for file in (_PACKAGE / folder).rglob("*.py"))
    worded = (
        file for file in files if not {"example", "template"} & set(file.relative_to(_PACKAGE).with_suffix("").parts)
    )
    return [file.read_text("utf-8") for file in worded]


@cache
def _literals(source: str) -> set[str]:
    """Strings and the fixed parts of f-strings, without docstrings."""
    nodes = list(ast.walk(ast.parse(source)))
    unused = {node.value for node in nodes if isinstance(node, ast.Expr)}
    constants = (node.value for node in nodes if isinstance(node, ast.Constant) and node not in unused)
    return {value for value in constants if isinstance(value, str)}


@cache
def phrases_with(name: str) -> set[str]:
    """The fixed texts that hold this name and some other word. The name alone may as well be the user's."""
    found = {text for source in _sources() if name in source for text in _literals(source) if name in text}
    return {text for text in found if re.search(r"[^\W\d_]", text.replace(name, ""))}


def is_own_wording(found: re.Match[str]) -> bool:
    """Whether these words stand inside one of the fixed texts, letter for letter."""
    return any(
        found.string.find(phrase, max(found.end() - len(phrase), 0), found.start() + len(phrase)) >= 0
        for phrase in phrases_with(found[0])
    )
