"""Copies of unsaved work, to offer back after the process was killed.

Each window keeps one copy, under a lock that names its process. A copy whose lock can be taken has no living
owner, so several instances can run at once and none takes another's work.
"""

import json
import uuid
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile

from gui.common.preferences import home
from solver.diagram.files.disk import write_bytes
from solver.diagram.files.line_file import dumps, loads
from solver.diagram.model import Diagram


@dataclass(frozen=True)
class Work:
    """A diagram, the file that it belongs to if any, and that file's fingerprint when it was last read or written."""

    diagram: Diagram
    name: str
    path: Path | None = None
    fingerprint: str | None = None


class RecoveryFile:
    def __init__(self, path: Path | None = None) -> None:
        self._path = path or home() / "recovery" / f"{uuid.uuid4().hex}.json"
        self._lock = QLockFile(str(self._path.with_suffix(".lock")))
        self._lock.setStaleLockTime(0)  # A lock is stale only once its process is gone, however old it is.

    def claim(self) -> bool:
        return self._lock.isLocked() or self._lock.tryLock(0)

    def write(self, work: Work) -> None:
        """Raises ``OSError``."""
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self.claim()
        fields = {"name": work.name, "path": str(work.path or ""), "fingerprint": work.fingerprint}
        write_bytes(self._path, json.dumps({**fields, "diagram": dumps(work.diagram)}).encode())

    def read(self) -> tuple[Work, datetime] | None:
        """Return the work and when it was written, or None if the copy is gone or damaged."""
        try:
            fields = json.loads(self._path.read_bytes())
            path = Path(fields["path"]) if fields["path"] else None
            work = Work(loads(fields["diagram"]), str(fields["name"]), path, fields["fingerprint"])
            return work, datetime.fromtimestamp(self._path.stat().st_mtime)
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def release(self) -> None:
        """Leave the copy for a later launch to offer."""
        self._lock.unlock()

    def discard(self) -> None:
        with suppress(OSError):
            self._path.unlink()
        self.release()


def abandoned() -> Iterator[tuple[RecoveryFile, Work, datetime]]:
    """Yield, and claim, each copy that no running window owns."""
    for path in sorted((home() / "recovery").glob("*.json")):
        copy = RecoveryFile(path)
        if copy.claim() and (found := copy.read()):
            yield copy, *found
        else:
            copy.release()
