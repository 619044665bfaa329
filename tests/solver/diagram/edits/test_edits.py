"""Renaming, removing, copying, wiring and arranging, as changes to a diagram."""

import pytest

from solver.diagram.edits.adding import STENCILS, add
from solver.diagram.edits.arranging import aligned, dragged_bends, moved, rotated, spaced
from solver.diagram.edits.connecting import End, Wiring
from solver.diagram.edits.copying import copied, pasted
from solver.diagram.edits.grouping import group
from solver.diagram.edits.naming import FreshNames, remove, rename_block, rename_parameter
from solver.diagram.edits.retiming import in_time_unit
from solver.diagram.files.limits import MAX_NESTING
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.netlist.compiler import check, compile_diagram
from tests.building import block, case, chain, diagram, wire


def zoned(**fields):
    inside = [block("in", "inlet"), block("Queue", "buffer"), block("Mill", "transistor", te=1), block("out", "outlet")]
    zone = block("Zone", "subsystem", blocks=inside, wires=chain("in", "Queue", "Mill", "out"))
    return diagram(
        [block("Feed", "source", rate="8/(Queue + [Zone/Queue] + 1)"), zone, block("Out", "ground")], **fields
    )


def why_not(drawing, source, target, path=()):
    blocks = drawing.sheet_at(path).by_name
    ends = End(source, blocks[source].port(None, False)), End(target, blocks[target].port(None, True))
    return Wiring(drawing, path).why_not(*ends)


def test_formulas_sliders_and_studies_follow_a_renamed_block():
    before = zoned(
        sliders=[{"set": "Queue.capacity"}], studies={"sizing": {"buffers": ["Zone/Queue"], "engine": "flow"}}
    )
    after = rename_block(before, ("Zone", "Queue"), " Raw  stock ")
    assert after.block_at(("Feed",)).values["rate"] == "8/([Raw stock] + [Raw stock] + 1)"
    assert after.sliders == ({"set": "Raw stock.capacity"},)
    assert after.studies == {"sizing": {"buffers": ["Zone/Raw stock"], "engine": "flow"}}
    assert check(rename_block(before, ("Zone",), "Shop")).problems == ()


def test_a_name_that_would_capture_a_formula_makes_it_say_which_block_it_means():
    after = rename_block(zoned(), ("Out",), "Queue")
    assert after.block_at(("Feed",)).values["rate"] == "8/([Zone/Queue] + [Zone/Queue] + 1)"


@pytest.mark.parametrize("name", ["", "  ", "Mill", "t", "demand", "x" * 201])
def test_a_bad_name_is_refused(name):
    with pytest.raises(InputError):
        rename_block(zoned(parameters={"demand": 1}), ("Zone", "Queue"), name)


def test_the_wires_outside_follow_a_port_that_is_renamed_or_removed():
    assert check(rename_block(zoned(), ("Zone", "in"), "parts")).problems == ()
    assert [(each.source, each.target) for each in remove(zoned(), ("Zone",), ["in"]).sheet.wires] == [("Zone", "Out")]


def test_removing_a_block_removes_its_sliders_and_no_others():
    before = zoned(parameters={"a": 1}, sliders=[{"set": "Mill.te"}, {"set": "a"}, {"set": "Feed.rate"}])
    assert remove(before, (), ["Zone"]).sliders == ({"set": "a"}, {"set": "Feed.rate"})


def test_a_renamed_parameter_means_the_same_everywhere():
    graph = {
        "outputs": ["to"],
        "variables": {"n": "time"},
        "states": [{"name": "time", "lifetime": "time + n"}],
        "transitions": [{"from": "time", "to": "time", "guard": "n < time", "send": {"to": "time"}}],
    }
    hiding = {"inputs": ["in"], "variables": {"time": "time"}, "states": [{"name": "s", "lifetime": "time"}]}
    before = diagram(
        [
            block("Feed", "source", rate={"steps": [[0, 1], ["time", 2]]}),
            block(
                "M",
                "transistor",
                te={"dist": "gamma", "mean": "2*time", "cv": 1},
                failures={"mtbf": "time", "mttr": 1, "clock": "time"},
            ),
            block("Out", "ground"),
            block("Clock", "atomic", **graph),
            block("Hiding", "atomic", **hiding),
        ],
        [wire("Feed", "M", quantity="time"), wire("M", "Out")],
        parameters={"time": 3, "end": "10*time"},
        run={"until": "end + time"},
        sliders=[{"set": "time", "low": 0, "high": 9}],
        events=[{"time": "time", "block": "Hiding", "port": "in"}],
    )
    after = rename_parameter(before, "time", "set-up time")
    assert compile_diagram(after) == compile_diagram(before)
    assert after.parameters == {"set-up time": 3, "end": "10*[set-up time]"}
    assert after.sliders[0]["set"] == "set-up time"
    for taken in ("end", "Out", "pi", "n", "Unlimited"):
        with pytest.raises(InputError):
            rename_parameter(before, "time", taken)


