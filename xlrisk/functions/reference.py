"""The function reference in docs/, written from the catalogue."""

from collections.abc import Iterable

from xlrisk.functions.spec import Function

_INTRODUCTION = """\
# Function reference

Written by `xlrisk build` from the functions' declarations. The tables are described in
[Input](input.md) and the formulas on each method's page, which the [index](../README.md) lists.

In a sheet, arguments go in the order shown, and those in brackets may be left out. On the command line they
go by name: `xlrisk call XLR_SHOCK_NPL banks=banks.csv increase=0.4`. Rates and shares are fractions (0.14, or
14%). A result has a header row; results by bank keep the input's order and end with the row `System`. A figure
that has no meaning is blank.

Bad input gives `#VALUE!`. `show="messages"` returns the reason, any warnings, or `OK`;
[Formulas](template.md#formulas) says where else they appear.
"""


def signature(function: Function) -> str:
    names = (argument.name if argument.required else f"[{argument.name}]" for argument in function.arguments)
    return f"{function.name}({', '.join(names)})"


def _section(function: Function) -> str:
    lines = [f"## {function.name}", "", function.help, "", f"`{signature(function)}`", ""]
    lines += ["| Argument | Meaning | Takes | Default |", "|---|---|---|---|"]
    lines += [f"| `{each.name}` | {each.help} | {each.kind} | {each.shown_default} |" for each in function.arguments]
    lines += ["", "| `show` | Columns |", "|---|---|"]
    lines += [f"| `{view}` | {columns} |" for view, columns in function.views.items()]
    return "\n".join(lines) + "\n"


def markdown(functions: Iterable[Function]) -> str:
    return "\n".join([_INTRODUCTION, *map(_section, functions)])
