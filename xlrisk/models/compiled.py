"""How every kernel is compiled."""

import hashlib
import inspect
import sys
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

_ALWAYS = {"nogil": True, "no_cfunc_wrapper": True}
LEAN = {"_nrt": False, "error_model": "numpy"}


@cache
def _borrowed(module: str) -> str:
    """A digest of the files from which `module` imports kernels by name, or nothing if there are none.

    numba renews a cached kernel only when its own file changes, though it holds the code of all that it calls.
    """
    compiled = [each for each in vars(sys.modules[module]).values() if type(each).__module__.startswith("numba.")]
    homes = {each.__module__ for each in compiled if each.__module__.startswith("xlrisk.")} - {module}
    sources = "".join(inspect.getsource(sys.modules[home]) + _borrowed(home) for home in sorted(homes))
    return f"_{hashlib.sha256(sources.encode()).hexdigest()[:8]}" if homes else ""


def kernel(**options: object) -> Callable[[Function], Function]:
    """numba's `njit`, cached on disk and without the GIL, keeping the function's types for mypy."""

    def compiled(function: Function) -> Function:
        function.__qualname__ += _borrowed(function.__module__)  # which names the cache's files
        try:
            return cast(Function, njit(cache=True, **_ALWAYS, **options)(function))
        except RuntimeError:  # neither the package's folder nor the user's cache can be written
            return cast(Function, njit(**_ALWAYS, **options)(function))

    return compiled


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no array and divides as NumPy does. With no references to count, it is quicker."""
    return kernel(**LEAN)(function)


def inner(function: Function) -> Function:
    """A lean kernel that only other kernels call. Python must never call it."""
    return cast(Function, njit(**_ALWAYS, **LEAN, no_cpython_wrapper=True)(function))


def in_line(function: Function) -> Function:
    """An `inner` kernel whose code becomes part of its caller's."""
    return cast(Function, njit(**_ALWAYS, **LEAN, no_cpython_wrapper=True, forceinline=True)(function))
