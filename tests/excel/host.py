"""An Excel made of pyopenvba's VBA interpreter and object model, which runs the VBA in the shipped files.

Only three procedures are replaced: those that read server.txt and write self-test.txt (the interpreter has no files),
and xlwings' XLPy, which loads a DLL.
"""

import re
from contextlib import contextmanager
from datetime import datetime
from functools import cache

from pyopenvba import ExcelFile
from pyopenvba._a1 import Area
from pyopenvba.apps.excel import ExcelApplication, SheetView
from pyopenvba.apps.excel._bridge import ExcelBridge
from pyopenvba.apps.excel._model import Range
from pyopenvba.formula._calc import registry, values
from pyopenvba.interpreter._intrinsics import INTRINSICS
from pyopenvba.interpreter._runtime import Interpreter
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray, VBAErrorValue, error

from tests.excel import rules  # noqa: F401
from tests.excel.com import XLPy
from tests.excel.stand_ins import Files, WinHttp
from tests.support import ADD_IN, SYSTEM, TEMPLATE, csv_rows
from xlrisk.catalogue import CATALOGUE

_REPLACED = {
    "PortAndToken": 'PortAndToken = Environ("server.txt")',
    "XLPy": 'Set XLPy = CreateObject("XLPy")',
    "WriteFile": 'CreateObject("Files").Save path, content',
}


@cache
def shipped_modules(path):
    with ExcelFile(path) as file:
        modules = file.vba_project().modules
        return {each.name: each.source for each in modules if re.search(r"\b(Sub|Function|Const) ", each.source)}


def replaced(source, bodies):
    source = re.sub(r"^( *#.*?) '.*", r"\1", source, flags=re.M)  # the interpreter allows no comment on a directive
    for name, body in bodies.items():
        pattern = rf"((Sub|Function) {name}\(.*?\n).*?(?=^End \2)"
        source = re.sub(pattern, lambda found, body=body: f"{found[1]}{body}\r\n", source, flags=re.S | re.M)
    return source


