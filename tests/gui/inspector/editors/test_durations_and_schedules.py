"""The editors that draw: a distribution's density, and a schedule's steps."""

import math

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolButton

from gui.forms.grid import Grid
from gui.inspector.editors.recasting import recast
from gui.inspector.editors.sketch import Sketch, duration_outline, schedule_outline
from gui.inspector.panel import Inspector
from palette.values.densities import frozen
from palette.values.distributions import FAMILIES, read_duration
from palette.values.signals import Scope, Table
from tests.gui.inspector.driving import choose, errors, field, line, opened, press, type_into, values, visible, words

GAMMA = {"dist": "gamma", "mean": 2, "cv": 0.25}


@pytest.mark.parametrize("family", FAMILIES)
def test_another_family_keeps_the_mean_and_where_it_can_the_spread(family):
    duration = read_duration(recast(GAMMA, family, Scope()), Scope())
    assert duration.mean == pytest.approx(2, rel=0.005)
    assert duration.cv == pytest.approx(1 if family in ("exponential", "chi_square") else 0.25, rel=0.01)


@pytest.mark.parametrize(
    "family", ["exponential", "erlang", "gamma", "lognormal", "weibull", "chi_square", "normal", "pert"]
)
def test_the_density_is_scipys(family):
    duration = read_duration(recast(GAMMA, family, Scope()), Scope())
    x, y = np.transpose(duration_outline(duration, "min").points[:-1])
    assert y == pytest.approx(frozen(duration).pdf(x), rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("family", ["uniform", "triangular", "empirical"])
def test_a_bounded_density_has_an_area_of_one(family):
    x, y = np.transpose(duration_outline(read_duration(recast(GAMMA, family, Scope()), Scope()), "min").points)
    assert np.trapezoid(y, x) == pytest.approx(1)


def test_a_shift_moves_the_density_and_weights_lean_it():
    duration = read_duration({**GAMMA, "shift": 3}, Scope())
    x, y = np.transpose(duration_outline(duration, "min").points[1:-1])
    assert y == pytest.approx(frozen(duration).pdf(x), rel=1e-9)
    leaning = read_duration({"dist": "empirical", "values": [1, 2], "weights": [3, 1]}, Scope())
    heights = [y for _, y in duration_outline(leaning, "min").points if y]
    assert heights[0] == pytest.approx(3 * heights[-1])


@pytest.mark.parametrize("family", ["gamma", "lognormal", "weibull", "normal"])
@pytest.mark.parametrize(("mean", "cv"), [(1e-29, 100), (1e29, 1e-8), (5e-324, 0.5), (1, 0)])
def test_extreme_laws_can_be_drawn(qtbot, family, mean, cv):
    raw = {"dist": family, "mean": mean, "cv": cv}
    sketch = Sketch(lambda: duration_outline(read_duration(raw, Scope()), "min"), lambda: "min")
    qtbot.addWidget(sketch)
    sketch.refresh()
    assert not sketch.grab().isNull() and np.isfinite(sketch.outline.points).all()


def test_a_schedule_is_drawn_as_steps_or_ramps():
    steps = schedule_outline(Table((0, 5), (4, 12), False, 10), until=100)
    assert steps.points == [(0, 4), (5, 4), (5, 12), (10, 12), (10, 4), (15, 4), (15, 12), (20, 12)]
    assert schedule_outline(Table((0, 8), (4, 12), True, math.inf), until=100).points == [(0, 4), (8, 12), (10, 12)]


def test_the_drawing_follows_the_fields(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line(), "Mill")
    choose(inspector, "Processing time", "Lognormal")
    type_into(field(inspector, "Mean"), "3")
    press(inspector, "The cv is the whole station's")
    assert values(document, "Mill")["te"] == {"dist": "lognormal", "mean": 3, "station_cv": 0.25}
    assert visible(inspector, Sketch)[0].outline.caption == "mean 3 min, cv 0.354"  # 0.25 √2
    choose(inspector, "Processing time", "Triangular")
    type_into(field(inspector, "Shortest"), "9")
    assert "rising order" in words(inspector, "error") and visible(inspector, Sketch)[0].outline is None


def test_a_schedule_grows_to_take_pasted_cells(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line(), "Feed")
    choose(inspector, "Rate", "Schedule")
    grid = visible(inspector, Grid)[0]
    grid.setFocus()
    grid.setCurrentIndex(grid.rows.index(0, 0))
    QApplication.clipboard().setText("0\t0,5\r\n1 h\t120/h\r\n90\tdemand\r\n")
    QTest.keyClick(grid, "v", Qt.KeyboardModifier.ControlModifier)
    assert values(document, "Feed")["rate"] == {"steps": [[0, 0.5], [60, 2], [90, "demand"]]}
    press(inspector, "Remove the selected rows")
    press(inspector, "Add row")
    choose(inspector, "Rate", "Ramps")
    assert values(document, "Feed")["rate"] == {"points": [[60, 2], [90, "demand"], [120, "demand"]]}
    assert not errors(document)


def test_copied_cells_go_through_the_import_preview(qtbot, monkeypatch):
    monkeypatch.setattr("gui.importing.preview.Preview.exec", lambda dialog: 1)
    document, inspector, _ = opened(qtbot, Inspector, line(), "Feed")
    QApplication.clipboard().setText("Time (h)\tRate\n0\t4\n2\t6\n")
    menu = next(button.menu() for button in visible(inspector, QToolButton) if button.menu())
    menu.actions()[1].trigger()
    assert values(document, "Feed")["rate"] == {"steps": [[0, 4], [120, 6]]}
