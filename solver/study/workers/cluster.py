"""A pool whose jobs run on a Dask cluster. Dask itself runs again whatever a lost worker had.

Every worker's code is checked on connecting, and again with each batch, which covers those that join later.
"""

import asyncio
import logging
import pickle
import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, wait
from contextlib import closing, contextmanager
from typing import Any, NamedTuple

from solver.diagram.problems import InputError
from solver.engine.progress import Progress
from solver.study.workers import remote
from solver.study.workers.pool import POLL_SECONDS, Job, Pool

_CONNECT_SECONDS = 5.0
_SILENT_SECONDS = 30.0  # A scheduler that says nothing for this long is lost.
_RETURN_SECONDS = 10.0  # The time that a killed worker gets to be restarted, if it was the last.
_LOOK_SECONDS = 1.0
_LEAST_SIZE = 4  # Enough jobs are sent ahead to keep workers that join later busy.
_MOST_NAMED = 5


class Cluster(NamedTuple):
    workers: int
    threads: int

    def __str__(self) -> str:
        if not self.workers:
            return "The scheduler answers, but it has no worker yet. A study will wait for one."
        workers, threads = (f"{n:,} {word}{'s' * (n != 1)}" for n, word in zip(self, ("worker", "thread"), strict=True))
        return f"Connected to {workers} with {threads}, and the same Wipscope as this computer."


def describe(address: str) -> Cluster:
    """Connect, and check every worker. Raises ``InputError`` where a study could not run, or might not."""
    with closing(ClusterPool(address)) as pool:
        if pool.unchecked:
            raise InputError(f"the workers at {address} are too busy to say what code they have. Try again later.")
        return pool.cluster


