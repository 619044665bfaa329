"""The folder that holds compiled kernels, and its upkeep. Nothing here needs numba."""

import os
import platform
import re
import shutil
import time
from contextlib import suppress
from pathlib import Path

import platformdirs

from solver.release import VERSION

SHIPPED = Path(__file__).with_name("compiled")
"""Where a wheel or an app carries its compiled kernels. A clone has none."""

PORTABLE_PROCESSOR = "x86-64-v2" if platform.machine().lower() in ("x86_64", "amd64") else "generic"
"""What those are compiled for: numpy itself asks no less."""

_UNUSED_SECONDS = 30 * 86_400
_FIRST_RELEASE = re.compile(r"(ode|markov|flow|devs|kernels)-[0-9a-f]{16}")  # How it named its folders.
_RELEASE = re.compile(r"kernels-(\d+(?:\.\d+)*)")


def cache_folder() -> Path:
    root = os.environ.get("WIPSCOPE_CACHE") or platformdirs.user_cache_dir("wipscope", appauthor=False)
    return Path(root) / f"kernels-{VERSION}"


def remove_old_caches() -> None:
    """Remove the folders of earlier releases, and this release's files that have not been used for a month.

    A later release's folder stays, or two releases on one computer would take turns at compiling.
    """
    folder = cache_folder()
    with suppress(OSError):
        for other in folder.parent.iterdir():
            release = _RELEASE.fullmatch(other.name)
            if _FIRST_RELEASE.fullmatch(other.name) or (release and _number(release[1]) < _number(VERSION)):
                shutil.rmtree(other, ignore_errors=True)
        for file in folder.iterdir():
            if file.is_file() and time.time() - file.stat().st_mtime > _UNUSED_SECONDS:
                file.unlink()


def _number(version: str) -> tuple[int, ...]:
    return tuple(map(int, version.split(".")))
