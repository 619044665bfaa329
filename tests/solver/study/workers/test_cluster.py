"""A real Dask cluster of worker processes, on the loopback interface."""

import socket

import pytest

from solver.diagram.problems import InputError
from solver.engine.progress import Progress
from solver.study.answer import answer
from solver.study.workers import cluster
from tests.building import netlist
from tests.solver.study.lines import queue

distributed = pytest.importorskip("distributed")


def test_a_cluster_that_loses_a_worker_midway_gives_the_same_digits():
    study = netlist(queue(), "devs", until=200, replications=120)
    expected = answer(study, workers=1).as_json()
    local = {
        "host": "127.0.0.1",
        "scheduler_port": 0,
        "dashboard_address": None,
        "worker_dashboard_address": "127.0.0.1:0",
    }
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **local) as workers:
        victim, lost_at = workers.workers[0], []

        async def stay_dead():
            pass

        def lose_a_worker(fraction, text):
            if fraction > 0.3 and not lost_at:
                lost_at.append(fraction)
                victim.instantiate = stay_dead  # Or its nanny would start another.
                victim.process.process._process.kill()

        found = answer(study, workers=workers.scheduler_address, progress=Progress(lose_a_worker)).as_json()
        assert lost_at[0] < 0.8
        assert len(workers.scheduler.workers) == 1
    assert found == expected


def test_an_address_with_no_scheduler_is_an_input_error(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            answer(netlist(queue(), "devs"), workers=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