class ClusterPool(Pool):
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('a cluster needs Dask. Install it with: pip install "wipscope[cluster]"') from None
        self._address = address.strip()
        if not self._address:
            raise InputError("the address of the Dask scheduler is empty.")
        _quieten_dask()
        try:
            self._client = Client(self._address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, AssertionError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        try:
            self.unchecked = not self._check_code()
            self.cluster = self._count()
        except BaseException:
            self.close()
            raise
        super().__init__(max(_LEAST_SIZE, self.cluster.threads))
        self._looked = time.monotonic()
        self._last_worker = self._looked if self.cluster.workers else None

    def submit(self, job: Job, items: Sequence[Any], progress: Progress) -> Future[list[Any]]:
        call = _Call(remote.work, remote.fingerprint(), pickle.dumps((job, items))).pickled()
        if self._client.status != "running":
            raise self._lost()
        return asyncio.run_coroutine_threadsafe(self._gather(call), self._client.loop.asyncio_loop)

    def close(self) -> None:
        """Let go of every batch, at which the workers stop."""
        try:
            self._client.close(timeout=_CONNECT_SECONDS)
        except OSError:  # The scheduler has gone, and the batches with it.
            return

    async def _gather(self, call: bytes) -> list[Any]:
        task = self._client.submit(pickle.loads, call, key=f"wipscope-{uuid.uuid4().hex}")
        try:
            return list(pickle.loads(await task))
        finally:
            task.release()

    def _outcomes(self, future: Future[list[Any]]) -> list[Any] | None:
        wait([future], POLL_SECONDS)
        if not future.done():
            self._look()
            return None
        try:
            return future.result()
        except InputError:
            raise
        except Exception as error:
            self._explain(error)
            raise

    def _status(self, done: int, count: int) -> str:
        return super()._status(done, count) if self.cluster.workers else f"Waiting for a worker at {self._address}"

    def _runs_here(self, count: int) -> bool:
        return False

    def _explain(self, error: Exception) -> None:
        """Raise ``InputError`` if the cluster is the cause of a batch's failure."""
        from distributed import KilledWorker

        if isinstance(error, CancelledError) or self._client.status != "running":
            raise self._lost() from None
        if isinstance(error, KilledWorker):
            raise InputError(
                f"the same run ended several workers, last the one at {error.last_worker.address}. "
                "They may have too little memory for it."
            ) from None
        self._check_code()
        if isinstance(error, remote.OtherCode | ImportError):  # That worker has left, or lacks a library.
            cause = f"cannot run Wipscope: {error}" if str(error) else "had other Wipscope code than this computer"
            raise InputError(f"a worker of the cluster at {self._address} {cause}.") from None

    def _look(self) -> None:
        """While a batch is awaited, see now and then that there is still a scheduler, and someone to do the work."""
        if time.monotonic() - self._looked < _LOOK_SECONDS:
            return
        self.cluster, self._looked = self._count(), time.monotonic()
        if self.cluster.workers:
            self._last_worker = self._looked
        elif self._last_worker is not None and self._looked - self._last_worker > _RETURN_SECONDS:
            raise InputError(
                f"the cluster at {self._address} has lost all of its workers. Start them, and run the study again."
            )

    def _count(self) -> Cluster:
        with self._asking():
            threads = self._client.sync(self._client.scheduler.ncores, callback_timeout=_SILENT_SECONDS)
        return Cluster(len(threads), sum(threads.values()))

    def _check_code(self) -> bool:
        """Name the workers that have other code or none. Return False if some were too busy to answer."""
        call = _Call(remote.fingerprint).pickled()
        with self._asking():
            try:
                found = self._client.run(pickle.loads, call, on_error="return", callback_timeout=_CONNECT_SECONDS)
            except TimeoutError:  # One that compiles an engine answers nothing.
                return False
        faults = [f"the worker at {worker} {fault}." for worker in sorted(found) if (fault := _fault(found[worker]))]
        if not faults:
            return True
        more = [f"and so for {len(faults) - _MOST_NAMED:,} more."] * (len(faults) > _MOST_NAMED)
        advice = f"this computer has Wipscope {remote.fingerprint()}. Install the same on each worker, and restart it."
        raise InputError(*faults[:_MOST_NAMED], *more, advice)

    @contextmanager
    def _asking(self) -> Iterator[None]:
        if self._client.status != "running":
            raise self._lost()
        try:
            yield
        except (OSError, RuntimeError, AttributeError, CancelledError, asyncio.CancelledError):
            raise self._lost() from None  # A client that closes meanwhile fails in all of these ways.

    def _lost(self) -> InputError:
        return InputError(
            f"the connection to the Dask scheduler at {self._address} was lost. Check it, and run the study again."
        )


class _Call:
    """Unpickles to the value of a call, so Dask is given only ``pickle.loads`` and bytes.

    The scheduler then needs no Wipscope, and a worker that has none raises an error like any other.
    """

    def __init__(self, function: Callable[..., object], *arguments: object) -> None:
        self._call = function, arguments

    def pickled(self) -> bytes:
        return pickle.dumps(self)

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object, ...]]:
        return self._call


def _fault(answer: object) -> str:
    """Say what is wrong with a worker, from its answer to ``fingerprint``. One that has just left is no fault."""
    if answer == remote.fingerprint() or isinstance(answer, OSError):
        return ""
    if isinstance(answer, ModuleNotFoundError) and (answer.name == "solver" or "is not a package" in str(answer)):
        return "has no Wipscope"
    if isinstance(answer, ModuleNotFoundError) and not (answer.name or "").startswith("solver."):
        return f"cannot run Wipscope, as it lacks {answer.name}"
    return f"has other Wipscope code ({answer})" if isinstance(answer, str) else "has other Wipscope code"


def _quieten_dask() -> None:
    """Keep the client's tracebacks out of the terminal, unless the user has asked for its log. Errors say the cause."""
    logger = logging.getLogger("distributed")
    if logger.getEffectiveLevel() > logging.DEBUG:
        for name in ("client", "core", "comm", "batched"):
            logger.getChild(name).setLevel(logging.CRITICAL + 1)
    warnings.filterwarnings("ignore", "Sending large graph", module="distributed")
