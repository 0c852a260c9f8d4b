"""The templates, built from source."""

from dataclasses import replace

from xlrisk.catalogue import ASSESSMENT, EXERCISES, TEMPLATES
from xlrisk.errors import InputError, unknown
from xlrisk.excel import commands, formula_sheet, input_sheets, live_sheets
from xlrisk.excel.macro_package import add_vba, complete
from xlrisk.excel.vba_source import modules, template_events
from xlrisk.exercises.spec import Exercise
from xlrisk.exercises.template import InputSheet, LiveOverview, LiveTable, LiveTables, SettingsSheet, Template
from xlrisk.report import styles
from xlrisk.report.xlsx import Book
from xlrisk.version import FORMAT_VERSION

_FIRST_STEPS = (
    (
        "Connect",
        "Double-click Install in xlrisk's zip for Windows, once. Elsewhere, run xlrisk serve and leave its window "
        "open. Python calculates on this computer; no data leaves it. Self-test, below, checks the link.",
    ),
    ("Enable macros", "If Excel shows a red bar, close the file, tick Unblock in its Properties, and open it again."),
)
_LAST_STEP = (
    "Compare methods",
    "Full assessment runs every method that the workbook has sheets for, and adds a heat map of the banks, a page for "
    "one bank, and the changes since the last assessment.",
)
_WIDTHS = (26, 72)
_CURRENT_CALCULATION_ENGINE = 191029  # the calcId of Microsoft 365, which recalculates files with a lower one


def _add_start(book: Book, template: Template, exercise: Exercise) -> None:
    steps = (*_FIRST_STEPS, *template.steps, _LAST_STEP)
    sheet = book.add_sheet("Start", landscape=False)
    for column, width in enumerate(_WIDTHS):
        sheet.set_column(column, column, width)
    sheet.set_row(0, 28)
    book.write(sheet, 0, 0, template.title, replace(input_sheets.TITLE, size=20))
    book.write(sheet, 1, 0, template.subtitle, input_sheets.GUIDE)
    text = replace(styles.FINDING, vertical="center", rule_below=styles.RULE)
    for number, (step, how) in enumerate(steps, start=1):
        sheet.set_row(2 + number, styles.text_height(how, text, _WIDTHS[1]) + 14)
        book.write(sheet, 2 + number, 0, f"{number}. {step}", replace(text, bold=True, color=styles.NAVY))
        book.write(sheet, 2 + number, 1, how, text)
    row = len(steps) + 4
    sheet.set_row(row, 66)
    # LibreOffice calculates INFO on opening. In Excel for Windows the formula stops there.
    keeper = '=IFERROR(IF(INFO("system")="pcdos","",XlrKeepButtons(ROW())),"")'
    sheet.write_formula(row, 0, keeper, book.format(styles.NOTE), "")
    for place, command in enumerate(commands.on_start_sheet(exercise)):
        size = {"width": 80, "height": 36, "x_offset": 85 * (place % 5), "y_offset": 41 * (place // 5)}
        sheet.insert_button(row, 1, {"macro": command.macro, "caption": command.label, **size})
    book.write(sheet, row + 1, 0, f"Workbook format version {FORMAT_VERSION}", replace(styles.NOTE, wrap=False))


def _add_sheets(book: Book, template: Template) -> None:
    tables = template.tables()
    results = formula_sheet.calculate(template, tables)
    for sheet in template.sheets:
        match sheet:
            case InputSheet():
                input_sheets.add_table(book, sheet, tables[sheet.name])
            case SettingsSheet():
                input_sheets.add_settings(book, sheet, tables[sheet.name])
            case LiveTables():
                live_sheets.add_tables(book, sheet, results)
            case LiveTable():
                live_sheets.add_table(book, sheet, results[sheet.call])
            case LiveOverview():
                live_sheets.add_overview(book, sheet, tables, results)
    if results:
        formula_sheet.add_sheet(book, results)


def build_template(name: str) -> bytes:
    if name not in TEMPLATES:
        raise InputError(unknown(name, "a template", list(TEMPLATES)))
    template, exercise = TEMPLATES[name], EXERCISES[name]
    book = Book(template.title)
    # A calculation on opening would turn the stored values into #NAME? while macros are still disabled.
    book.workbook.set_calc_mode("auto", _CURRENT_CALCULATION_ENGINE)
    book.workbook.calc_on_load = False
    _add_start(book, template, exercise)
    _add_sheets(book, template)
    input_sheets.add_settings(book, ASSESSMENT.settings, ASSESSMENT.settings.assumptions.sheet_rows())
    add_vba(book, modules(exercise), template_events())
    return complete(book.finish(), commands.ribbon("xlrisk", commands.of_template(exercise)))
