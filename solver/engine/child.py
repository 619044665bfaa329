"""Runs one of the solver's modules in another process."""

import os
import subprocess
import sys


def start_module(module: str, *arguments: str, answers: bool = True) -> "subprocess.Popen[bytes]":
    """Start it with a pipe to its input, and one from its output if it ``answers``. Raises ``OSError``.

    It finds the same packages as this process. The bundled app takes the same arguments as Python does here.
    """
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE if answers else subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
