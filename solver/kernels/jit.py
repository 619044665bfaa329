"""The three ways to compile a function with numba: as a kernel, an inlined helper or a called one."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from solver.kernels.cache import KernelCache

_Function = TypeVar("_Function", bound=Callable[..., Any])
_HELPER: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}

if numba.version_info.short == (0, 68):  # With any other release, the first compilation is only slower.
    from solver.kernels.lean_pipeline import HelperCompiler

    _HELPER["pipeline_class"] = HelperCompiler


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It is cached on disk, and runs without the GIL."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    if compiled is not function:  # With NUMBA_DISABLE_JIT=1 it stays plain Python.
        compiled._cache = KernelCache(function)
    return cast(_Function, compiled)


def inline(function: _Function) -> _Function:
    """Compile a small function for hot loops: inlined, and with no reference counting, so it cannot allocate."""
    return cast(_Function, numba.njit(forceinline=True, **_HELPER)(function))


def routine(function: _Function) -> _Function:
    """As ``inline``, but called: for a large or seldom used function, which then compiles only once."""
    return cast(_Function, numba.njit(forceinline=False, **_HELPER)(function))  # Or a caller's is inherited.


def compile_for(compiled: Any, *arguments: object) -> None:
    """Get a kernel ready for arguments like these, without running it."""
    compiled.compile(tuple(map(numba.typeof, arguments)))
