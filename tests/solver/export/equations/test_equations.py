import math
import re

import pytest

from solver.diagram.files.examples import examples
from solver.diagram.files.line_file import load
from solver.diagram.targets import set_value
from solver.export.equations.latex import latex_document
from solver.export.equations.sections import equations
from solver.export.equations.single_station import single_station
from solver.export.equations.svg import equation_svg
from solver.netlist.typeset import TEXT, signal, text, unescaped
from solver.run.driver import solve
from solver.study.bottleneck.station_loads import station_loads
from tests.building import CASES, block, case, chain, diagram, netlist, wire
from tests.solver.ode.shops import job_shop, random_shop, shop

OUT = block("Out", "ground")
EVERY_FEATURE = CASES.parent / "solver/diagram/files/every_feature_v2.line"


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


def math_of(drawing, engine="ode", **settings):
    return "\n".join(line.content for part in equations(netlist(drawing, engine, **settings)) for line in part.lines)


def test_a_shop_has_an_equation_for_each_class():
    found = re.sub(r"\\text\{([^}]*)\}|\\,", lambda match: match.group(1) or "", math_of(job_shop(2)))
    assert r"\frac{dW_{M,Gear 2}}{dt} = i_{Lathe,Gear 1} + 0.2i_{Lathe,Gear 3} - i_{Mill,Gear 2}" in found
    assert (
        r"i_{Mill,Gear 2} = \frac{n_{Mill,Gear 2}}{1.5}, \quad n_{Mill,Gear 2} = n_{Mill}\frac{W_{M,Gear 2}}{W_{M}}"
        in found
    )
    assert r"n_{Mill} = \min\left(W_{M},\ 4\right)" in found and "= 0.5i_{Feed} - i_{Lathe,Gear 1}" in found


def test_patience_and_operators_have_theirs_and_no_plain_solution():
    blocks = [
        block("Feed", "source", rate=3),
        block("Q", "buffer", patience=4),
        block("Crew", "operators", count=2),
        OUT,
    ]
    wires = [*chain("Feed", "Q", "M", "Out"), wire("Crew", "M", **{"for": ["load"]})]
    found = math_of(shop([*blocks, block("M", "transistor", k=5, te=3, load=1)], wires))
    assert r"g_{\text{Q}} = \frac{W_{\text{Q}} - n_{\text{M}}}{4}" in found and "(t) =" not in found
    assert r"\text{Crew} = 0.25\,u_{\text{M}}\,n_{\text{M}} \le 2" in found


def test_auto_shows_the_circuit_and_says_what_has_no_equation():
    assert "chosen when" in math_of(station(3), "auto") and r"i_{\text{Mill}} =" in math_of(station(3), "auto")
    assert "for which the ode engine has no equation" in math_of(load(EVERY_FEATURE), "auto", until=9)


@pytest.mark.parametrize("seed", range(40))
def test_any_shop_can_be_written(seed):
    line = netlist(random_shop(seed), "ode")
    document = latex_document(line)
    assert document.count("{") == document.count("}") and document.count(r"\left") == document.count(r"\right")
    assert all(rf"i_{{\text{{{station.name}}}}} =" in document for station in line.stations)


def test_every_example_can_be_typeset():
    for example in examples():
        if len(example.diagram.sheet.blocks) < 6 or example.name == "push-and-pull":
            lines = [line for section in equations(netlist(example.diagram)) for line in section.lines]
            assert lines
            assert all("<path" in equation_svg(line.content, 16, "#000000") for line in lines[:4] if line.is_math)
