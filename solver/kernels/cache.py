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
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from solver.kernels.cache_folder import PORTABLE_PROCESSOR, SHIPPED, cache_folder, remove_old_caches
from solver.kernels.fingerprint import fingerprint

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):
    """The cache of one kernel. numba calls these two methods while it holds its compiler's lock."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, arguments: Sequence[types.Type], context: Any) -> CompileResult | None:
        rtsys.initialize(context)  # All that compiled code needs. numba's own cache also imports the whole compiler.
        key = fingerprint(self._function, arguments)
        paths = (cache_folder() / self._name(key, context.codegen()), SHIPPED / self._name(key, None))
        return next(filter(None, (_load(path, context) for path in paths)), None)

    def save_overload(self, arguments: Sequence[types.Type], compiled: CompileResult) -> None:
        if compiled.library.has_dynamic_globals:  # It holds addresses that are good in this process only.
            return
        path = cache_folder() / self._name(fingerprint(self._function, arguments), compiled.codegen)
        payload = dumps(compiled._reduce())
        remove_old_caches()
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=path.parent) as scratch:  # No other process sees half a file.
                draft = Path(scratch) / path.name
                draft.write_bytes(hashlib.sha256(payload).digest() + payload)
                draft.replace(path)

    def _name(self, key: str, codegen: Any) -> str:
        """The name says which processor the code is for: that of ``codegen``, or with None any of this kind."""
        processor = (PORTABLE_PROCESSOR, "") if codegen is None else codegen.magic_tuple()[1:]
        suffix = hashlib.sha256(repr(processor).encode()).hexdigest()[:8]
        return f"{self._function.__module__}.{self._function.__name__}-{key}-{suffix}.kernel"


def _load(path: Path, context: Any) -> CompileResult | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    if hashlib.sha256(payload).digest() != checksum:
        return None
    if path.parent != SHIPPED:
        with suppress(OSError):
            path.touch()  # Its date says when it was last used.
    try:
        return CompileResult._rebuild(context, *pickle.loads(payload))
    except (ImportError, AttributeError):  # It names a class that has since moved.
        return None
