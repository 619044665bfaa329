"""Helpers that are compiled once, whatever constants they are called with."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba.core.types.misc import unliteral

from solver.kernels import jit

_Function = TypeVar("_Function", bound=Callable[..., Any])


def routine(function: _Function) -> _Function:
    """As ``jit.routine``. numba would take each constant for a type of its own, and compile the helper again for it."""
    compiled = jit.routine(function)
    if resolve := getattr(compiled, "get_call_template", None):
        compiled.get_call_template = lambda args, kws: resolve(tuple(map(unliteral, args)), kws)  # type: ignore[attr-defined]
    return compiled
