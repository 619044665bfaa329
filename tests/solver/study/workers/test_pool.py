import os
import threading
import time

import pytest

from solver.diagram.problems import InputError
from solver.engine.progress import Cancelled, Progress
from solver.study.workers.opening import open_pool
from solver.study.workers.pool import Pool


def square_slowly(number, progress):
    time.sleep(0.002 * (number % 3))
    return number * number


def process_id(number, progress):
    return os.getpid()


def refuse_seven(number, progress):
    if number == 7:
        raise InputError("seven")
    return number


@pytest.mark.parametrize("workers", [1, 3])
def test_results_come_in_order_and_progress_stays_in_range(workers):
    heard = []
    with open_pool(workers) as pool:
        squares = list(pool.map(square_slowly, range(60), 60, Progress(lambda fraction, text: heard.append(fraction))))
    assert squares == [number * number for number in range(60)]
    assert 0 <= min(heard) < 0.5 < max(heard) <= 1


def test_only_a_few_items_are_taken_ahead():
    taken = []
    items = (taken.append(number) or number for number in range(10**6))
    with open_pool(2) as pool:
        for done, _ in enumerate(pool.map(process_id, items, 10**6, Progress())):
            assert len(taken) - done < 300
            if done == 3000:
                break


def test_cancelling_stops_the_jobs_under_way():
    progress, started = Progress(), threading.Barrier(2, action=lambda: progress.cancel())

    def endless(item, own):
        if item < 2:
            started.wait(10)
        while True:
            own.check()
            time.sleep(0.001)

    with pytest.raises(Cancelled), open_pool(2) as pool:
        list(pool.map(endless, range(9), 9, progress))
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("study")]


def test_processes_take_jobs_pass_on_errors_and_leave_nothing_behind():
    pool = Pool(2)
    pool.use_processes()
    try:
        children = set(pool.map(process_id, range(20), 20, Progress()))
        with pytest.raises(InputError, match="seven"):
            list(pool.map(refuse_seven, range(20), 20, Progress()))
        assert list(pool.map(square_slowly, range(20), 20, Progress())) == [number**2 for number in range(20)]
    finally:
        pool.close()
    assert os.getpid() not in children
    for child in children if os.name == "posix" else ():
        with pytest.raises(ProcessLookupError):
            os.kill(child, 0)


@pytest.mark.parametrize("workers", [0, -1, 10**6])
def test_a_senseless_number_of_workers_is_refused(workers):
    with pytest.raises(InputError, match="workers"), open_pool(workers):
        pass
