"""The two ways to compile a function, and where compiled code is kept.

numba's cache misses a change to a helper in another file. So each package has a cache folder named after a
hash of its own sources and the shared ones.
"""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

_Function = TypeVar("_Function", bound=Callable[..., Any])
_SHARED = Path(__file__).parent
_HELPER: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}

if numba.version_info.short == (0, 68):  # With any other release, the first compilation is only slower.
    from solver.kernels.lean_pipeline import HelperCompiler

    _HELPER["pipeline_class"] = HelperCompiler


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It is cached on disk, and runs without the GIL."""
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = cache_folder(Path(function.__code__.co_filename).parent)
    try:
        return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    finally:
        numba.config.CACHE_DIR = usual


def inline(function: _Function) -> _Function:
    """Compile a small function for hot loops: inlined, and with no reference counting, so it cannot allocate."""
    return cast(_Function, numba.njit(forceinline=True, **_HELPER)(function))


def routine(function: _Function) -> _Function:
    """As ``inline``, but called: for a large or seldom used function, which then compiles only once."""
    return cast(_Function, numba.njit(forceinline=False, **_HELPER)(function))  # Or a caller's is inherited.


def compile_for(compiled: Any, *arguments: object) -> None:
    """Get a kernel ready for arguments like these, without running it."""
    compiled.compile(tuple(map(numba.typeof, arguments)))


@cache
def cache_folder(package: Path) -> str:
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted({*package.glob("*.py"), *_SHARED.glob("*.py"), _SHARED.parent / "engine" / "meters.py"}):
        digest.update(source.read_bytes())
    root = os.environ.get("WIPSCOPE_CACHE") or platformdirs.user_cache_dir("wipscope", appauthor=False)
    return str(Path(root) / f"{package.name}-{digest.hexdigest()[:16]}")
