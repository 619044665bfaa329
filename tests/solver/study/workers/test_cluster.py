"""Real Dask schedulers and workers, each a process of this test's own on the loopback interface."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from solver.diagram.problems import InputError
from solver.engine.progress import Cancelled, Progress
from solver.study.answer import answer
from solver.study.workers import cluster
from solver.study.workers.opening import open_pool
from tests.building import netlist
from tests.solver.study.lines import queue
from tests.solver.study.workers import jobs

pytest.importorskip("distributed")

ROOT = Path(__file__).resolve().parents[4]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


class Dask:
    """A scheduler that has no Wipscope, and workers that have the one in a given folder."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.scheduler = self._start("scheduler", None, "--port", "0", "--scheduler-file", "scheduler.json")
        card = folder / "scheduler.json"
        until(lambda: card.exists() and card.read_text().endswith("}"))
        self.address = json.loads(card.read_text())["address"]

    def worker(self, code=ROOT):
        log = self.folder / f"{len(self.processes)}.log"
        process = self._start("worker", code, self.address, "--no-nanny", "--nthreads", "1", "--local-directory", ".")
        until(lambda: "Registered to" in log.read_text())
        process.address = log.read_text().partition("Start worker at:")[2].split()[0]
        return process

    def end(self):
        for process in self.processes:
            process.kill()
            process.wait()

    def _start(self, role, code, *arguments):
        hide = "" if code else "import sys; sys.modules['solver'] = None; "
        start = f"{hide}from distributed.cli.dask_{role} import main; main()"
        with (self.folder / f"{len(self.processes)}.log").open("w") as log:
            self.processes.append(
                subprocess.Popen(
                    [sys.executable, "-c", start, *LOOPBACK, *arguments],
                    cwd=self.folder,
                    env=os.environ | {"PYTHONPATH": str(code or "")},
                    stderr=log,
                )
            )
        return self.processes[-1]


@pytest.fixture
def dask(tmp_path):
    started = Dask(tmp_path)
    yield started
    started.end()


def at_first_report(action):
    pending = [action]
    return Progress(lambda fraction, text: pending and pending.pop()())


def test_a_cluster_that_loses_a_worker_midway_gives_the_same_digits_and_says_when_it_has_lost_all(dask, monkeypatch):
    study = netlist(queue(), "devs", until=200, replications=60)
    victim, last = dask.worker(), dask.worker()
    assert cluster.describe(dask.address) == (2, 2)
    progress = Progress(lambda fraction, text: 0.3 < fraction < 0.8 and victim.kill())
    assert answer(study, workers=dask.address, progress=progress).as_json() == answer(study, workers=1).as_json()
    assert victim.poll() is not None

    monkeypatch.setattr(cluster, "_RETURN_SECONDS", 0.5)
    with pytest.raises(InputError, match="has lost all of its workers"), open_pool(dask.address) as pool:
        list(pool.map(jobs.endless, [dask.folder / "mark"], 1, at_first_report(last.kill)))


def test_a_worker_with_other_code_or_none_is_named_even_if_it_joins_later(dask, tmp_path):
    other = tmp_path / "other"
    for package in ("solver", "palette"):
        shutil.copytree(ROOT / package, other / package)
    with (other / "solver/run/figures.py").open("a") as source:
        source.write("# The same version, but not the same code.\n")
    heard, late = [], []

    def join_once_awaited(fraction, text):
        heard.append(text)
        late[:] = late or [dask.worker(other)]

    with pytest.raises(InputError) as refusal, open_pool(dask.address) as pool:
        list(pool.map(jobs.square, range(3), 3, Progress(join_once_awaited)))
    assert heard[0] == f"Waiting for a worker at {dask.address}"
    assert f"the worker at {late[0].address} has other Wipscope code" in str(refusal.value)

    bare = dask.worker(None)
    with pytest.raises(InputError) as refusal:
        cluster.describe(dask.address)
    assert f"the worker at {late[0].address} has other Wipscope code" in str(refusal.value)
    assert f"the worker at {bare.address} has no Wipscope" in str(refusal.value)


def test_stop_frees_the_workers_and_a_lost_scheduler_is_one_sentence(dask, capfd):
    dask.worker()
    mark = dask.folder / "mark"
    progress = Progress(lambda fraction, text: mark.exists() and progress.cancel())
    with pytest.raises(Cancelled), open_pool(dask.address) as pool:
        list(pool.map(jobs.endless, [mark] * 9, 9, progress))
    until(lambda: mark.read_text() == "stopped", 20)

    with open_pool(dask.address) as pool:
        assert list(pool.map(jobs.square, range(20), 20, Progress())) == [number**2 for number in range(20)]
        with pytest.raises(InputError, match="below 0"):
            list(pool.map(jobs.square, [-1], 1, Progress()))
        progress = Progress(lambda fraction, text: mark.read_text() == "running" and dask.scheduler.kill())
        with pytest.raises(InputError, match=r"the connection to the Dask scheduler at .* was lost"):
            list(pool.map(jobs.endless, [mark] * 9, 9, progress))
    until(lambda: mark.read_text() == "stopped", 10)
    assert capfd.readouterr().err == ""


def test_an_address_with_no_scheduler_is_an_input_error(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            answer(netlist(queue(), "devs"), workers=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
