"""Getting an engine ready before it is needed.

The first compilation holds Python's lock for many seconds, so it is done by another process, which runs this
module and fills the cache on disk. Loading from that cache is then quick. With no engine named, it compiles all.
"""

import gc
import hashlib
import os
import platform
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from solver.diagram.model import Block, Diagram, Sheet, Wire
from solver.diagram.problems import InputError
from solver.engine.child import start_module
from solver.engine.progress import Cancelled, Progress
from solver.kernels.cache_folder import SHIPPED, cache_folder
from solver.netlist.compiler import compile_diagram
from solver.netlist.primitives import Netlist
from solver.run.driver import Run
from solver.run.engines import TRAITS, engine_class

_SOLVER = Path(__file__).resolve().parents[1]
_POLL_SECONDS = 0.02
_SELDOM = "seldom"
_TIME = {"dist": "exponential", "mean": 0.5}


def warm(engine: str) -> None:
    """Load or compile all of an engine's kernels, in this process."""
    _run_a_queue(engine)
    _compile_the_rest(engine)


def _queue(engine: str, rate: float | str, **room: object) -> Netlist:
    blocks = (
        Block("In", "source", {"rate": rate, "arrivals": "poisson"}),
        Block("Queue", "capacitor", {"capacity": 3, **room}),
        Block("Server", "transistor", {"te": _TIME}),
        Block("Out", "ground"),
    )
    wires = (Wire("In", "Queue"), Wire("Queue", "Server"), Wire("Server", "Out"))
    return compile_diagram(Diagram(Sheet(blocks, wires), run={"engine": engine, "until": 4, "warmup": 1}))


def _run_a_queue(engine: str) -> None:
    netlist = _queue(engine, 1)
    run = Run(netlist, samples=2)
    run.step()
    run.change(netlist, "")
    run.advance(netlist.settings.until)
    run.result()


def _compile_the_rest(engine: str) -> None:
    """Reach the kernels that a plain queue does not: those of a shop, and of a rate that changes with time."""
    engine_class(engine).precompile()
    with suppress(InputError):  # Not every engine has patience.
        netlist = _queue(engine, "1 + t", patience=_TIME)
        Run(netlist, samples=2).advance(netlist.settings.until)


class Warmer:
    """Compiles each engine once, however many threads ask. Its methods block, so call them from workers."""

    def __init__(self) -> None:
        self._processes: dict[str, subprocess.Popen[bytes] | None] = {}
        self._loaded: set[str] = set()
        self._starting, self._loading = threading.Lock(), threading.Lock()
        self._closed = False

    @property
    def compiling(self) -> list[str]:
        """The engines being compiled just now. This does not block."""
        return [name for name, process in list(self._processes.items()) if process and process.poll() is None]

    def compile(self, engine: str, progress: Progress) -> None:
        """Return once the cache has the engine. If the other process fails, the first run will compile."""
        with self._starting:
            if engine not in self._processes:
                stamp = _stamp(engine)
                compiled = stamp.exists() or (SHIPPED / stamp.name).exists()
                if self._closed:
                    raise Cancelled
                self._processes[engine] = None if compiled else _start(engine)
        while engine in self.compiling:
            progress.report(None, f"Waiting for the {engine} engine…")
            time.sleep(_POLL_SECONDS)
        progress.check()

    def load(self, engine: str, progress: Progress) -> None:
        """Return once a run of the engine would start without delay."""
        if engine not in self._loaded:
            progress.report(None, f"Loading the {engine} engine…")
            self.compile(engine, progress)
            with self._loading:
                if engine not in self._loaded:
                    warm(engine)
                    self._loaded.add(engine)

    def close(self) -> None:
        """End the processes that still compile."""
        self._closed = True
        for process in filter(None, list(self._processes.values())):
            process.kill()
            process.communicate()


def _stamp(engine: str) -> Path:
    """Return the file that says that the cache has all of an engine's kernels, as its sources now stand."""
    digest = hashlib.sha256(
        f"{sys.implementation.cache_tag} {sys.platform} {platform.machine()} {version('numba')}".encode()
    )
    for source in sorted([*(_SOLVER / engine).rglob("*.py"), *(_SOLVER / "kernels").rglob("*.py")]):
        digest.update(source.read_bytes())
    return cache_folder() / f"{engine}-{digest.hexdigest()[:16]}.compiled"


def _start(*arguments: str) -> "subprocess.Popen[bytes] | None":
    try:
        return start_module("solver.run.warm", *arguments, answers=False)
    except OSError:
        return None


def _end_with_parent() -> None:
    """The pipe closes when the parent ends, even if it is killed."""
    os.read(0, 1)
    os._exit(1)


def _main(engine: str, part: str = "") -> None:
    """Compile the usual kernels here, and the seldom used ones beside them, on another core."""
    if sys.platform != "win32":  # There, a pending read of standard input stalls the loading of libraries.
        threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.disable()  # The compiler makes millions of objects, and this process ends with it.
    if part == _SELDOM:
        _compile_the_rest(engine)
        return
    stamp, helper = _stamp(engine), _start(engine, _SELDOM)
    _run_a_queue(engine)
    if helper:
        helper.wait()
    _compile_the_rest(engine)
    with suppress(OSError):
        stamp.parent.mkdir(parents=True, exist_ok=True)
        stamp.touch()


def _compile_all() -> None:
    warmer = Warmer()

    def compile_one(engine: str) -> None:
        warmer.compile(engine, Progress())
        print(f"The {engine} engine is {'ready' if _stamp(engine).exists() else 'left for its first run'}.", flush=True)

    with ThreadPoolExecutor(max(2, (os.cpu_count() or 1) // 2)) as threads:
        list(threads.map(compile_one, TRAITS))


if __name__ == "__main__":
    if sys.argv[1:]:
        _main(*sys.argv[1:])
    else:
        _compile_all()
