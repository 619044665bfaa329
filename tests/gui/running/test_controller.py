import random
import threading

import numpy as np
import pytest

from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.tasks import wait_for_tasks
from gui.running.change_label import change_label
from gui.running.controller import SPEEDS, RunController, State
from solver.diagram.model import Block
from solver.diagram.problems import InputError
from solver.diagram.targets import set_value
from solver.engine.progress import Progress
from solver.run.driver import Run
from solver.study.answer import answer
from tests.gui.lines import filling, one_station, queue


class Bench:
    def __init__(self, qtbot, warmer, drawing):
        self.qtbot = qtbot
        self.document, self.playback = Document(drawing), Playback()
        warmer.load(self.document.engine, Progress())
        self.runs = RunController(self.document, self.playback, warmer)

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)

    def finish(self):
        self.until(lambda: self.runs.state is State.IDLE and self.playback.result)
        return self.playback.result

    def time(self):
        return self.playback.trace.times[-1] if self.playback.trace else 0

    def set(self, target, value):
        self.document.edit("Change", set_value(self.document.diagram, target, value))

    def pause_under_way(self):
        self.runs.set_speed("⅛×")
        self.runs.step()
        self.until(self.time)
        return self.time()

    def resume_to_the_end(self):
        self.runs.set_speed("Top")
        self.runs.run_or_pause()
        return self.finish()


@pytest.fixture
def bench(qtbot, warmer):
    made = []
    yield lambda drawing: made.append(Bench(qtbot, warmer, drawing)) or made[-1]
    for each in made:
        each.runs.clear()
    assert wait_for_tasks(10)


def test_a_run_is_paced_by_default_and_ends_at_the_closed_form(bench):
    b = bench(one_station())
    b.runs.run_or_pause()
    b.until(b.time)
    early = b.time()
    b.until(lambda: b.time() > early)
    assert b.playback.running and b.time() < 10
    b.runs.set_speed("Top")
    result = b.finish()
    assert result.trace.curve("WIP", "level") == pytest.approx(filling(result.trace.times), abs=1e-4)
    assert not b.playback.running


def test_the_solver_never_runs_on_the_gui_thread(bench, monkeypatch):
    threads, advance = set(), Run.advance_briefly
    monkeypatch.setattr(Run, "advance_briefly", lambda *args: threads.add(threading.current_thread()) or advance(*args))
    b = bench(one_station())
    b.runs.solve()
    b.finish()
    assert threads and threading.main_thread() not in threads


def test_a_watched_run_gives_the_command_lines_answer(bench):
    b = bench(queue("devs", replications=4, warmup=10))
    b.pause_under_way()
    result = b.resume_to_the_end()
    assert result.as_json() == answer(b.document.compilation.netlist).as_json()
    assert result.half_width["Queue"]["mean_level"] > 0 and result.trace.times[-1] == 100


def test_step_takes_one_event_and_time_then_stands(bench, qtbot):
    b = bench(one_station("devs"))
    for arrival in (1 / 8, 2 / 8):
        b.runs.step()
        b.until(lambda arrival=arrival: b.time() == pytest.approx(arrival))
    qtbot.wait(100)
    assert (b.time(), b.runs.state, b.playback.running) == (pytest.approx(2 / 8), State.PAUSED, False)


def test_stop_ends_an_endless_run_with_the_figures_so_far(bench):
    b = bench(queue("devs", until=1e9))
    b.runs.solve()
    b.until(b.time)
    b.runs.stop()
    assert b.runs.state is State.IDLE
    result = b.finish()
    assert "stopped at" in result.notes[0].text
    assert result.system["throughput"] == pytest.approx(2, rel=0.1)


def test_a_value_changed_during_a_run_counts_from_that_instant(bench):
    b = bench(one_station())
    moment = b.pause_under_way()
    b.set("Feed.rate", 2)
    b.until(lambda: b.playback.trace.changes)
    result = b.resume_to_the_end()
    times = result.trace.times
    after = 2 + (filling(moment) - 2) * np.exp(moment - times)
    assert result.trace.changes == ((moment, "Feed.rate = 2"),)
    assert result.trace.curve("WIP", "level") == pytest.approx(
        np.where(times < moment, filling(times), after), abs=1e-4
    )
    assert "changed during this run" in result.notes[-1].text


