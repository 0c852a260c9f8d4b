"""What users rely on, as plain data. To freeze a release: python -m tests.released.surface > surface-COMMIT.json"""

import ast
import importlib
import inspect
import json
import re
from pathlib import Path

import typer

from xlrisk.catalogue import CATALOGUE, EXERCISES
from xlrisk.cli import app
from xlrisk.report.names import Names
from xlrisk.server.answers import Answers

ROOT = Path(__file__).parent.parent.parent
_NAMED_IN_PROSE = ("xlrisk.errors", "xlrisk.functions.simulated", "xlrisk.progress")
_MOST_ROWS = 30


def functions():
    return {
        name: {
            "arguments": [[each.name, each.required, each.default] for each in function.arguments],
            "show": list(function.views),
        }
        for name, function in CATALOGUE.items()
    }


def commands():
    return {
        name: [
            [*each.opts, *each.secondary_opts] if each.param_type_name == "option" else [each.name, each.required]
            for each in command.params
        ]
        for name, command in typer.main.get_command(app).commands.items()
    }


def routes():
    return sorted(Answers().handlers)


def sheets():
    return {
        name: sorted(sheet for names in each.sheets.values() for sheet in names) for name, each in EXERCISES.items()
    }


def examples():
    pages = sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])
    return [code for page in pages for code in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S)]


def parameters(value):
    """Each one's name, whether it is needed, and whether it may go by position. None for a constant."""
    try:
        found = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return None
    spread = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    return [[it.name, it.default is it.empty, it.kind != it.KEYWORD_ONLY] for it in found if it.kind not in spread]


def _own_names(module):
    if hasattr(module, "__all__"):
        return module.__all__
    nodes = ast.parse(inspect.getsource(module)).body
    defined = [node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    targets = [target for node in nodes for target in getattr(node, "targets", [getattr(node, "target", None)])]
    names = [*defined, *(each.id for each in targets if isinstance(each, ast.Name))]
    return [name for name in names if not name.startswith("_")]


def imports():
    """Every public name of the models, and of each module that the docs import."""
    models = (ROOT / "xlrisk/models").glob("*/__init__.py")
    paths = {*re.findall(r"^from (xlrisk[\w.]*) import", "".join(examples()), re.M), *_NAMED_IN_PROSE, "xlrisk"}
    modules = map(importlib.import_module, sorted(paths | {f"xlrisk.models.{each.parent.name}" for each in models}))
    return {each.__name__: {name: parameters(getattr(each, name)) for name in _own_names(each)} for each in modules}


def result_names(report):
    """Each table's columns and first rows, and the texts."""
    names = Names(report)
    tables = {name: [list(each.columns), list(each.rows)[:_MOST_ROWS]] for name, each in names.tables.items()}
    return {"tables": tables, "texts": list(names.texts)}


def as_json(surface):
    """A line for each entry of each part."""
    parts = []
    for part, entries in surface.items():
        is_named = isinstance(entries, dict)
        lines = [json.dumps({key: entries[key]})[1:-1] if is_named else json.dumps(key) for key in entries]
        parts.append(f'"{part}": {"{" if is_named else "["}\n' + ",\n".join(lines) + f"\n{'}' if is_named else ']'}")
    return "{\n" + ",\n".join(parts) + "\n}"


if __name__ == "__main__":
    print(as_json({part.__name__: part() for part in (functions, commands, routes, sheets, examples, imports)}))
