from xml.etree import ElementTree

from solver.diagram.drawing.layout import laid_out
from solver.diagram.edits.grouping import group
from solver.export.pictures.sheet import diagram_svg
from tests.building import block, case, diagram


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def test_the_picture_shows_names_values_and_shares():
    assert {"Feed", "4/min", "M1", "10 × 1 min", "20%", "80%"} <= set(texts(diagram_svg(case("rework"))))


def test_a_subsystem_is_drawn_by_its_path_in_the_colours_given():
    svg = diagram_svg(group(laid_out(case("rework")), (), ["M1"]).diagram, ("Zone1",), ink="#eeeeee", paper="#111111")
    assert sorted(texts(svg)) == ["10 × 1 min", "M1", "in", "out"]
    assert '"#eeeeee"' in svg and '"#111111"' in svg and "#ffffff" not in svg


def test_the_users_text_stays_text():
    drawing = diagram([block("<b>&\x01", "buffer"), block("N", "note", text="</svg>")], [], title="<i>")
    assert sorted(texts(diagram_svg(drawing))) == ["</svg>", "<b>&\ufffd"]


def test_an_empty_diagram_is_an_empty_picture():
    assert texts(diagram_svg(diagram([]))) == []
