"""Compiled kernels on disk, in place of numba's cache, whose folder is a global that all threads share.

A file is named after its kernel's fingerprint, and starts with a checksum. One that is missing, damaged or
cannot be written is a miss, and costs only a compilation.
"""

import hashlib
import pickle
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core import types
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from solver.kernels.cache_folder import cache_folder, remove_old_caches
from solver.kernels.fingerprint import fingerprint

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):
    """The cache of one kernel. numba calls these two methods while it holds its compiler's lock."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, arguments: Sequence[types.Type], context: Any) -> CompileResult | None:
        context.refresh()
        path = self._path(arguments, context.codegen())
        try:
            content = path.read_bytes()
        except OSError:
            return None
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if hashlib.sha256(payload).digest() != checksum:
            return None
        with suppress(OSError):
            path.touch()  # Its date says when it was last used.
        try:
            return CompileResult._rebuild(context, *pickle.loads(payload))
        except (ImportError, AttributeError):  # It names a class that has since moved.
            return None

    def save_overload(self, arguments: Sequence[types.Type], compiled: CompileResult) -> None:
        if compiled.library.has_dynamic_globals:  # It holds addresses that are good in this process only.
            return
        path, payload = self._path(arguments, compiled.codegen), dumps(compiled._reduce())
        remove_old_caches()
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=path.parent) as scratch:  # No other process sees half a file.
                draft = Path(scratch) / path.name
                draft.write_bytes(hashlib.sha256(payload).digest() + payload)
                draft.replace(path)

    def _path(self, arguments: Sequence[types.Type], codegen: Any) -> Path:
        key = fingerprint(self._function, arguments, codegen.magic_tuple())
        return cache_folder() / f"{self._function.__module__}.{self._function.__name__}-{key}.kernel"
