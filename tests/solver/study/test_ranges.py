from dataclasses import replace

from solver.diagram.targets import find_target
from solver.study.ranges import is_whole, range_of
from tests.building import block, chain, diagram


def line(engine="devs"):
    blocks = [
        block("In", "source", rate=3),
        block("Queue", "buffer", capacity="room"),
        block("M", "transistor", te=4, k=2),
        block("Out", "ground"),
    ]
    return replace(diagram(blocks, chain("In", "Queue", "M", "Out")), parameters={"room": 8}).with_run(engine=engine)


def test_a_range_has_the_value_near_its_middle_and_only_values_that_make_sense():
    assert range_of(line(), "In.rate") == (0, 6)
    assert range_of(line(), "M.te") == (0.4, 8)
    assert range_of(line(), "M.k") == (1, 5)


def test_a_slider_gives_its_own_range():
    assert range_of(replace(line(), sliders=({"set": "M.te", "low": 3, "high": "room"},)), "M.te") == (3, 8)


def test_a_parameter_that_sets_a_capacity_is_whole_only_for_whole_parts():
    whole = {engine: is_whole(line(engine), find_target(line(), "room")) for engine in ("devs", "markov", "ode")}
    assert whole == {"devs": True, "markov": True, "ode": False}
