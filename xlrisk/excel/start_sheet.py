"""A template's first sheet: the steps, the buttons, what can run so far, and a link to every sheet."""

from collections.abc import Mapping
from dataclasses import replace

from xlsxwriter.utility import quote_sheetname

from xlrisk.excel import commands, formula_sheet, input_sheets, readiness
from xlrisk.excel.plan import Plan
from xlrisk.excel.readiness import EMPTY, EXAMPLE, FILLED, LACKING, MIXED, READY, UNKNOWN, Formula
from xlrisk.exercises.template import InputSheet, Method, Part, SettingsSheet, TemplateSheet
from xlrisk.report import styles
from xlrisk.report.styles import Style
from xlrisk.report.xlsx import Book
from xlrisk.tables import mapping
from xlrisk.tables.cells import Rows
from xlrisk.version import FORMAT_VERSION

STATES = "Start_states"  # the name of the sheets' names and states, which Clear example reads

_FIRST_STEPS = (
    (
        "Connect",
        "Double-click Install in xlrisk's zip for Windows, once. Elsewhere, run xlrisk serve and leave its window "
        "open. Python calculates on this computer; no data leaves it. Self-test checks the link.",
    ),
    ("Enable macros", "If Excel shows a red bar, close the file, tick Unblock in its Properties, and open it again."),
)
_CLEAR = (
    "Clear the example",
    "Press Run to try it first, if you like. Then press Clear example, which removes it all.",
)
_IS_EXAMPLE = "This workbook holds the fictional example. Press Clear example before you paste in your own data."
_IS_LEFT = "Parts of the fictional example are still here. Run leaves them out, and Clear example removes them."
_BY_HEADERS = "This goes by the sheets and the usual headers. Check data reads the figures, and has the last word."

_WIDTHS = (29, 14, 58)
_HEIGHT = 15.75  # LibreOffice refits a row of the usual 15 to the hidden column's text
_HIDDEN = 4  # the column of the formulas that others refer to
_LINE = Style(rule_below=styles.RULE, wrap=True)
_LOOKS = {
    (READY, FILLED): {"font_color": "#1E5C36", "bg_color": "#DDEFE2"},
    (EXAMPLE, MIXED, UNKNOWN): {"font_color": styles.AMBER, "bg_color": styles.CREAM},
    (LACKING, EMPTY): {"font_color": styles.GREY},
}


def tab_color(number: int) -> str:
    """That of the part with this number."""
    return styles.SERIES[2:][number % len(styles.SERIES[2:])] if number > 1 else (styles.NAVY, styles.SERIES[1])[number]


