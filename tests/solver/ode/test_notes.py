"""Each approximation is told, with its blocks."""

from solver.engine.notes import Kind
from solver.run.driver import solve
from tests.building import block, diagram, netlist, wire


def approximated(blocks, wires=None, **settings):
    drawing = diagram(blocks, wires) if wires else diagram(blocks)
    notes = solve(netlist(drawing, "ode", until=5, **settings)).notes
    return [(note.blocks, note.text) for note in notes if note.kind is Kind.APPROXIMATION]


def test_a_smooth_rate_alone_is_no_approximation():
    blocks = [block("Feed", "source", rate="8 + sin(t)"), block("S", "capacitor", capacity=3)]
    assert approximated([*blocks, block("M", "transistor", te=1), block("Out", "ground")]) == []


def test_a_smooth_rate_that_shares_a_full_store_is_named_once():
    blocks = [block("Feed", "source", rate="8 + sin(t)"), block("Other", "source", rate=3)]
    blocks += [block("S", "capacitor", capacity=3), block("M", "transistor", te=1), block("Out", "ground")]
    [(named, text)] = approximated(blocks, [wire("Feed", "S"), wire("Other", "S"), wire("S", "M"), wire("M", "Out")])
    assert named == (("Feed",),) and "small steps" in text


def test_a_split_is_named():
    blocks = [block("Feed", "source", rate=1), block("M", "transistor", te=0.5), block("A", "ground")]
    wires = [wire("Feed", "M"), wire("M", "A", share=0.3), wire("M", "B")]
    [(named, text)] = approximated([*blocks, block("B", "ground")], wires)
    assert named == (("M",),) and "share" in text


def test_a_random_time_too_short_to_redraw_is_named_beside_one_that_is_redrawn():
    means = {"Fast": 1e-14, "Slow": 1}
    stations = [block(name, "transistor", te={"dist": "exponential", "mean": mean}) for name, mean in means.items()]
    notes = dict(approximated([block("Feed", "source", rate=1), *stations, block("Out", "ground")]))
    assert "the mean of" in notes[(("Fast",),)] and "redrawn" in notes[(("Slow",),)]
