"""What runs on a Dask worker: the check of its code, and a batch that stops once nobody waits for it."""

import hashlib
import pickle
import threading
from functools import cache
from pathlib import Path

from solver.release import VERSION

_ROOT = Path(__file__).resolve().parents[3]
_PACKAGES = ("palette", "solver")
_WATCH_SECONDS = 0.1


class OtherCode(Exception):
    """The worker's Wipscope is not that of the computer that sent the batch."""


@cache
def fingerprint() -> str:
    """Return the version and a hash of the sources, as this process first saw them. Line endings do not count."""
    files = (file for package in _PACKAGES for file in (_ROOT / package).rglob("*.py"))
    digest = hashlib.sha256()
    for name, file in sorted((file.relative_to(_ROOT).as_posix(), file) for file in files):
        digest.update(b"\0".join([name.encode(), file.read_bytes().replace(b"\r\n", b"\n"), b""]))
    return f"{VERSION}, code {digest.hexdigest()[:12]}"


def work(expected: str, batch: bytes) -> bytes:
    """Run a pickled job on its items. Other code may not even unpickle them, so the check comes first."""
    if fingerprint() != expected:
        raise OtherCode

    from distributed import Reschedule, get_worker

    from solver.engine.progress import Cancelled, Progress
    from solver.study.workers.pool import run_batch

    worker, progress, finished = get_worker(), Progress(), threading.Event()
    task = worker.state.tasks[worker.get_current_task()]

    def watch() -> None:  # Dask cannot interrupt a task. It only marks one whose client has let go of it, or gone.
        while not finished.wait(_WATCH_SECONDS):
            if task.state == "cancelled" or worker.status.name in ("closing", "closed"):
                progress.cancel()

    threading.Thread(target=watch, name="wipscope watch", daemon=True).start()
    try:
        job, items = pickle.loads(batch)
        return pickle.dumps(run_batch(job, items, progress))
    except Cancelled:
        raise Reschedule from None  # If the worker is closing and the batch is still wanted, another takes it.
    finally:
        finished.set()