class StartSheet:
    """Written from the top down. The list of sheets comes last, so its place is worked out first."""

    def __init__(self, book: Book, plan: Plan, tables: Mapping[str, Rows]) -> None:
        self.book, self.plan, self.tables = book, plan, tables
        self.sheet, self.row = book.add_sheet("Start", landscape=False), 0
        self.is_example = len(tables[plan.fictional[0].name]) > 1
        self.places: dict[str, int] = {}  # each sheet's row in the list, from 1

    def _formula(self, column: int, formula: Formula, style: Style = _LINE) -> None:
        self.sheet.write_formula(self.row, column, f"={formula.text}", self.book.format(style), formula.value)

    def _next(self, height: float = _HEIGHT) -> None:
        self.sheet.set_row(self.row, height)
        self.row += 1

    def _steps(self) -> None:
        text = replace(styles.FINDING, size=10, vertical="center", rule_below=styles.RULE)
        steps = (*_FIRST_STEPS, *[_CLEAR] * self.is_example, *self.plan.template.steps)
        for number, (step, how) in enumerate(steps, start=1):
            self.book.write(self.sheet, self.row, 0, f"{number}. {step}", replace(text, bold=True, color=styles.NAVY))
            self.sheet.merge_range(self.row, 1, self.row, 2, how, self.book.format(text))
            self._next(styles.text_height(how, text, sum(_WIDTHS[1:])) + 4)

    def _buttons(self) -> None:
        # LibreOffice calculates INFO on opening. In Excel for Windows the formula stops there.
        self._formula(0, Formula('IFERROR(IF(INFO("system")="pcdos","",XlrKeepButtons(ROW())),"")', ""), styles.NOTE)
        buttons = commands.on_start_sheet(self.plan.run)
        for place, command in enumerate(buttons):
            size = {"width": 80, "height": 36, "x_offset": 85 * (place % 5), "y_offset": 41 * (place // 5)}
            self.sheet.insert_button(self.row, 1, {"macro": command.macro, "caption": command.label, **size})
        self._next(31 * -(-len(buttons) // 5))

    def _heading(self, title: str, *headers: str) -> None:
        self.book.write(self.sheet, self.row, 0, title, replace(styles.HEADING, size=13, wrap=False))
        self._next(26)
        for column, header in enumerate(headers):
            self.book.write(self.sheet, self.row, column, header, styles.HEADER)
        self._next()

    def _notice(self) -> None:
        """The example is there as long as its first bank is."""
        first, example = self.plan.fictional[0], self.plan.example[self.plan.fictional[0].name]
        bank = example[0][1] if first.header else example[1][0]
        test = f'IFERROR(COUNTIF({readiness.watched(first.name)},"{bank}")>0,FALSE)'
        self.sheet.write_formula(0, _HIDDEN, f"={test}", None, self.is_example)
        left = f'COUNTIF({STATES},"{EXAMPLE}")+COUNTIF({STATES},"{MIXED}")>0'
        notice = f'IF($E$1,"{_IS_EXAMPLE}",IF({left},"{_IS_LEFT}",""))'
        self._formula(0, Formula(notice, _IS_EXAMPLE * self.is_example), Style(bold=True, color=styles.AMBER))
        self._next(20)

    def _method(self, method: Method) -> None:
        """With a mapping, or with real banks over the example's, only a reading of the data can tell."""
        usable = {name: f"$E${row}" for name, row in self.places.items()}
        lacks, own = readiness.lacking(method, usable, self.tables), f"$E${self.row + 1}"
        is_mapped = usable.get(mapping.SHEET, "FALSE")
        is_mixed = f'$B${self.places[self.plan.fictional[0].name]}="{MIXED}"'
        ready = f'IF($E$1,"{EXAMPLE}",IF({is_mixed},"{UNKNOWN}","{READY}"))'
        state = f'IF({own}="",{ready},IF({is_mapped},"{UNKNOWN}","{LACKING}"))'
        advice = f'IF({own}="","",IF({is_mapped},"Unless the mapping has it: ","")&MID({own},3,999))'
        self.book.write(self.sheet, self.row, 0, method.name, _LINE)
        self._formula(1, Formula(state, LACKING if lacks.value else EXAMPLE))
        self._formula(2, Formula(advice, str(lacks.value)[2:]))
        self._formula(_HIDDEN, lacks)
        self._next(27 if len(method.sheets) > 2 else _HEIGHT)

    def _link(self, name: str, purpose: str) -> None:
        link = self.book.format(replace(_LINE, color=styles.LINK, indent=1))
        self.sheet.write_url(self.row, 0, f"internal:{quote_sheetname(name)}!A1", link, name)
        self.book.write(self.sheet, self.row, 1, None, _LINE)
        self.book.write(self.sheet, self.row, 2, purpose, _LINE)
        self.sheet.set_row(self.row, max(_HEIGHT, styles.text_height(purpose, _LINE, _WIDTHS[2])))

    def _sheet(self, sheet: TemplateSheet) -> None:
        self._link(sheet.name, "Settings, each with its meaning" if isinstance(sheet, SettingsSheet) else sheet.title)
        if isinstance(sheet, InputSheet) and sheet.origin == "standard":
            self.book.write(self.sheet, self.row, 1, "Standard values", _LINE)
        elif isinstance(sheet, InputSheet):
            rows, state = self.tables[sheet.name], f"$B${self.row + 1}"
            self._formula(1, readiness.sheet_state(sheet.name, self.plan.example[sheet.name], rows))
            stays = sheet.origin in ("banks", "choices")
            read = f'{state}<>"{EMPTY}"' if stays else f'OR({state}="{FILLED}",AND($E$1,{state}<>"{EMPTY}"))'
            self._formula(_HIDDEN, Formula(read, len(rows) > 1))
        self.row += 1

    def _part(self, part: Part, color: str) -> None:
        band = Style(bold=True, color=styles.WHITE, fill=color)
        for column, text in enumerate((part.heading, None, None)):
            self.book.write(self.sheet, self.row, column, text, band)
        self._next()
        for sheet in part.sheets:
            self._sheet(sheet)

    def _lists(self) -> None:
        parts = self.plan.parts
        methods = [method for part in parts for method in part.methods]
        top = row = self.row + (len(methods) + 3 if methods else 0) + 2
        for part in parts:
            self.places |= {sheet.name: row + 2 + at for at, sheet in enumerate(part.sheets)}
            row += 1 + len(part.sheets)
        if methods:
            self._heading("What can run with the data so far", "Method", "State", "What to add")
            for method in methods:
                self._method(method)
            self.book.write(self.sheet, self.row, 0, _BY_HEADERS, replace(styles.NOTE, wrap=False))
            self._next()
        self.sheet.set_h_pagebreaks([self.row] if len(self.places) > 25 else [])
        self._heading("The sheets, in the colours of their tabs", "Sheet", "State", "What it holds")
        for number, part in enumerate(parts):
            self._part(part, tab_color(number))
        self.book.workbook.define_name(STATES, f"=Start!$A${top + 1}:$B${row}")
        if self.plan.template.calls:
            self._link(formula_sheet.NAME, formula_sheet.TITLE)
            self.row += 1

    def write(self) -> None:
        book, sheet, template = self.book, self.sheet, self.plan.template
        for column, width in enumerate(_WIDTHS):
            sheet.set_column(column, column, width)
        sheet.set_column(_HIDDEN, _HIDDEN, None, None, {"hidden": True})
        book.write(sheet, 0, 0, template.title, replace(input_sheets.TITLE, size=20))
        self._next(28)
        book.write(sheet, 1, 0, template.subtitle, input_sheets.GUIDE)
        self._next()
        self._notice()
        self._buttons()
        self._steps()
        self._lists()
        book.write(sheet, self.row, 0, f"Workbook format version {FORMAT_VERSION}", replace(styles.NOTE, wrap=False))
        sheet.print_area(0, 0, self.row, len(_WIDTHS) - 1)
        for states, look in _LOOKS.items():
            test = "=OR(" + ",".join(f'$B1="{state}"' for state in states) + ")"
            rule = {"type": "formula", "criteria": test, "format": book.workbook.add_format(look)}
            sheet.conditional_format(0, 1, self.row, 1, rule)
