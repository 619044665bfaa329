"""Exported files, run by PySD, against the ODE engine."""

from xml.etree import ElementTree

import pysd
import pytest

from solver.diagram.problems import InputError
from solver.export.models.xmile import xmile
from tests.building import block, case, chain, diagram, figures, netlist, wire

OUT = block("Out", "ground")
SCHEDULES = diagram(
    [
        block("Feed", "source", rate={"steps": [[0, 9], [2, 1]], "repeat": 3}, when_full="wait"),
        block("Queue", "buffer", capacity=2),
        block("Mill", "transistor", k=3, te=0.5, control={"points": [[0, 0.2], [4, 1]]}),
        block("Stock", "buffer", initial=3),
        block("Sales", "demand", rate="if(t > 1, 3, 0) + Queue / 2 - floor(-t / 4) + sin(t)^2", when_empty="backlog"),
    ]
)
KANBAN = diagram(
    [
        block("Feed", "source", rate="unlimited"),
        block("Cut", "transistor", k=4, te=1),
        block("Queue", "buffer"),
        block("Legs", "buffer", initial=30),
        block("Join", "transistor", k=2, te=1),
        block("Cards", "cards", count=3),
        OUT,
    ],
    [*chain("Feed", "Cut", "Queue", "Join", "Out"), wire("Legs", "Join", quantity=2), *chain("Queue", "Cards", "Cut")],
)


def run_in_pysd(drawing, folder):
    (path := folder / "model.xmile").write_text(xmile(netlist(drawing, "ode", until=6)), encoding="utf-8")
    return pysd.read_xmile(path).run(return_timestamps=[6]).iloc[-1]


@pytest.mark.parametrize("drawing", [case("three-stations"), case("two-levels"), case("rework"), SCHEDULES, KANBAN])
def test_pysd_finds_the_same_levels(drawing, tmp_path):
    theirs, ours = run_in_pysd(drawing, tmp_path), figures(drawing, "ode", until=6)
    levels = {name: got.get("level", got.get("total")) for name, got in ours.items() if "level" in got or name == "Out"}
    assert {name: theirs[name] for name in levels} == pytest.approx(levels, rel=0.01, abs=0.01)  # Euler's error.


def test_any_name_stays_text(tmp_path):
    names = ["=1+1", "<b>", 'a """ b \\', "TIME"]
    kinds = [("source", {"rate": 2}), ("capacitor", {}), ("transistor", {"te": 1, "k": 5}), ("ground", {})]
    drawing = diagram([block(name, kind, **values) for name, (kind, values) in zip(names, kinds, strict=True)])
    docs = {doc.text for doc in ElementTree.fromstring(xmile(netlist(drawing))).iterfind(".//{*}doc")}
    assert {"=1+1", "<b>", "TIME"} <= docs
    assert run_in_pysd(drawing, tmp_path)["b"] == pytest.approx(2, rel=0.01)


def test_what_the_file_cannot_carry_is_refused_or_noted():
    with pytest.raises(InputError, match=r"M1.*failures"):
        xmile(netlist(case("fill-and-drain")))
    assert "<!-- A random processing time is replaced by its mean. -->" in xmile(netlist(case("three-stations-noisy")))
