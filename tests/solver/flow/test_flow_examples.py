"""The flow engine's examples do what their descriptions say."""

from pytest import approx

from solver.diagram.files.opening import open_diagram
from solver.diagram.targets import set_value
from tests.building import figures


def test_the_quality_model_has_the_long_run_found_by_eigenvalues():
    found = figures(open_diagram("quality"), "flow", steady=True)
    assert (found["Out"]["throughput"], found["B1"]["mean_level"]) == approx((0.5861346715, 6.672327541), rel=1e-9)


def test_chi_square_times_keep_the_downstream_machines_availability():
    assert figures(open_diagram("quality-chi-square"), "flow", until=1e6)["M2"]["down"] == approx(1 / 3, rel=0.01)


def test_the_first_bottles_reach_the_end_when_they_have_ridden_every_conveyor():
    drawing = open_diagram("bottling")
    early, late = (figures(drawing, "flow", until=until)["Out"]["total"] for until in (4.24, 4.26))
    assert early == 0 < late


def test_a_shorter_infeed_starves_the_bottling_lines_filler():
    drawing = open_diagram("bottling")
    usual, short = (
        figures(line, "flow", until=1e5)["Filler"] for line in (drawing, set_value(drawing, "infeed", "100"))
    )
    assert short["starved"] > 1.5 * usual["starved"]
