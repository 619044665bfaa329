"""Bytes to and from the disk: every file is read and written here."""

import os
import shutil
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

from solver.diagram.files.limits import MAX_FILE_BYTES
from solver.diagram.problems import InputError

_LOCKS_OPEN_FILES = sys.platform == "win32"
_WAITS = (0.05, 0.1, 0.2, 0.4, 0.8)  # Seconds. A virus scanner or a sync client lets go of a file about so soon.
_HELD = "It is open in another program, such as Excel. Close it there and try again, or choose another name"


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}.") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MB.")
    return data


def write_bytes(path: Path, data: bytes) -> None:
    """Replace a file at one stroke: after a full disk or a kill, the old one is still whole.

    Raises ``OSError``.
    """
    path = Path(os.path.realpath(path))  # Write through a link, not over it.
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(13, "The file is read-only", str(path))
    draft = path.with_name(f".{uuid.uuid4().hex[:12]}.saving")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        _replace(draft, path)
    finally:
        with suppress(OSError):  # A draft that is held too must not hide the first error.
            draft.unlink(missing_ok=True)


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses while another program has either file open."""
    for wait in (*_WAITS, None):
        try:
            draft.replace(path)
            return
        except PermissionError as error:
            if not _LOCKS_OPEN_FILES or path.is_dir():
                raise
            if wait is None:
                raise PermissionError(error.errno, _HELD, str(path)) from None
            time.sleep(wait)
