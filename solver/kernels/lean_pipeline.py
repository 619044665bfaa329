"""A shorter compiler pipeline for helpers, which saves about a third of an engine's first compilation.

numba optimises each helper and makes machine code of it, with all that it calls, and then does the same again
in each of its callers. Only a kernel's machine code is ever run, so a helper's can be left unfinished.

This leans on numba's private methods. ``jit`` uses it only with the releases that it was tested on.
"""

from collections.abc import Callable
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Unfinished(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class HelperCompiler(Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _Unfinished(self.state.targetctx.codegen(), function.__qualname__)
        self.state.flags.no_compile = True
        compiled = super().compile_extra(function)
        handle = [function].copy  # Callers look this version up by its entry point, which has to be a built-in.
        self.state.targetctx.insert_user_function(handle, compiled.fndesc, [compiled.library])
        return compiled._replace(entry_point=handle)
