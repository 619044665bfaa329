"""Bytes to and from the disk: every file is read and written here."""

import os
import shutil
import uuid
from pathlib import Path

from solver.diagram.files.limits import MAX_FILE_BYTES
from solver.diagram.problems import InputError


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
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
