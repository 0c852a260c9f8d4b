"""Drives a headless LibreOffice. Runs under the Python that has `uno`; reads and answers one JSON line a call."""

import json
import sys
import time
from pathlib import Path

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


class Office:
    def __init__(self, pipe):
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
        for _ in range(600):
            try:
                context = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
                break
            except NoConnectException:
                time.sleep(0.1)
        self.desktop = context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)
        self.document = None

    def open(self, path, macros=True):
        self.close()
        options = properties(Hidden=True, MacroExecutionMode=4 if macros else 0)
        self.document = self.desktop.loadComponentFromURL(Path(path).as_uri(), "_blank", 0, options)

    def close(self):
        if self.document:
            self.document.close(True)
            self.document = None

    def quit(self):
        self.close()
        self.desktop.terminate()

    def _range(self, sheet, reference):
        return self.document.Sheets.getByName(sheet).getCellRangeByName(reference)

    def recalculate(self):
        self.document.calculateAll()

    def calculate_automatically(self, wanted):
        self.document.enableAutomaticCalculation(wanted)

    def count_days_from_1904(self):
        self.document.NullDate = uno.createUnoStruct("com.sun.star.util.Date", 1, 1, 1904)

    def set_number_format(self, sheet, reference, code):
        locale = uno.createUnoStruct("com.sun.star.lang.Locale")
        self._range(sheet, reference).NumberFormat = self.document.NumberFormats.addNew(code, locale)

    def sheets(self):
        return self.document.Sheets.ElementNames

    def is_visible(self, sheet):
        return self.document.Sheets.getByName(sheet).IsVisible

    def add_sheet(self, name):
        self.document.Sheets.insertNewByName(name, self.document.Sheets.Count)

    def name(self, name, reference):
        self.document.NamedRanges.addNewByName(
            name, reference, uno.createUnoStruct("com.sun.star.table.CellAddress"), 0
        )

    def read(self, sheet, reference):
        """A blank is "", and an error is None."""
        return self._range(sheet, reference).getDataArray()

    def used(self, sheet, formulas=False):
        cursor = self.document.Sheets.getByName(sheet).createCursor()
        cursor.gotoEndOfUsedArea(True)
        end = cursor.RangeAddress
        area = self.document.Sheets.getByName(sheet).getCellRangeByPosition(0, 0, end.EndColumn, end.EndRow)
        return area.getFormulaArray() if formulas else area.getDataArray()

    def paste(self, sheet, corner, rows):
        start = self._range(sheet, corner).RangeAddress
        left, top = start.StartColumn, start.StartRow
        area = self.document.Sheets.getByName(sheet).getCellRangeByPosition(
            left, top, left + len(rows[0]) - 1, top + len(rows) - 1
        )
        area.setDataArray(tuple(tuple("" if cell is None else cell for cell in row) for row in rows))

    def clear(self, sheet, reference):
        self._range(sheet, reference).clearContents(1 | 2 | 4 | 16)

    def formula(self, sheet, reference, text):
        area = self._range(sheet, reference)
        (area.setArrayFormula if ":" in reference else area.setFormula)(text)

    def look(self, sheet, reference):
        cell = self._range(sheet, reference)
        return {"text": cell.String, "fill": f"#{cell.CellBackColor & 0xFFFFFF:06X}", "bold": cell.CharWeight > 100}

    def charts(self, sheet):
        return [chart.EmbeddedObject.Title.String for chart in self.document.Sheets.getByName(sheet).Charts]

    def buttons(self, sheet):
        """Each button's label, with the script that it runs."""
        self.used(sheet)  # a window would calculate the cells that it shows
        form = self.document.Sheets.getByName(sheet).DrawPage.Forms.getByIndex(0)
        return {
            form.getByIndex(at).Label: [event.ScriptCode for event in form.getScriptEvents(at)]
            for at in range(form.Count)
        }

    def macro(self, name, *arguments):
        address = f"vnd.sun.star.script:VBAProject.{name}?language=Basic&location=document"
        return self.document.getScriptProvider().getScript(address).invoke(arguments, (), ())[0]

    def export(self, path, kind="Calc MS Excel 2007 VBA XML"):
        self.document.storeToURL(Path(path).as_uri(), properties(FilterName=kind))


if __name__ == "__main__":
    office = Office(sys.argv[1])
    for line in sys.stdin:
        method, *arguments = json.loads(line)
        try:
            answer = {"result": getattr(office, method)(*arguments)}
        except Exception as error:
            answer = {"error": repr(error)}
        print(json.dumps(answer), flush=True)
