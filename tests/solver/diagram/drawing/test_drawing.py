"""Layout, routing and labels, judged as a reader would: nothing lies on top of anything else."""

import random
from itertools import combinations, pairwise

import pytest

from solver.diagram.drawing.geometry import Rect
from solver.diagram.drawing.labels import block_summary, wire_summary
from solver.diagram.drawing.layout import laid_out
from solver.diagram.drawing.sheet_drawing import Drawing
from solver.diagram.drawing.text_metrics import Style, width_of, wrapped
from solver.diagram.edits.arranging import moved, rotated
from solver.diagram.files.examples import examples
from tests.building import CASES, block, case, chain, diagram, exponential, wire

SHIPPED = {example.name: example.diagram for example in examples()} | {
    f"case {path.stem}": case(path.stem) for path in CASES.glob("*.line") if not path.stem.startswith("bad-")
}


def faults(drawing):
    solids = [(name, rect) for name, figure in drawing.figures.items() for rect in figure.solids]
    solids += [(index, way.label.rect) for index, way in drawing.wires.items() if way.label]
    found = [f"{a} on {b}" for (a, one), (b, other) in combinations(solids, 2) if a != b and one.overlaps(other)]
    for index, way in drawing.wires.items():
        found += [f"wire {index} through {name}" for name, rect in solids if any(map(rect.overlaps, way.stretches))]
        found += [f"wire {index} slants" for a, b in pairwise(way.path) if a[0] != b[0] and a[1] != b[1]]
        if (way.path[0], way.path[-1]) != (drawing.pin(way.source).at, drawing.pin(way.target).at):
            found.append(f"wire {index} misses its pins")
    return found


def drawn(drawing):
    drawing = laid_out(drawing)
    return Drawing.of(drawing.sheet, drawing)


def machines(*names):
    return [block(name, "transistor", te=1) for name in names]


@pytest.mark.parametrize("name", SHIPPED)
def test_every_sheet_of_every_example_is_clean(name):
    whole = laid_out(SHIPPED[name])
    for sheet in (whole.sheet, *(inner.inside for _, inner in whole.sheet.walk() if inner.inside)):
        drawing = Drawing.of(sheet, whole)
        assert len(drawing.wires) == len(sheet.wires)
        assert faults(drawing) == []


@pytest.mark.parametrize("seed", range(25))
def test_a_random_tangle_is_laid_out_cleanly(seed):
    chance = random.Random(seed)
    kinds = ["transistor", "transistor", "buffer", "capacitor", "cards"]
    blocks = [block(f"{'long name ' * chance.randint(0, 1)}{n}", chance.choice(kinds)) for n in range(12)]
    names = [each["name"] for each in blocks]
    pairs = {(chance.choice(names[max(0, n - 3) : n]), names[n]) for n in range(1, 12)}
    pairs |= {tuple(chance.sample(names, 2)) for _ in range(3)}
    assert faults(drawn(diagram(blocks, [wire(*pair) for pair in sorted(pairs)]))) == []


@pytest.mark.parametrize("seed", range(6))
def test_wires_stay_clear_as_blocks_are_moved_and_turned(seed):
    whole, chance = laid_out(case("conwip")), random.Random(seed)
    sheet, drawing = whole.sheet, drawn(whole)
    for _ in range(15):
        name = chance.choice(sheet.blocks).name
        trial = rotated(moved(sheet, [name], (10 * chance.randint(-15, 15), 10 * chance.randint(-15, 15))), [name], 90)
        placed = Drawing.of(trial, whole)
        if len(placed.figures_in(placed.figures[name].bounds.grown(30))) == 1:
            sheet = trial
            drawing.update(sheet, whole, hasty=True)
            drawing.update(sheet, whole)
            assert faults(drawing) == []


def test_a_line_runs_straight_and_a_feeder_ends_beside_its_assembly():
    wires = chain("A", "B", "C", "Join", "D") + chain("E", "Join")
    at = {
        name: figure.at
        for name, figure in drawn(diagram(machines("E", "D", "Join", "C", "B", "A"), wires)).figures.items()
    }
    assert sorted(at.keys() - {"E"}, key=at.get) == ["A", "B", "C", "Join", "D"]
    assert len({at[name][1] for name in at.keys() - {"E"}}) == 1
    assert at["E"][0] == at["C"][0]