class Excel:
    """A workbook with the three banks of support.py, and with or without a template's macros and the add-in.

    `template` and `add_in` may be the paths of others than the shipped ones.
    """

    clock = datetime.now

    def __init__(self, template, add_in, server_home=None):
        self.app = ExcelApplication()
        self.application = application = self.app.application
        self.server_home, self.xlwings_calls, self.xlwings_problem, self.posts = server_home, [], None, 0
        self.progress, self.on_events, self.dialogs, self.projects = [], lambda: None, [], {}
        self.files = Files()
        vars(application).update(help={}, in_wizard=False, recalculate=self._recalculate)
        if add_in:
            self.add_in = self.app.add_workbook()
            self.add_in.name, self.add_in.path = "xlrisk.xlam", "C:\\Users\\me\\XLSTART"
            self.add_in.vba_set("IsAddin", True)
            self._load(self.add_in, ADD_IN if add_in is True else add_in)
        self.book = self.app.add_workbook()
        if template:
            self._load(self.book, TEMPLATE if template is True else template)
        self.own = self.book if template else self.add_in
        self.prefix = "Xlr" if template else "XlrAddIn"
        application.interpreter = self
        INTRINSICS["environ"] = lambda _, arguments, named: self._environ(*arguments)
        INTRINSICS["doevents"] = lambda *_: self._events()
        for name, function in CATALOGUE.items():
            registry.function(name, registry.R, minimum=0, maximum=len(function.arguments))(self._formula(name))
        for name, text in SYSTEM.items():
            self.fill("bank_history" if name == "history" else name, text)

    def fill(self, name, text):
        """A new sheet, from CSV."""
        self.vba(f'Worksheets.Add.Name = "{name}"')
        for row, cells in enumerate(csv_rows(text), start=1):
            for column, value in enumerate(cells):
                if value is not None:
                    self.sheet(name).set_value(f"{chr(65 + column)}{row}", value)

    def _load(self, book, path):
        project = self.projects[book.name] = Interpreter(ExcelBridge(self.application))
        project.dialogs, project.host.create = self.dialogs, self._create
        for name, source in shipped_modules(path).items():
            if name == "ThisWorkbook":
                project.add_module(source, name=name, kind="document")
                project.bind_document(name, book)
            else:
                project.add_module(replaced(source, _REPLACED), name=name)

    def _create(self, kind):
        if kind == "Files":
            return self.files
        if kind == "XLPy":
            if self.xlwings_problem:
                self.xlwings_calls.append("failed")
                raise error(1000, self.xlwings_problem)
            return XLPy(self.xlwings_calls)
        self.posts += 1
        return {"WinHttp.WinHttpRequest.5.1": WinHttp}[kind]()

    def _environ(self, name):
        if name == "server.txt" and self.server_home:
            return (self.server_home / name).read_text().strip()
        return {"USERPROFILE": "C:\\Users\\me"}.get(name, "")

    def _events(self):
        self.progress.append(self.application.vba_get("StatusBar"))
        self.on_events()
        return 0

    def _recalculate(self):
        for sheet in self.book.sheets_:
            for cell in sheet.vba_get("UsedRange").vba_iterate():
                if cell.vba_get("HasFormula") and not cell.vba_get("HasArray"):
                    cell.vba_set("Formula2", cell.vba_get("Formula2"))

    @contextmanager
    def _inside(self, book):
        before, self.application._this_workbook = self.application._this_workbook, book
        try:
            yield self.projects[book.name]
        finally:
            self.application._this_workbook = before

    def run(self, macro, arguments=()):
        """As Application.Run."""
        name, _, macro = macro.rpartition("!")
        with self._inside(self.application.vba_get("Workbooks", [name.strip("'")]) if name else self.own) as project:
            return project.run(macro, list(arguments))

    def vba(self, text):
        self.projects[self.own.name].add_module(f"Sub Typed()\n{text}\nEnd Sub\n", name="Typing")
        self.run("Typed")

    def press(self, button):
        """Through the ribbon's callback. Returns the message that it showed, if any."""
        shown = len(self.dialogs)
        self.vba(f"{self.prefix}{button}Button Nothing")
        return "".join(dialog[1] for dialog in self.dialogs[shown:])

    def run_stress_test(self):
        """A template's button Run does the full assessment, which takes longer to paint."""
        if self.prefix != "Xlr":
            return self.press("StressTest")
        shown = len(self.dialogs)
        self.vba('XlrTell XlrRunExercise("stress-test")')
        return "".join(dialog[1] for dialog in self.dialogs[shown:])

    def sheet(self, name):
        return SheetView(self.book.vba_get("Worksheets", [name]))

    def enter(self, reference, formula):
        """On Sheet1; a block of cells makes an array formula. Returns the cells that the result fills."""
        area = self.sheet("Sheet1").sheet.vba_get("Range", [reference])
        area.vba_set("FormulaArray" if ":" in reference else "Formula2", formula)
        area.vba_get("Value")
        filled = area.vba_get("SpillingToRange") if area.vba_get("HasSpill") is True else area
        return self.sheet("Sheet1").value(filled.vba_get("Address"))

    def type_in_wizard(self, reference, function):
        """The wizard calls the function for a cell that does not hold it yet."""
        self.application.in_wizard = True
        self.application.vba_set("Caller", self.sheet("Sheet1").sheet.vba_get("Range", [reference]))
        return list(self.run(function).items)

    def note(self, reference):
        note = self.sheet("Sheet1").sheet.vba_get("Range", [reference]).vba_get("Comment")
        return note.vba_get("Text") if hasattr(note, "vba_get") else None

    def _formula(self, name):
        """Lets the interpreter's formula engine call a VBA function, as Excel's does."""

        def call(context, *arguments):
            book = context.book.book
            given = [self._argument(book, argument) for argument in arguments]
            caller = book.vba_get("Worksheets", [context.sheet]).vba_get("Cells", [context.row, context.column])
            before = self.application.vba_get("Caller")
            self.application.vba_set("Caller", self._array_of(caller))
            try:
                return _to_formula(self.run(name, given))
            finally:
                self.application.vba_set("Caller", before)

        return call

    @staticmethod
    def _array_of(cell):
        return cell.vba_get("CurrentArray") if cell.vba_get("HasArray") is True else cell

    @staticmethod
    def _argument(book, value):
        if isinstance(value, values.Reference):
            sheet = book.vba_get("Worksheets", [value.areas[0].sheet])
            return Range(sheet, [Area(a.top, a.left, a.bottom, a.right, sheet.name) for a in value.areas])
        if isinstance(value, values.Array):
            items = [_to_vba(item) for column in zip(*value.rows, strict=True) for item in column]
            return VBAArray([(1, len(value.rows)), (1, len(value.rows[0]))], items=items)
        return MISSING if value is values.EMPTY else _to_vba(value)


def _to_vba(value):
    return VBAErrorValue(2015) if value is values.VALUE else EMPTY if value is values.EMPTY else value


def _to_formula(value):
    if isinstance(value, VBAArray):
        (top, bottom), (left, right) = value.bounds
        cells = [[value.get([row, column]) for column in range(left, right + 1)] for row in range(top, bottom + 1)]
        return values.Array([[_to_formula(cell) for cell in row] for row in cells])
    return {2015: values.VALUE, 2036: values.NUM}[value.number] if isinstance(value, VBAErrorValue) else value
