"""A hash of all that decides a kernel's machine code: its bytecode, and that of every helper and constant it reaches.

numba's own cache goes by the path and date of one file, so it misses a changed helper in another. This hash
is the same wherever the package is installed, and changes only when the compiled code would.
"""

import hashlib
import platform
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import EnumMeta
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import types
from numba.core.dispatcher import Dispatcher
from numba.core.types.containers import BaseNamedTuple

_OURS = ("solver", "palette")


def fingerprint(function: Callable[..., Any], arguments: Sequence[types.Type]) -> str:
    facts = (
        numba.__version__,
        sys.implementation.cache_tag,
        sys.platform,
        platform.machine(),
        *map(_layout, arguments),
    )
    return hashlib.sha256("\n".join(map(str, (*facts, *_function_facts(function, set())))).encode()).hexdigest()[:24]


def _layout(argument: types.Type) -> str:
    if isinstance(argument, BaseNamedTuple):  # Its own text leaves out the names of its fields.
        return f"{argument.instance_class.__module__}{argument.fields}({', '.join(map(_layout, argument.types))})"
    return str(argument)


def _function_facts(function: Any, seen: set[int]) -> Iterator[object]:
    yield function.__module__, function.__qualname__, function.__defaults__
    if id(function) not in seen:
        seen.add(id(function))
        for cell in function.__closure__ or ():
            yield from _value_facts(cell.cell_contents, (), seen)
        yield from _code_facts(function.__code__, function.__globals__, function.__doc__, seen)


def _code_facts(code: CodeType, scope: Mapping[str, Any], doc: str | None, seen: set[int]) -> Iterator[object]:
    yield code.co_code, code.co_names, code.co_varnames[: code.co_argcount]
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_facts(constant, scope, None, seen)
        elif doc is None or constant is not doc:
            yield repr(constant)
    for name in code.co_names:
        if name in scope:
            yield from _value_facts(scope[name], code.co_names, seen)


def _value_facts(value: Any, attributes: Sequence[str], seen: set[int]) -> Iterator[object]:
    """``attributes`` are the names that the code may look up in a module."""
    if isinstance(value, Dispatcher):
        yield sorted(map(str, value.targetoptions.items()))
        yield from _function_facts(value.py_func, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
        if value.__name__.startswith(_OURS):
            for name in attributes:
                if name in vars(value) and not isinstance(vars(value)[name], ModuleType):
                    yield from _value_facts(vars(value)[name], (), seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, EnumMeta):
        yield list(value)
    elif isinstance(value, tuple):
        for item in value:
            yield from _value_facts(item, (), seen)
    elif callable(value):
        yield getattr(value, "__name__", ""), getattr(value, "_fields", ())
        if getattr(value, "__module__", "").startswith(_OURS) and not isinstance(value, type):
            yield _source(value.__module__)  # An extension of numba: its module says what it compiles to.
    else:
        yield type(value).__name__, repr(value)


def _source(module: str) -> list[str]:
    return Path(sys.modules[module].__file__ or "").read_text(encoding="utf-8").splitlines()