def test_cards_face_backward_above_the_stretch_that_they_limit():
    figures = drawn(case("conwip")).figures
    assert figures["Cards"].block.rotation == 180
    assert figures["M1"].at[0] < figures["Cards"].at[0] < figures["M2"].at[0]
    assert figures["Cards"].at[1] < figures["M1"].at[1]


def test_a_long_line_is_folded_to_suit_a_screen():
    drawing = drawn(diagram(machines(*(f"M{n}" for n in range(100)))))
    assert 1 < drawing.bounds.width / drawing.bounds.height < 4
    assert faults(drawing) == []


def test_past_the_limit_on_work_wires_go_direct_but_still_join_their_pins(monkeypatch):
    monkeypatch.setattr("solver.diagram.drawing.sheet_drawing._MOST_WORK", 0)
    found = faults(drawn(case("rework")))
    assert any("through" in fault for fault in found)
    assert not any("slants" in fault or "misses" in fault for fault in found)


def test_placed_blocks_stay_and_the_rest_keep_clear_of_them():
    whole = laid_out(diagram([block("A", "buffer", at=[13, 7]), *machines("B", "C")]))
    assert whole.sheet.by_name["A"].at == (13, 7)
    assert faults(drawn(whole)) == []
    assert laid_out(whole) is whole


def test_a_model_with_many_ports_grows_and_names_them():
    inputs, outputs = [f"a rather long input {n}" for n in range(7)], ["done", "rejected"]
    symbol = drawn(diagram([block("A", "atomic", inputs=inputs, outputs=outputs)])).figures["A"].symbol
    rects = [text.rect for text in symbol.texts]
    assert len(rects) == 9
    assert Rect.around([symbol.body, *rects]) == symbol.body
    assert not any(one.overlaps(other) for one, other in combinations(rects, 2))


def test_an_update_reports_only_where_it_changed():
    whole = laid_out(diagram(machines(*"ABCDEFGH")))
    drawing = drawn(whole)
    far = drawing.figures["H"].bounds
    areas = drawing.update(moved(whole.sheet, ["B"], (0, 50)), whole)
    assert any(area.contains(drawing.figures["B"].at) for area in areas)
    assert not any(area.overlaps(far) for area in areas)


@pytest.mark.parametrize(
    ("kind", "values", "expected"),
    [
        ("transistor", {"k": 10, "te": 1}, ("10 × 1 min",)),
        ("transistor", {"te": exponential("slow"), "transfer": 1}, ("2.5 + 1 min", "exponential")),
        ("transistor", {"te": [], "k": {}, "modes": 3}, ("? × ? min",)),
        ("transistor", {"te": "1/slow", "transfer": "1/3"}, ("0.4 + 1/3 min",)),
        ("source", {"rate": "slow/(1 + t)"}, ("slow/(1 + t)",)),
        ("capacitor", {"capacity": 15}, ("cap 15",)),
        ("buffer", {"capacity": "Unlimited"}, ()),
        ("source", {"rate": "slow", "arrivals": "poisson"}, ("2.5/min", "Poisson")),
        ("demand", {"rate": {"steps": [[0, 1]]}}, ("schedule",)),
        ("cards", {"count": 1}, ("1 card",)),
    ],
)
def test_summaries(kind, values, expected):
    drawing = diagram([block("A", kind, **values)], parameters={"slow": 2.5})
    assert block_summary(drawing.sheet.blocks[0], drawing) == expected


def test_wires_show_shares_and_quantities():
    drawing = diagram(machines("A", "B"), [wire("A", "B", share=0.2, quantity=4), wire("B", "A", quantity=1)])
    assert [wire_summary(each, drawing) for each in drawing.sheet.wires] == ["20% ×4", ""]


@pytest.mark.parametrize("words", ["W" * 200, "many short words " * 12, "工程" * 50])
def test_long_text_is_wrapped_and_then_cut_short(words):
    lines = wrapped(words, Style.NAME, 130, 2)
    assert len(lines) == 2
    assert lines[-1].endswith("…")
    assert all(width_of(line, Style.NAME) <= 132 for line in lines)
