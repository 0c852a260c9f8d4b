"""The VBA modules of templates and add-in: those in vba/, and those that follow from the catalogues."""

import re
from collections.abc import Sequence
from importlib.resources import files

from xlrisk.catalogue import ASSESSMENT, CATALOGUE, EXERCISES
from xlrisk.excel import commands
from xlrisk.excel.plan import Plan
from xlrisk.excel.readiness import EMPTY, EXAMPLE, WATCHED
from xlrisk.excel.start_sheet import STATES
from xlrisk.exercises.template import SettingsSheet
from xlrisk.functions.spec import Function
from xlrisk.limits import MOST_CELLS
from xlrisk.report.content import CONTENTS, FRONT_PAGE
from xlrisk.runs import audit, data_read
from xlrisk.server.answers import ROOM
from xlrisk.server.wire import encode_rows, escape
from xlrisk.tables.cells import MARKER
from xlrisk.version import FORMAT_VERSION

# LibreOffice's keywords, and the wrapper's own variable. One as a parameter's name would silently blank every macro.
_RESERVED = re.compile(
    "access|alias|and|any|append|as|base|binary|blocks|boolean|byref|byte|byval|call|case|close|compare|compatible|"
    "const|currency|date|declare|dim|do|double|each|else|end|enum|eqv|erase|error|exit|explicit|for|function|get|"
    "global|goto|if|imp|in|input|integer|is|let|lib|like|line|local|lock|long|loop|mod|name|new|next|not|object|on|"
    "open|option|optional|or|output|preserve|print|private|property|public|random|read|rem|resume|return|select|set|"
    "shared|single|static|step|stop|string|sub|system|text|then|to|type|until|variant|while|with|write|xor"
)


def _wrapper(function: Function) -> str:
    """Every argument is Optional to VBA, so that Python can name one that is missing."""
    names = {each.name: each.name + "_" * bool(_RESERVED.fullmatch(each.name)) for each in function.arguments}
    parameters = ", ".join(f"Optional {parameter} As Variant" for parameter in names.values())
    return "\n".join(
        [
            f"Public Function {function.name}({parameters}) As Variant",
            "    Dim blocks As String",
            "    On Error GoTo NoResult",
            "    XlrRefuseInWizard",
            f'    blocks = XlrBlock("{ROOM}", XlrRoom())',
            *(f'    blocks = blocks & XlrBlock("{name}", {parameter})' for name, parameter in names.items()),
            f'    {function.name} = XlrResult(XlrAsk("/functions/{function.name}", blocks))',
            "    Exit Function",
            "NoResult:",
            f"    {function.name} = XlrFailure(Err.Description, show, rows)",
            "End Function\n",
        ]
    )


def _text(text: str) -> str:
    """A module is stored in one code page, so other letters are escaped."""
    quoted = '"' + (text if text.isascii() else escape(text)).replace('"', '""') + '"'
    return quoted if text.isascii() else f"XlrUnescape({quoted})"


def _description(function: Function) -> str:
    return "\n".join(
        [
            f"Private Sub Describe{function.name}()",
            f"    Dim help(0 To {len(function.arguments) - 1}) As String",
            *(f"    help({at}) = {_text(argument.wizard_help)}" for at, argument in enumerate(function.arguments)),
            f'    XlrDescribe "{function.name}", {_text(function.help)}, help',
            "End Sub\n",
        ]
    )


def _help() -> str:
    calls = "".join(f"    Describe{name}\n" for name in CATALOGUE)
    heading = f"Option Explicit\nOption Private Module\n\nPublic Sub XlrDescribeFunctions()\n{calls}End Sub\n"
    return "\n".join([heading, *map(_description, CATALOGUE.values())])


def _commands(groups: commands.Groups) -> str:
    icons = dict.fromkeys(command.image for group in groups.values() for command in group)
    return "\n".join(
        [
            "Option Explicit\n",
            f"Public Const XLR_FORMAT As Long = {FORMAT_VERSION}",
            f"Public Const XLR_MOST_CELLS As Long = {MOST_CELLS}",
            f'Public Const XLR_ICONS As String = "{" ".join(icons)}"\n',
            "Public Sub Auto_Open()\n    XlrRegisterHelp\nEnd Sub\n",
            *(command.vba() for group in groups.values() for command in group),
        ]
    )