def test_moving_a_block_leaves_the_run_alone(bench, qtbot):
    b = bench(one_station())
    b.pause_under_way()
    b.document.edit(
        "Move",
        b.document.diagram.with_sheet((), b.document.sheet.with_block("Out", Block("Out", "ground", at=(500, 80)))),
    )
    qtbot.wait(50)
    assert b.runs.state is State.PAUSED
    assert b.resume_to_the_end().trace.changes == ()


def test_a_wrong_value_does_not_cost_the_run(bench, qtbot):
    b = bench(one_station())
    b.pause_under_way()
    with qtbot.waitSignal(b.runs.blocked):
        b.set("Feed.rate", "8 +")
    trace = b.resume_to_the_end().trace
    assert trace.curve("WIP", "level") == pytest.approx(filling(trace.times), abs=1e-4)


def test_an_edit_of_another_shape_stops_the_run_and_keeps_its_curves(bench, qtbot):
    b = bench(one_station())
    moment = b.pause_under_way()
    with qtbot.waitSignal(b.runs.interrupted):
        b.set("run.until", 20)
    assert b.finish().trace.times[-1] == moment


def test_at_rest_the_latest_request_is_drawn_whole(bench):
    b = bench(one_station())
    b.runs.solve()
    b.finish()
    for rate in (3, 4, 5, 6):
        b.set("Feed.rate", rate)
        b.playback.run_requested.emit()
        b.qtbot.wait(1)
    b.until(lambda: b.playback.result and b.playback.result.netlist.sources[0].rate == 6)
    trace = b.finish().trace
    assert trace.curve("WIP", "level") == pytest.approx(filling(trace.times, 6), abs=1e-4)
    assert set(np.linspace(0, 10, 601).round(9)) <= set(trace.times.round(9)) and not trace.changes


def test_a_refusal_offers_the_engines_that_can(bench, qtbot):
    b = bench(queue("devs", steady=True))
    with qtbot.waitSignal(b.runs.refused, timeout=60_000) as refusal:
        b.runs.solve()
    assert "markov" in refusal.args[0].able and "devs" not in refusal.args[0].able
    assert b.runs.state is State.IDLE and not b.playback.running


@pytest.mark.parametrize("error", [InputError("a loop takes no time."), ZeroDivisionError()])
def test_a_failure_is_reported_and_the_next_run_works(bench, qtbot, monkeypatch, error):
    def fail(*_):
        raise error

    b = bench(one_station())
    with monkeypatch.context() as patch, qtbot.waitSignal(b.runs.failed, timeout=60_000) as failure:
        patch.setattr(Run, "advance_briefly", fail)
        b.runs.solve()
    assert failure.args == [error] and b.runs.state is State.IDLE
    b.runs.solve()
    assert b.finish().time == 10


def test_a_diagram_with_errors_starts_no_run(bench, qtbot):
    b = bench(set_value(one_station(), "Mill.te", -1))
    with qtbot.waitSignal(b.runs.blocked):
        b.runs.run_or_pause()
    assert b.runs.state is State.IDLE


@pytest.mark.parametrize("engine", ["ode", "devs"])
def test_any_jumble_of_commands_leaves_it_ready_for_a_true_run(bench, engine):
    b, rng, failures = bench(queue(engine)), random.Random(7), []
    b.runs.failed.connect(failures.append)
    commands = [
        b.runs.run_or_pause, b.runs.solve, b.runs.step, b.runs.stop, b.runs.clear, b.playback.run_requested.emit,
        b.document.undo_stack.undo, lambda: b.set("Feed.rate", rng.choice([1, 2, 2.5, -1])),
        lambda: b.set("run.until", rng.choice([50, 100])), lambda: b.runs.set_speed(rng.choice(list(SPEEDS))),
    ]  # fmt: skip
    for _ in range(200):
        rng.choice(commands)()
        b.qtbot.wait(rng.choice([0, 1, 5]))
        assert not b.playback.running or b.runs.state in (State.RUNNING, State.REDRAWING)
    b.set("Feed.rate", 1.5)
    b.runs.solve()
    assert b.finish().as_json() == answer(b.document.compilation.netlist).as_json() and not failures


def test_a_change_is_named_by_its_value():
    before = queue("devs")
    assert change_label(before, set_value(before, "Server.te.mean", 0.25)) == "Server.te.mean = 0.25"
    assert change_label(before, set_value(before, "Feed.rate", "1+t")) == "Feed.rate changed"
