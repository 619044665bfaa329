"""Opens the pool that a study was asked to run on: this computer's cores, or a cluster."""

from collections.abc import Iterator
from contextlib import contextmanager

from solver.diagram.problems import InputError
from solver.study.workers.cluster import ClusterPool
from solver.study.workers.pool import Pool, cores

MAX_WORKERS = 1024

Workers = int | str | Pool | None
"""What runs a study: a number of cores (None: all), the address of a Dask scheduler, or a pool already open."""


@contextmanager
def open_pool(workers: Workers) -> Iterator[Pool]:
    if isinstance(workers, Pool):
        yield workers
        return
    if isinstance(workers, str):
        pool: Pool = ClusterPool(workers)
    elif workers is None or (1 <= workers <= MAX_WORKERS and workers == int(workers)):
        pool = Pool(int(workers or cores()))
    else:
        raise InputError(f"the number of workers must be a whole number from 1 to {MAX_WORKERS}, not {workers}.")
    try:
        yield pool
    finally:
        pool.close()
