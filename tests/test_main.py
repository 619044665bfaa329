import subprocess
import sys
from pathlib import Path

import pytest

import solver
from palette.settings import AUTO, ENGINES
from solver.diagram.files.examples import examples
from tests.commands import wipscope

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("example", examples(), ids=lambda example: example.name)
def test_every_example_runs_as_it_stands(example):
    result = wipscope("run", example.name, "--replications", 1, "--json").json()
    assert result["engine"] in (ENGINES if example.engine == AUTO else [example.engine])
    assert any(value for figures in result["blocks"].values() for value in figures.values())
    assert not any("not wired" in note for note in result["notes"])


def test_reading_the_arguments_loads_no_heavy_library():
    script = (
        "import sys, main\n"
        "assert main.main(['examples']) == 0\n"
        "sys.exit(' '.join({'numba', 'scipy', 'rich', 'PySide6'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_python_interface_is_small_and_needs_no_qt():
    assert solver.__all__ == ["Answer", "InputError", "Line", "Optimum", "Study", "load", "new"]
    script = (
        "import sys, math, numpy, solver\n"
        "answer = solver.load('one-station').set('Feed.rate', numpy.int64(8)).run('ode', until=2)\n"
        "store = next(name for name, figures in answer.blocks.items() if 'mean_level' in figures)\n"
        "assert numpy.allclose(answer.series(store), 8 * (1 - numpy.exp(-answer.times)), rtol=0, atol=1e-5)\n"
        "assert 'PySide6' not in sys.modules"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
