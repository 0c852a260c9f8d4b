"""Rules of Excel that pyopenvba's model does not have. It knows calculation modes and events by itself."""

from pyopenvba.apps.excel._model import Worksheet
from pyopenvba.interpreter._values import error

_VERY_HIDDEN = 2
_get, _set = Worksheet.vba_get, Worksheet.vba_set


def _sheet_get(sheet, name, args=(), named=None):
    if name in ("Move", "Delete", "Copy") and int(_get(sheet, "Visible")) == _VERY_HIDDEN:
        raise error(1004, f"{name} method of Worksheet class failed")
    if name == "Range" and args and isinstance(args[0], str) and len(args[0]) > 255:
        raise error(1004, "Method 'Range' of object '_Worksheet' failed")
    return _get(sheet, name, args, named)


def _sheet_set(sheet, name, value, *arguments, **named):
    if name == "Name" and value.lower() == "history":
        raise error(1004, "History is a reserved name.")
    if name == "Name":  # as every new sheet is given one
        vars(sheet.book)["VBASigned"] = False
    _set(sheet, name, value, *arguments, **named)


Worksheet.vba_get, Worksheet.vba_set = _sheet_get, _sheet_set
