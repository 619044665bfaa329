"""A pool whose jobs run on a Dask cluster. Dask itself runs again whatever a lost worker had."""

from collections.abc import Sequence
from concurrent.futures import Future
from typing import Any

from solver.diagram.problems import InputError
from solver.engine.progress import Progress
from solver.study.workers.pool import Job, Pool, run_batch

_CONNECT_SECONDS = 5
_LEAST_SIZE = 4  # Enough jobs are sent ahead to keep workers that join later busy.


class ClusterPool(Pool):
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('a cluster needs Dask. Install it with: pip install "wipscope[cluster]"') from None
        if not address.strip():
            raise InputError("the address of the Dask scheduler is empty.")
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        super().__init__(max(_LEAST_SIZE, sum(self._client.nthreads().values())))
        self._executor = self._client.get_executor(pure=False)

    def submit(self, job: Job, items: Sequence[Any], progress: Progress) -> Future[list[Any]]:
        future: Future[list[Any]] = self._executor.submit(run_batch, job, items)
        return future

    def close(self) -> None:
        self._executor.shutdown(wait=False)
        self._client.close()

    def _runs_here(self, count: int) -> bool:
        return False
