"""Queues that grow without end, and lines that have not settled."""

import re

import pytest

from solver.engine.notes import Kind
from solver.engine.progress import Progress
from solver.run.engines import with_settings
from solver.study.stability import Unfilled, with_stability
from solver.study.statistics.replications import replicate
from solver.study.workers.pool import Pool
from tests.building import block, diagram, exponential, netlist
from tests.solver.study.lines import queue, serial, unreliable

ENGINES = ["devs", "markov", "ode", "flow"]
SHIFT = {"steps": [[8, 1], [16, 0]], "repeat": 24}


def judged(compiled):
    return with_stability(replicate(compiled, Pool(1), Progress()), Progress())


def notes(drawing, engine, kind, **settings):
    return [note for note in judged(netlist(drawing, engine, **settings)).notes if note.kind is kind]


def growth(note):
    """The rate for each minute."""
    number, unit = re.search(r"by about ([\d.]+) an? (\w+)", note.text).groups()
    return float(number) / {"minute": 1, "hour": 60}[unit]


@pytest.mark.parametrize("engine", ENGINES)
def test_an_overloaded_queue_is_named_with_its_rate(engine):
    [note] = notes(queue(1.25), engine, Kind.UNSTABLE, until=200)
    assert note.blocks == (("Queue",),) and growth(note) == pytest.approx(0.25, rel=0.1)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_shift_that_cannot_keep_up_is_named_and_one_that_can_is_not(engine):
    def line(rate):
        return serial([{"te": exponential(1), "control": SHIFT}], rate=rate, arrivals="poisson")

    [note] = notes(line(0.4), engine, Kind.UNSTABLE, until=480)
    assert note.blocks == (("B0",),) and growth(note) == pytest.approx(0.4 - 1 / 3, rel=0.15)
    assert not notes(line(0.3), engine, Kind.UNSTABLE, until=32)  # It ends with the night's queue waiting.


@pytest.mark.parametrize("engine", ENGINES)
def test_a_backlog_is_named_at_its_source(engine):
    feed = block("Feed", "source", rate=1.5, arrivals="poisson", when_full="wait")
    line = [feed, block("Queue", "capacitor", capacity=3), block("Desk", "transistor", te=exponential(1))]
    [note] = notes(diagram([*line, block("Out", "ground")]), engine, Kind.UNSTABLE, until=200)
    assert note.blocks == (("Feed",),) and "backlog" in note.text and growth(note) == pytest.approx(0.5, rel=0.1)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("until", [50, 150])
def test_a_rush_hour_that_ends_raises_no_alarm_even_before_it_has_ended(engine, until):
    rush = queue({"steps": [[0, 2], [100, 0.5]]})
    kinds = {note.kind for note in judged(netlist(rush, engine, until=until)).notes}
    assert kinds.isdisjoint({Kind.UNSTABLE, Kind.UNSETTLED})


def test_a_schedule_that_ends_in_overload_is_named():
    [note] = notes(queue({"steps": [[0, 0.5], [100, 1.5]]}), "devs", Kind.UNSTABLE, until=200)
    assert growth(note) == pytest.approx(0.5, rel=0.1)


@pytest.mark.parametrize(
    ("line", "engine"),
    [
        (serial([1], rate=5, limit=100_000), "ode"),
        (serial([1], rate={"steps": [[0, 50], [1000, 0]]}), "devs"),
        (queue(2, capacity=5000), "devs"),
        (queue("2 * (Queue < 5000)"), "devs"),
    ],
)
def test_a_queue_that_something_bounds_raises_no_alarm(line, engine):
    assert not notes(line, engine, Kind.UNSTABLE, until=100)


def test_a_rare_failure_hides_no_overload_and_a_long_repair_is_none():
    assert notes(serial([unreliable(mtbf=1e7, mttr=10)], rate=1.2), "devs", Kind.UNSTABLE, until=200)
    broken = {"te": 0.1, "failures": {"mtbf": {"dist": "empirical", "values": [1, 1e12]}, "mttr": 1e7}}
    runs = [judged(netlist(serial([broken], rate=1), "devs", until=200, seed=seed)) for seed in range(4)]
    assert any(run.system["wip"] > 50 for run in runs)
    assert not any(note.kind is Kind.UNSTABLE for run in runs for note in run.notes)


@pytest.mark.parametrize("seed", range(1, 7))
def test_a_heavy_but_stable_load_raises_no_alarm(seed):
    assert not notes(queue(0.99), "devs", Kind.UNSTABLE, until=2000, seed=seed)


@pytest.mark.parametrize(("engine", "rate", "until"), [("markov", 0.8, 100), ("markov", 0.9, 100), ("devs", 0.5, 30)])
def test_the_suggested_settings_give_the_long_run(engine, rate, until):
    compiled = netlist(queue(rate), engine, until=until, replications=200)
    [note] = [note for note in judged(compiled).notes if note.kind is Kind.UNSETTLED]
    again = judged(with_settings(compiled, engine="markov", warmup=note.warmup, until=note.until))
    assert again.system["wip"] == pytest.approx(rate / (1 - rate), rel=0.02)
    assert not any(note.is_warning for note in again.notes)


@pytest.mark.parametrize("engine", ["devs", "ode"])
def test_a_long_line_that_has_not_filled_says_what_it_needs(engine):
    compiled = netlist(serial([1] * 60, rate=0.5), engine, until=50)
    [note] = [note for note in judged(compiled).notes if isinstance(note, Unfilled)]
    assert "at least 60 min" in note.text
    again = judged(with_settings(compiled, warmup=note.warmup, until=note.until))
    assert again.system["throughput"] == pytest.approx(0.5, rel=0.01)
    assert not any(note.is_warning for note in again.notes)


def test_where_many_still_wait_the_note_says_which_waits_are_covered():
    [note] = notes(serial([1], rate=2), "devs", Kind.INCOMPLETE, until=100)
    assert (
        re.match(r"About (99|100|101) parts still wait", note.text) and "only the parts that got through" in note.text
    )
    assert not notes(serial([1], rate=0.5), "devs", Kind.INCOMPLETE, until=100)
