"""What pyopenvba's Excel lacks: WinHttp, charts, page set-up, and a few members of Application."""

import http.client
from contextlib import closing
from urllib.parse import urlsplit

from pyopenvba.apps.excel._model import Application, Range, Workbook, Worksheet
from pyopenvba.interpreter._inventory import member_exists
from pyopenvba.interpreter._objects import MemberSpec, VBAObject, member, method
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray, VBAErrorValue, VBAInt, error

from tests.excel.com import to_vba


class WinHttp(VBAObject):
    """The members of WinHttpRequest that XlrPost uses."""

    @method
    def SetProxy(self, setting):
        assert setting == 1

    @method
    def SetTimeouts(self, resolve, connect, send, receive):
        self.timeout = receive / 1000 or None

    @method
    def Open(self, verb, url, asynchronous):
        self.verb, self.url, self.headers = verb, urlsplit(url), {}

    @method
    def SetRequestHeader(self, name, value):
        self.headers[name] = value

    @method
    def Send(self, body):
        assert self.url.hostname == "127.0.0.1"
        try:
            with closing(http.client.HTTPConnection(self.url.netloc, timeout=self.timeout)) as client:
                client.request(self.verb, self.url.path, body.encode(), self.headers)
                self.answer = client.getresponse().read().decode()
        except OSError as problem:
            raise error(-2147012867, "A connection with the server could not be established") from problem

    @member
    def ResponseText(self):
        return self.answer


class Files(VBAObject):
    def __init__(self):
        self.written = {}

    @method
    def Save(self, path, content):
        self.written[path] = content


# The type that each member gives, from Excel's documentation
_PARTS = {
    "ChartObject": {"chart": "Chart"},
    "Chart": {
        "charttitle": "ChartTitle",
        "legend": "Legend",
        "axes": "Axis",
        "chartgroups": "ChartGroup",
        "chartarea": "ChartArea",
    },
    "ChartArea": {"font": "Font", "border": "Border"},
    "Legend": {"legendentries": "LegendEntry"},
    "ChartTitle": {"font": "Font"},
    "Axis": {"axistitle": "AxisTitle", "ticklabels": "TickLabels", "majorgridlines": "Gridlines", "border": "Border"},
    "Gridlines": {"border": "Border"},
    "Series": {"format": "ChartFormat", "datalabels": "DataLabels"},
    "ChartFormat": {"fill": "FillFormat", "line": "LineFormat"},
    "FillFormat": {"forecolor": "ColorFormat"},
    "LineFormat": {"forecolor": "ColorFormat"},
}
# Not in pyopenvba's copy of the type library. xlwings itself uses the formats; the font is a hidden member.
_UNLISTED = {
    "FillFormat": ("ForeColor", "Solid", "Transparency", "Visible"),
    "LineFormat": ("ForeColor", "Visible", "Weight"),
    "ColorFormat": ("RGB",),
    "ChartTitle": ("Font",),
    "ChartArea": ("Font", "Border"),
}
_METHODS = {"add", "axes", "chartgroups", "delete", "item", "legendentries", "newseries", "seriescollection", "solid"}


class Recorder(VBAObject):
    """Remembers what is set on it, and refuses any member that Excel's type library does not list for its type."""

    vba_library = "excel"

    def __init__(self, kind, owner=None):
        self.vba_type_name, self.owner, self.values, self.parts, self.members = kind, owner, {}, {}, []

    def vba_member(self, name):
        kind = self.vba_type_name
        assert name in _UNLISTED.get(kind, ()) or member_exists(kind, name, "excel"), f"Excel's {kind} has no {name}"
        return MemberSpec(name, "method" if name.lower() in _METHODS else "property")

    def vba_set(self, name, value, args=(), named=None, *, by_ref=False):
        self.vba_member(name)
        value = value.vba_get("Value") if isinstance(value, Range) else value
        self.values[name.lower()] = list(value.items) if isinstance(value, VBAArray) else value

    def vba_get(self, name, args=(), named=None):
        self.vba_member(name)
        match self.vba_type_name, name.lower():
            case "ChartObjects", "add":
                added = self._append("ChartObject")
                added.values["frame"] = [float(size) for size in args]
                return added
            case "SeriesCollection", "newseries":
                return self._append("Series")
            case "Chart", "seriescollection":
                series = self.parts.setdefault("series", Recorder("SeriesCollection"))
                return series.vba_get("Item", args) if args else series
            case _, "count":
                return VBAInt(len(self.members), "Long")
            case _, "item":
                return self.members[int(args[0]) - 1]
            case _, "delete":
                return self.owner.members.remove(self) if self.owner else self.members.clear()
            case kind, part if part in _PARTS.get(kind, ()):
                key = f"{part}{int(args[0])}" if args else part
                return self.parts.setdefault(key, Recorder(_PARTS[kind][part]))
        return self.values.get(name.lower(), EMPTY)

    def _append(self, kind):
        self.members.append(Recorder(kind, self))
        return self.members[-1]

    def vba_iterate(self):
        return iter(list(self.members))

    def settings(self):
        """Everything that was set on it and its parts, by path."""
        found = dict(self.values)
        for key, part in [*self.parts.items(), *enumerate(self.members)]:
            found |= {f"{key}.{path}": value for path, value in part.settings().items()}
        return found


