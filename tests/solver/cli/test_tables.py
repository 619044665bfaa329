"""What a person reads on the terminal and in exports: intervals, units, and only the columns that apply."""

import csv
import re

import pytest

from solver.diagram.files.line_file import save
from tests.building import block, diagram, exponential
from tests.commands import wipscope
from tests.solver.study.lines import serial


@pytest.fixture
def saved(tmp_path):
    def write(drawing):
        save(drawing, tmp_path / "line.line")
        return tmp_path / "line.line"

    return write


def slow_line():
    blocks = [block("Feed", "source", rate=0.02295, arrivals="poisson"), block("Queue", "buffer")]
    blocks += [block("Mill", "transistor", te=10), block("Out", "ground")]
    return diagram(blocks, version=2, time_unit="s", run={"engine": "auto", "replications": "auto", "until": 1e5})


def test_a_slow_rate_is_shown_by_the_hour_with_its_interval_but_the_json_keeps_the_unit(saved):
    path = saved(slow_line())
    text = wipscope("run", path, "--workers", 1).out
    assert re.search(r"Throughput +8[1-4]\.\d ± \d\.\d parts/h\n", text)
    assert not re.search("Set-up|Unstaffed|Scrapped|Gave up|Down|Off|Lost", text)
    assert wipscope("run", path, "--json").json()["system"]["throughput"] == pytest.approx(0.02295, rel=0.03)


def test_one_random_run_is_marked_everywhere(saved, tmp_path):
    arguments = (saved(slow_line()), "--replications", 1)
    assert "Whole line, in one run" in wipscope("run", *arguments).out
    for name in ("figures.csv", "report.html"):
        summary = ["--summary"] * name.endswith("csv")
        assert wipscope("export", *arguments, "--to", tmp_path / name, *summary).status == 0
    assert "in one run" in (tmp_path / "report.html").read_text(encoding="utf-8")
    rows = list(csv.reader((tmp_path / "figures.csv").read_text(encoding="utf-8").splitlines()))
    assert {row[3] for row in rows[1:]} == {"one run"} and "setup" not in {row[1] for row in rows}
    assert "one run" not in wipscope("run", saved(serial([1], rate=0.5)), "--engine", "devs").out


def test_a_report_puts_its_warning_before_the_figures(saved, tmp_path):
    path = saved(serial([exponential(1)], rate=0.8, arrivals="poisson"))
    assert wipscope("export", path, "--engine", "flow", "--to", tmp_path / "report.html").status == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.index("Use the markov engine") < page.index("<h2>Diagram")


@pytest.mark.parametrize("ending", ["csv", "xlsx", "tex", "xmile", "svg", "line"])
def test_every_export_takes_auto(saved, tmp_path, ending):
    done = wipscope("export", saved(slow_line()), "--until", 2e4, "--to", tmp_path / f"out.{ending}", "--workers", 1)
    assert done.status == 0 and (tmp_path / f"out.{ending}").stat().st_size


def test_a_sweep_says_at_which_point_a_queue_grows(saved):
    path = saved(serial([1], rate=0.5))
    text = wipscope("sweep", path, "--engine", "auto", "--vary", "Feed.rate=0.5,2", "--table", "--workers", 1).out
    assert "With Feed.rate = 2: B0: its queue grows without end, by about 1 a minute." in text
    assert text.count("engine was chosen") == 1


def test_a_problem_keeps_its_key(saved):
    done = wipscope("run", saved(slow_line()), "--set", "Mill.te=-1")
    assert done.status == 2 and "Mill: te: " in done.err
    done = wipscope("run", saved(slow_line()), "--engine", "devs", "--until", "1e15")
    assert done.status == 2 and "run.until: " in done.err
