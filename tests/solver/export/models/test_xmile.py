"""Exported files, run by PySD, against the ODE engine."""

from xml.etree import ElementTree

import pysd
import pytest

from solver.diagram.problems import InputError
from solver.export.models.xmile.document import xmile
from tests.building import block, case, chain, diagram, exponential, figures, netlist, wire
from tests.solver.ode.shops import by_product, job_shop, shop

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


def test_a_reserved_name_is_changed_and_a_jump_is_kept(tmp_path):
    feed = block("Poisson", "source", rate={"points": [[0, 0], [2, 4], [2, 1], [4, 0]]})
    drawing = diagram([feed, block("Normal", "buffer"), block("Delay1", "transistor", te=0.01, k=9), OUT])
    root = ElementTree.fromstring(xmile(netlist(drawing)))
    assert not {"poisson", "normal", "delay1"} & {each.get("name", "").casefold() for each in root.iter()}
    assert root.find(".//{*}xpts") is None
    assert run_in_pysd(diagram([feed, OUT]), tmp_path)["Out"] == pytest.approx(5, rel=0.01)


def line(feed, store, machine, *rest):
    machine = {"k": 4, "te": by_product(A=0.5, B=2)} | machine
    feed = block("Feed", "source", **{"rate": 9, "mix": {"A": 2, "B": 1}} | feed)
    return [feed, block("Q", "buffer", **store), block("M", "transistor", **machine), *rest]


RANKED = [{"name": "A", "priority": 1}, {"name": "B", "priority": 2}]
ORDERS = [{"time": 1, "product": "A", "quantity": 3}, {"time": 2, "product": "B", "quantity": 9}]
SHOPS = {
    "routes": job_shop(5),
    "patience": shop(
        [
            *line({}, {"patience": exponential(2)}, {"yield": 0.8, "makes": 2}, OUT),
            block("Later", "buffer", capacity=3),
        ],
        [*chain("Feed", "Q", "M", "Out"), wire("Q", "Later", from_port="gave_up")],
        RANKED,
    ),
    "operators": shop(
        [*line({"limit": 30}, {}, {"te": 1, "load": 0.5, "control": 2}, OUT), block("Crew", "operators", count=1)],
        [*chain("Feed", "Q", "M", "Out"), wire("Crew", "M", **{"for": ["load"]})],
        "AB",
    ),
    "delay": shop(
        line(
            {"when_full": "wait"},
            {"capacity": 5},
            {"k": {"steps": [[0, 1], [2, 4]]}},
            block("Dry", "delay", time={"dist": "erlang", "mean": 1, "phases": 3}),
            block("Stock", "buffer"),
            block("Sales", "demand", rate=2, mix={"A": 1, "B": 1}),
        ),
        None,
        "AB",
    ),
    "orders": shop([block("Feed", "source", orders=ORDERS), *line({}, {}, {"setup": 0.2}, OUT)[1:]], None, "AB"),
    "straight to a demand": diagram(line({"mix": None}, {}, {"te": 1}, block("Sales", "demand", rate=1))),
}


@pytest.mark.parametrize("name", SHOPS)
def test_pysd_finds_the_same_levels_in_a_shop(name, tmp_path):
    theirs, ours = run_in_pysd(SHOPS[name], tmp_path), figures(SHOPS[name], "ode", until=6, noise=False)
    levels = {name: got.get("level", got.get("total")) for name, got in ours.items() if "level" in got or name == "Out"}
    found = {name: theirs[name] for name in levels}
    assert found == pytest.approx(levels, rel=0.015, abs=0.02)  # Euler's error, and one step's flow at a full store.