def part(owner, kind):
    return vars(owner).setdefault(f"stand_in_{kind}", Recorder(kind))


def _add(kind, name, getter, setter=None, parameters=()):
    assert member_exists(kind.vba_type_name, name, "excel"), name
    style = "method" if name in ("ChartObjects", "ResetAllPageBreaks", "MacroOptions", "ChangeLink") else "property"
    kind.vba_add_member(MemberSpec(name, style, getter, setter, parameters=parameters))


def _stored(kind, name, default):
    _add(kind, name, lambda self: vars(self).get(name, default), lambda self, value: vars(self).update({name: value}))


class _CommandBar(VBAObject):
    def __init__(self, enabled):
        self.enabled = enabled

    @member
    def Controls(self, Index=MISSING):
        return self

    @member
    def Enabled(self):
        return self.enabled

    @method
    def GetImageMso(self, name, width, height):
        assert name.isalpha()


def _describe(app, macro, description, category, arguments):
    book, _, name = macro.rpartition("!")
    if app.vba_get("Workbooks", [book.strip("'")]).vba_get("IsAddin"):
        raise error(1004, "Cannot edit a macro on a hidden workbook")
    app.help[name] = (description, category, list(arguments.items))


def _change_link(book, old, new, kind):
    book.links[book.links.index(old)] = new


def _link_sources(book, kind):
    return to_vba(book.links) if getattr(book, "links", None) else EMPTY


def _page_setup(sheet):
    return vars(sheet).setdefault("stand_in_PageSetup", _PageSetup(sheet.book.application))


class _PageSetup(Recorder):
    """Counts the settings that wait for the printer. With the printer off, Excel is known to lose footers."""

    def __init__(self, application):
        super().__init__("PageSetup")
        self.application, self.slow = application, []

    def vba_set(self, name, value, *arguments, **named):
        if self.application.vba_get("PrintCommunication"):
            self.slow.append(name)
        elif name.endswith("Footer"):
            return
        super().vba_set(name, value, *arguments, **named)


def _break_page(rows, value):
    vars(rows.sheet).setdefault("breaks", []).append(int(rows.vba_get("Row")))


_add(Worksheet, "ChartObjects", lambda sheet: part(sheet, "ChartObjects"))
_add(Worksheet, "Tab", lambda sheet: part(sheet, "Tab"))
_add(Worksheet, "PageSetup", _page_setup)
_add(Worksheet, "ResetAllPageBreaks", lambda sheet: vars(sheet).update(breaks=[]))
_add(Range, "PageBreak", None, _break_page)
_add(Application, "CommandBars", lambda app, index=MISSING: _CommandBar(not app.in_wizard), parameters=("Index",))
_add(Application, "MacroOptions", _describe, parameters=("Macro", "Description", "Category", "ArgumentDescriptions"))
_add(Application, "CalculateFull", lambda app: app.recalculate())
_add(Workbook, "LinkSources", _link_sources, parameters=("Type",))
_add(Workbook, "ChangeLink", _change_link, parameters=("Name", "NewName", "Type"))
_stored(Application, "Caller", VBAErrorValue(2023))
_stored(Application, "EnableCancelKey", 1)
_stored(Application, "CalculationInterruptKey", 2)
_stored(Application, "PrintCommunication", True)
_stored(Application, "OperatingSystem", "Windows (64-bit) NT 10.00")
_add(Application, "International", lambda app, index: 1, parameters=("Index",))
_stored(Application, "Hwnd", 1)
_stored(Workbook, "VBASigned", False)
_stored(Workbook, "IsAddin", False)
_stored(Workbook, "Date1904", False)