def common_modules(host: str, groups: commands.Groups) -> dict[str, str]:
    """Source text by module name. `host` is the folder in vba/ with what sets this kind of file apart."""
    folder = files("xlrisk.excel") / "vba"
    written = sorted((*folder.iterdir(), *(folder / host).iterdir()), key=lambda file: file.name)
    sources = {
        file.name.removesuffix(".bas"): file.read_text("ascii") for file in written if file.name.endswith(".bas")
    }
    return sources | {"XlrHelp": _help(), "XlrCommands": _commands(groups)}


def _restoring(buttons: Sequence[commands.Command]) -> str:
    """A function, because LibreOffice raises no event on opening a workbook that it has saved."""
    labels, macros = (", ".join(f'"{getattr(each, part)}"' for each in buttons) for part in ("label", "macro"))
    return (
        "Public Function XlrKeepButtons(ByVal rowNumber As Long) As String\n"
        f"    XlrRestoreButtons rowNumber, Array({labels}), Array({macros})\n"
        '    XlrKeepButtons = ""\n'
        "End Function\n"
    )


def _lines_of(function: str, lines: Sequence[Sequence[str]]) -> str:
    """A function that returns these lines, with tabs between their parts. A line of VBA must be short."""
    statements = []
    for parts in lines:
        pieces = [f"{'vbTab' if at else 'vbLf'} & {_text(part)}" for at, part in enumerate(parts)]
        statements += [f"    joined = joined & {' & '.join(pieces[at : at + 4])}\n" for at in range(0, len(pieces), 4)]
    body = f"    Dim joined As String\n{''.join(statements)}    {function} = Mid$(joined, 2)\n"
    return f"Public Function {function}() As String\n{body}End Function\n"


def _example(plan: Plan) -> str:
    """What Clear example must know: each sheet when blank, the example's own values, and the results' names."""
    blank = plan.blank
    sheets = [
        [sheet.name, *(escape(str(text)) for text in (sheet.title, sheet.guide, sheet.hint, *blank[sheet.name][0]))]
        for sheet in plan.fictional
    ]
    values = [
        [sheet.name, str(name), *encode_rows([[own, usual]]).split("\t")]
        for sheet in plan.inputs
        if isinstance(sheet, SettingsSheet)
        for (name, own, _), (_, usual, _) in zip(plan.example[sheet.name], blank[sheet.name], strict=True)
        if own != usual
    ]
    words = {
        "STATES": STATES,
        "WATCHED": WATCHED,
        "EXAMPLE": EXAMPLE,
        "EMPTY": EMPTY,
        "MARKER": MARKER,
    }
    constants = "".join(f"Public Const XLR_{name} As String = {_text(text)}\n" for name, text in words.items())
    outlines = [*(each.outline for each in EXERCISES.values()), ASSESSMENT.outline]
    results = [FRONT_PAGE, CONTENTS, "Data check", data_read.NAME, audit.NAME]
    results += [name for outline in outlines for name in outline.sheets]
    lists = {"XlrExampleSheets": sheets, "XlrExampleValues": values, "XlrResultSheets": [results]}
    functions = (_lines_of(name, lines) for name, lines in lists.items())
    return "\n".join(["Option Explicit\nOption Private Module\n", constants, *functions])


def modules(plan: Plan) -> dict[str, str]:
    """A template's. It has wrappers of its own, because a formula that calls an add-in stores that file's path."""
    wrappers = ["Option Explicit\n", *map(_wrapper, CATALOGUE.values()), _restoring(commands.on_start_sheet(plan.run))]
    own = {"XlrExample": _example(plan), "XlrFunctions": "\n".join(wrappers)}
    return common_modules("template", commands.of_template(plan.run)) | own


def template_events() -> str:
    return (files("xlrisk.excel") / "vba/template/ThisWorkbook.cls").read_text("ascii")
