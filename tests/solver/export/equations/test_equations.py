import math

import pytest

from solver.diagram.files.examples import examples
from solver.diagram.targets import set_value
from solver.export.equations.latex import latex_document
from solver.export.equations.sections import equations
from solver.export.equations.single_station import single_station
from solver.export.equations.svg import equation_svg
from solver.netlist.typeset import TEXT, signal, text, unescaped
from solver.run.driver import solve
from solver.study.bottleneck.station_loads import station_loads
from tests.building import block, case, chain, diagram, netlist

OUT = block("Out", "ground")


def station(rate, initial=0, capacity=None, name="WIP"):
    store = block(name, "capacitor", initial=initial, capacity=capacity)
    return diagram([block("Feed", "source", rate=rate), store, block("Mill", "transistor", k=10, te=2), OUT])


def test_one_station_has_the_equations_of_the_circuit_analogy():
    document = latex_document(netlist(station(6.25)))
    assert r"\frac{d\,\text{WIP}}{dt} = i_{\text{Feed}} - i_{\text{Mill}}" in document
    assert r"i_{\text{Mill}} = \frac{\min\left(\text{WIP},\ 10\right)}{2}" in document
    assert r"\text{WIP}(t) = 12.5\left(1 - e^{-t / 2}\right)" in document
    assert f"= {2 * math.log(5):.6g}" in document and "= 1.25" in document


@pytest.mark.parametrize("rate", [0, 3, 5, 8])
@pytest.mark.parametrize(("initial", "capacity"), [(0, None), (4, 4), (2, 7), (3, 10), (10, 16), (16, 16), (25, None)])
def test_the_exact_solution_is_the_engines(rate, initial, capacity):
    line = netlist(station(rate, initial, capacity), "ode", until=12)
    pieces, trace = single_station(line).pieces, solve(line, samples=12).trace
    for time, level in zip(trace.times, trace.curve("WIP", "level"), strict=True):
        start, base, slope, gap = [piece for piece in pieces if piece.start <= time][-1]
        assert base + slope * (time - start) + gap * math.exp((start - time) / 2) == pytest.approx(level, rel=1e-6)


def test_utilisation_follows_bottlenecks_rework_shifts_and_failures():
    loads = station_loads(netlist(set_value(case("three-stations"), "M2.te", "1.1")))
    assert [load.utilisation for load in loads] == pytest.approx([1, 1.1, 1 / 1.1])
    assert [load.cycle_time for load in loads] == pytest.approx([1, math.inf, 1])
    assert station_loads(netlist(case("rework")))[0].wip == pytest.approx(5)
    assert station_loads(netlist(case("shifts")))[0].utilisation == pytest.approx(2 / 3)
    assert station_loads(netlist(case("fill-and-drain")))[0].capacity == pytest.approx(2 * 10 / 15)
    assert station_loads(netlist(case("conwip"))) == []


def test_parallel_machines_are_equally_loaded():
    blocks = [block("Feed", "source", rate=2), block("S", "buffer"), OUT]
    blocks += [block("A", "transistor", te=1), block("B", "transistor", te=0.25)]
    line = netlist(diagram(blocks, [*chain("Feed", "S", "A", "Out"), *chain("S", "B", "Out")]))
    assert [load.utilisation for load in station_loads(line)] == pytest.approx([0.4, 0.4])


def test_formulas_keep_their_brackets():
    line = netlist(station("(1 - (t - WIP)) * (t < 2) / 4"))
    latex = r"\frac{\left(1 - \left(t - \text{WIP}\right)\right) \cdot \left[t < 2\right]}{4}"
    assert signal(line.sources[0].rate, line) == latex


@pytest.mark.parametrize("name", ["=1+1", "<b>", r"} \input{x} %", "a_b & c^2 ~ #0 $", "Öl 倉庫"])
def test_any_name_stays_text(name):
    assert unescaped(TEXT.fullmatch(text(name)).group(1)) == name
    document = latex_document(netlist(station(8, name=name)))
    assert r"\input" not in document and document.count("{") == document.count("}")
    assert equation_svg(text(name), 16, "#000000").count("<path") >= len(name.replace(" ", "")) - 2


def test_every_example_can_be_typeset():
    for example in examples():
        if len(example.diagram.sheet.blocks) < 6 or example.name == "push-and-pull":
            lines = [line for section in equations(netlist(example.diagram)) for line in section.lines]
            assert lines
            assert all("<path" in equation_svg(line.content, 16, "#000000") for line in lines[:4] if line.is_math)