def test_fresh_names_count_on():
    fresh = FreshNames(["M1", "M3", "Mill"])
    assert [fresh.numbered("M"), fresh.like("M3"), fresh.like("Mill"), fresh.like("Saw")] == [
        "M2",
        "M4",
        "Mill2",
        "Saw",
    ]


def test_a_pasted_copy_reads_its_own_stores_and_keeps_its_ports():
    before = zoned()
    after, names = pasted(before, (), copied(before, (), ["Feed", "Zone"]))
    assert names == ("Feed2", "Zone2")
    assert after.block_at(("Feed2",)).values["rate"] == "8/(Queue2 + Queue2 + 1)"
    assert after.block_at(("Feed",)) == before.block_at(("Feed",))
    assert [port.name for port in after.block_at(("Zone2",)).ports] == ["in", "out"]


def test_a_diagram_in_another_time_unit_is_the_same_line():
    def line(minute):
        repair = {"dist": "uniform", "low": minute, "high": 3 * minute}
        timing = {"te": {"dist": "gamma", "mean": 2 * minute, "cv": 0.5}, "transfer": minute, "k": 2}
        shifts = {"steps": [[0, 1], [8 * minute, 0]], "repeat": 24 * minute}
        return [
            block("Feed", "source", rate={"points": [[0, 30 / minute], [minute, 60 / minute]]}),
            block("M", "transistor", **timing, control=shifts, failures={"mtbf": 9 * minute, "mttr": repair}),
            block("Sales", "demand", rate="unlimited"),
        ]

    assert in_time_unit(diagram(line(1)), "s") == diagram(line(60), time_unit="s", run={"until": 6000})


def test_nesting_stops_where_the_file_could_not_be_opened_again():
    drawing, names = add(Diagram(), (), STENCILS["buffer"], (0, 0))
    for _ in range(MAX_NESTING):
        drawing, names = group(drawing, (), names)
    with pytest.raises(InputError, match="nested"):
        group(drawing, (), names)


def test_a_wire_through_a_port_is_judged_by_its_far_ends():
    drawing = add(zoned(), (), STENCILS["buffer"], (0, 0)).diagram
    assert "Put a transistor" in why_not(drawing, "B1", "Zone")
    assert why_not(drawing, "Zone", "B1") is None
    assert why_not(drawing, "Zone", "Zone") is None
    assert "Put a transistor" in why_not(drawing, "Queue", "out", ("Zone",))
    assert "itself" in why_not(drawing, "Mill", "Mill", ("Zone",))


def test_a_rate_takes_one_wire_and_a_demand_one_store():
    assert "one wire" in why_not(case("two-levels"), "Down", "Fail")
    assert "one store" in why_not(case("runs-dry"), "Feed", "Sales")


def test_a_spliced_wire_keeps_its_share_at_the_start_and_its_quantity_at_the_end():
    blocks = [block("A", "transistor", te=1), block("B", "transistor", te=1), block("S", "buffer")]
    after = Wiring(diagram(blocks, [wire("A", "B", share=0.5, quantity=4)]), ()).splice(0, "S", "S")
    assert [each.values for each in after.sheet.wires] == [{"share": 0.5}, {"quantity": 4}]


def test_arranging():
    places = {"A": [0, 0], "B": [50, 30], "C": [300, 90]}
    blocks = [block(name, "transistor", at=at) for name, at in places.items()]
    sheet = diagram(blocks, [wire("A", "B", bends=[[40, 0]])]).sheet
    assert [each.at for each in aligned(sheet, places, 1).blocks] == [(0, 30), (50, 30), (300, 30)]
    assert [each.at[0] for each in spaced(sheet, places).blocks] == [0, 150, 300]
    assert moved(sheet, ["A", "B"], (10, 10)).wires[0].bends == ((50, 10),)
    assert [each.rotation for each in rotated(rotated(sheet, ["A"], 270), ["A", "C"], 180).blocks] == [90, 0, 180]


def test_dragging_a_straight_wire_leaves_a_piece_at_each_pin():
    assert dragged_bends(((0, 0), (100, 0)), [0], (50, -42)) == ((20, 0), (20, -40), (80, -40), (80, 0))
    assert dragged_bends(((0, 0), (100, 0)), [0], (50, 2)) == ()
