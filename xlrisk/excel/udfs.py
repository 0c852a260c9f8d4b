"""Every catalogue function as an xlwings UDF, under its own name in this module.

The add-in's wrappers pass each argument as a block of the wire format, and get an answer in it.
"""

import inspect
from collections.abc import Callable

from xlrisk.catalogue import CATALOGUE
from xlrisk.excel import macros, xlwings_udfs
from xlrisk.functions.spec import Function
from xlrisk.version import FORMAT_VERSION

_xlwings = xlwings_udfs.load()


def _udf(function: Function) -> Callable[..., str]:
    def udf(*blocks: str | None) -> str:
        request = "".join(filter(None, blocks))
        return macros.answers.answer(f"/functions/{function.name}", str(FORMAT_VERSION), request)

    names = [*(argument.name for argument in function.arguments), "xlrRoomBlock"]
    parameters = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=None) for name in names]
    vars(udf)["__signature__"] = inspect.Signature(parameters)
    udf.__name__, udf.__doc__, udf.__annotations__ = function.name, function.help, {}
    for argument in function.arguments:
        _xlwings.xlarg(argument.name, doc=argument.wizard_help)(udf)
    _xlwings.xlarg(names[-1], vba="XlrRoom()")(udf)  # filled in by the wrapper, not by the user
    _xlwings.xlfunc(category="xlrisk", call_in_wizard=False)(udf)
    return udf


globals().update({name: _udf(function) for name, function in CATALOGUE.items()})
