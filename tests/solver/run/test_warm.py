import subprocess
import sys
from pathlib import Path

import pytest

from palette.settings import ENGINES
from solver.engine.progress import Cancelled, Progress
from solver.run import warm

ROOT = Path(__file__).parents[3]
NO_COMPILING = """
import sys
from numba.core import event
from solver.run.driver import solve
from solver.run.warm import warm
from tests.building import case, netlist
with event.install_recorder("numba:compile") as compiled:
    warm(sys.argv[1])
    solve(netlist(case("tandem"), sys.argv[1], until=5, warmup=1), samples=5)
sys.exit(", ".join({entry.data["dispatcher"].__name__ for _, entry in compiled.buffer}) or 0)
"""


@pytest.mark.parametrize("engine", ENGINES)
def test_after_the_other_process_a_fresh_one_compiles_nothing(engine):
    warm.Warmer().compile(engine, Progress())
    done = subprocess.run([sys.executable, "-c", NO_COMPILING, engine], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    later = warm.Warmer()
    later.compile(engine, Progress(lambda *_: pytest.fail("it was compiled again")))


def test_waiting_can_be_cancelled_and_closing_ends_the_process(tmp_path, monkeypatch):
    monkeypatch.setattr(warm, "_stamp", lambda engine: tmp_path / "none")
    warmer = warm.Warmer()
    progress = Progress(lambda *_: progress.cancel())
    with pytest.raises(Cancelled):
        warmer.compile("ode", progress)
    assert warmer.compiling == ["ode"]
    warmer.close()
    assert warmer.compiling == []


@pytest.mark.skipif(sys.platform == "win32", reason="There the process ends when it has compiled.")
def test_the_process_ends_when_its_parent_is_gone(tmp_path, monkeypatch):
    monkeypatch.setenv("WIPSCOPE_CACHE", str(tmp_path))
    process = warm._start("ode")
    process.stdin.close()
    assert process.wait(60) == 1
    assert not list(tmp_path.rglob("*.compiled"))
