"""Runs the jobs of a study side by side, and hands back their results in the order that they were asked for.

A job depends on nothing but its item, and results are always combined in order, so a study gives the same
digits whatever runs it.
"""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import islice
from typing import Any, TypeVar

from solver.engine.progress import Progress
from solver.study.workers.processes import Lost, Process

_LARGEST_BATCH = 32
POLL_SECONDS = 0.05
_START_SECONDS = 1.5  # About what a process takes to import the solver and load its kernels.
_SHORT_RUN_SECONDS = 0.015  # For each core. Longer runs are nearly all kernel: idle cores then mean a busy computer.

_Item = TypeVar("_Item")
_Outcome = TypeVar("_Outcome")
Job = Callable[[Any, Progress], Any]


class Pool:
    """``size`` threads, which start at once and run side by side in the kernels.

    If they turn out to queue for the GIL, and enough work is left, each hands its jobs to a process of its own.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self._threads = ThreadPoolExecutor(size, "study")
        self._processes: dict[int, Process] | None = None  # By thread, once they are wanted.
        self._lock = threading.Lock()

    def map(
        self, job: Callable[[_Item, Progress], _Outcome], items: Iterable[_Item], count: int, progress: Progress
    ) -> Iterator[_Outcome]:
        """Yield ``job(item, progress)`` for each of ``count`` items. Only a few are held at a time.

        The job and its items may be sent to another process, so they must pickle.
        """
        items = iter(items)
        if self._runs_here(count):
            for done, item in enumerate(items):
                progress.report(done / count)
                yield job(item, progress.part(done / count, (done + 1) / count))
            return
        running: deque[_Batch] = deque()
        sent = done = 0
        utilisation = _Utilisation(self.size)
        try:
            while done < count:
                while len(running) < 3 * self.size and sent < count:
                    # Batches are short at both ends: a study may stop early, and no worker should idle at the last.
                    length = min(_LARGEST_BATCH, 1 + min(sent, count - sent) // (8 * self.size))
                    running.append(_Batch(self, job, list(islice(items, length))))
                    sent += length
                under_way = sum(batch.done for batch in running)
                progress.report((done + under_way) / count, self._status(done, count))
                if (outcomes := self._outcomes(running[0].future)) is not None:
                    running.popleft()
                    done += len(outcomes)
                    if utilisation.processes_would_pay(done, count):
                        self.use_processes()
                    yield from outcomes
        finally:
            for batch in running:
                batch.progress.cancel()
                batch.future.cancel()

    def submit(self, job: Job, items: Sequence[Any], progress: Progress) -> Future[list[Any]]:
        return self._threads.submit(self._run, job, items, progress)

    def use_processes(self) -> None:
        self._processes = self._processes if self._processes is not None else {}

    def close(self) -> None:
        with self._lock:
            processes, self._processes = self._processes or {}, None
        for process in processes.values():
            process.end()
        self._threads.shutdown(cancel_futures=True)

    def _outcomes(self, future: Future[list[Any]]) -> list[Any] | None:
        """Wait a moment for a batch, and return None if it is still under way."""
        return future.result() if wait([future], POLL_SECONDS).done else None

    def _status(self, done: int, count: int) -> str:
        return f"Run {done + 1:,} of {count:,}"

    def _run(self, job: Job, items: Sequence[Any], progress: Progress) -> list[Any]:
        progress.check()
        with suppress(Lost, OSError):
            if process := self._own_process():
                return list(process.call(run_batch, job, items))
        return run_batch(job, items, progress)

    def _own_process(self) -> Process | None:
        with self._lock:
            if self._processes is None:
                return None
            if (thread := threading.get_ident()) not in self._processes:
                self._processes[thread] = Process()
            return self._processes[thread]

    def _runs_here(self, count: int) -> bool:
        return self.size == 1 or count <= 1


def cores() -> int:
    """Count the cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_batch(job: Job, items: Sequence[Any], progress: Progress | None = None) -> list[Any]:
    progress = progress or Progress()
    outcomes = []
    for done, item in enumerate(items):
        progress.report(done / len(items))
        outcomes.append(job(item, progress.part(done / len(items), (done + 1) / len(items))))
    return outcomes


class _Utilisation:
    """Watches how many cores the threads keep busy, from the first result on, when all is compiled."""

    def __init__(self, size: int) -> None:
        self._size = min(size, cores())
        self._start: tuple[int, float, float] | None = None

    def processes_would_pay(self, done: int, count: int) -> bool:
        now = done, time.perf_counter(), time.process_time()
        self._start = self._start or now
        runs, seconds, worked = (after - before for before, after in zip(self._start, now, strict=True))
        if seconds < _START_SECONDS / 3 or worked > _SHORT_RUN_SECONDS * min(self._size, 16) * runs:
            return False
        idle = 1 - worked / (seconds * self._size)
        return (count - done) * seconds / runs * idle > 1.5 * _START_SECONDS


class _Batch:
    """Some items under way, and how many of them are ``done``."""

    def __init__(self, pool: Pool, job: Job, items: Sequence[Any]) -> None:
        self.done = 0.0
        self._length = len(items)
        self.progress = Progress(self._hear)
        self.future = pool.submit(job, items, self.progress)

    def _hear(self, fraction: float | None, text: str) -> None:
        self.done = (fraction or 0.0) * self._length
