"""What a report says, against cases with known answers."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import main
from solver.diagram.files.opening import open_diagram
from solver.diagram.targets import set_value
from solver.export.pictures.chart import histogram_svg
from solver.export.report.contents import report_of
from solver.export.report.parts import Heading, Paragraph, Picture, Rows, Tiles
from solver.export.report.web_page import web_page
from solver.export.source import Source
from solver.study.optimize.best_design import best_design
from solver.study.optimize.problem import Objective, Range
from solver.study.scenarios import compare_scenarios
from solver.study.tornado import tornado


def example(name):
    return open_diagram(Path(name))


def under(report, heading):
    parts = report.parts[report.parts.index(Heading(heading)) + 1 :]
    ends = (place for place, part in enumerate(parts) if isinstance(part, Heading) and not part.minor)
    return parts[: next(ends, None)]


def text(parts):
    return " ".join(part.text for part in parts if isinstance(part, Paragraph))


def test_scenarios_stand_side_by_side_with_pinedos_makespans():
    report = report_of(Source(example("changeovers"), workers=1))
    sections = [part.text.split(" of ")[0] for part in report.parts if isinstance(part, Heading) and not part.minor]
    assert sections == [
        "The question",
        "The answer",
        "Diagram",
        "Scenarios",
        "Charts",
        "Tables",
        "Assumptions and warnings",
    ]
    assert "All of the work is done after 54 min." in text(under(report, "The answer"))
    assert "“Least set-up first”" in text(under(report, "The answer"))
    rows = [row for part in under(report, "Scenarios") if isinstance(part, Rows) for row in part.rows]
    assert ["Makespan", "54 min", "51 min\nbetter", "49 min\nbetter"] in rows


def test_the_headline_has_its_intervals_and_is_the_base_of_the_scenarios():
    scenarios = ({"name": "<i>Calm</i>", "set": {"traffic": 0.8}},)
    centre = replace(example("call-centre").with_run(engine="devs", replications=4, until=180), scenarios=scenarios)
    report = report_of(Source(centre, workers=1))
    (tiles,) = (part.tiles for part in under(report, "The answer") if isinstance(part, Tiles))
    assert all("±" in tile.figure for tile in tiles if tile.figure[0].isdigit())
    base = {row[0]: row[1] for part in under(report, "Scenarios") if isinstance(part, Rows) for row in part.rows}
    assert base["Cycle time"] in [tile.figure for tile in tiles]
    page = web_page(report)
    assert "Target 20 s" in page and "&lt;i&gt;Calm" in page and "<i>" not in page


def test_a_scenario_that_cannot_be_applied_is_a_warning_and_the_rest_is_written():
    broken = replace(example("changeovers"), scenarios=({"name": "Odd", "set": {"Press.k": -1}},))
    answer = text(under(report_of(Source(broken, workers=1)), "The answer"))
    assert "The scenarios are left out" in answer and "Odd" in answer and "54 min" in answer


def test_studies_from_the_window_add_their_question_and_answer():
    looms = example("one-fitter").with_run(engine="markov", steady=True)
    best = best_design(looms, [Range("fitters", 1, 3)], Objective("Cost"), workers=1)
    report = report_of(Source(looms, workers=1, studies=[best, tornado(looms, "Cost", workers=1), object()]))
    assert "What value of fitters gives the lowest Cost?" in text(under(report, "The question"))
    assert best.sentence in text(under(report, "The answer"))
    for part in under(report, "What matters most"):
        assert isinstance(part, Rows) or ElementTree.fromstring(part.svg) is not None
    assert any(isinstance(part, Picture) for part in under(report, "What matters most"))


def test_scenarios_of_another_base_do_not_give_the_report_its_figures():
    before = compare_scenarios(example("changeovers"), workers=1)
    applied = set_value(example("changeovers"), "Queue.discipline", "least_setup")
    assert "done after 49 min" in text(under(report_of(Source(applied, workers=1, studies=[before])), "The answer"))


def test_a_histogram_puts_its_mark_on_the_edge_of_the_right_bar():
    drawing = ElementTree.fromstring(histogram_svg(5, np.array([0.5, 0.25, 0.25]), [(10, "Due")], "", "red", 600))
    bars = [each for each in drawing if each.get("fill") == "red"]
    (mark,) = (each for each in drawing if each.get("stroke-dasharray"))
    assert float(mark.get("d")[1:].split()[0]) == pytest.approx(float(bars[2].get("x")), abs=1)
    assert float(bars[0].get("height")) == pytest.approx(2 * float(bars[1].get("height")), abs=0.1)


def test_the_command_writes_a_pdf_with_no_display(tmp_path):
    bare = {key: value for key, value in os.environ.items() if not key.endswith(("DISPLAY", "QPA_PLATFORM"))}
    arguments = [
        "export",
        "one-station",
        "--until",
        "2",
        "--no-check",
        "--workers",
        "1",
        "--to",
        tmp_path / "report.pdf",
    ]
    done = subprocess.run([sys.executable, main.__file__, *arguments], env=bare, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    data = (tmp_path / "report.pdf").read_bytes()
    assert data.startswith(b"%PDF") and b"/FontFile" in data
