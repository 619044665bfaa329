import os
import subprocess
import sys
import threading
from pathlib import Path

import numba
import pytest
from numba.core import event

from solver.kernels import cache
from solver.kernels.cache_folder import PORTABLE_PROCESSOR, cache_folder, remove_old_caches
from solver.kernels.jit import inline, kernel

OFFSET = 1.0


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("WIPSCOPE_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    return cache_folder()


def shifted(x):
    return x + OFFSET


helper = inline(shifted)


def doubled(x):
    return 2 * helper(x)


def run_afresh():
    """Return the answer, and whether it had to be compiled."""
    with event.install_recorder("numba:compile") as compiled:
        answer = kernel(doubled)(3.0)
    return answer, bool(compiled.buffer)


def test_a_kernel_is_compiled_once():
    assert [run_afresh(), run_afresh()] == [(8.0, True), (8.0, False)]


def test_a_changed_constant_of_a_helper_is_a_miss(monkeypatch):
    run_afresh()
    monkeypatch.setitem(globals(), "OFFSET", 2.0)
    monkeypatch.setitem(globals(), "helper", inline(shifted))
    assert run_afresh() == (10.0, True)


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-9], lambda data: data[:-9] + bytes(9)])
def test_a_damaged_file_is_a_miss_and_is_mended(folder, damage):
    run_afresh()
    (file,) = folder.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert [run_afresh(), run_afresh()] == [(8.0, True), (8.0, False)]


def test_a_folder_that_cannot_be_written_is_a_miss(folder):
    folder.parent.write_text("a file where the folder should be")
    assert [run_afresh(), run_afresh()] == [(8.0, True)] * 2


def test_a_full_disk_is_a_miss_and_leaves_nothing(folder, monkeypatch):
    def full(path, data):
        path.touch()
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(type(folder), "write_bytes", full)
    assert run_afresh() == (8.0, True)
    assert not list(folder.iterdir())


def test_threads_write_only_into_the_cache(folder, tmp_path):
    before = numba.config.CACHE_DIR
    threads = [threading.Thread(target=lambda: kernel(doubled)(3.0)) for _ in range(6)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert [path.parent for path in tmp_path.rglob("*") if path.is_file()] == [folder]
    assert before == numba.config.CACHE_DIR


def test_earlier_releases_and_unused_files_are_removed_and_nothing_else(folder):
    for name in ("devs-0123456789abcdef", "kernels-0.1.5", "kernels-99.0.0", "holiday photos", folder.name):
        (folder.parent / name).mkdir(parents=True)
    for name in ("used.kernel", "unused.kernel"):
        (folder / name).touch()
    os.utime(folder / "unused.kernel", (0, 0))
    remove_old_caches()
    left = {path.name for path in folder.parent.rglob("*")}
    assert left == {"kernels-99.0.0", "holiday photos", folder.name, "used.kernel"}


def test_a_kernel_compiled_for_any_processor_is_loaded_from_the_package(folder, tmp_path, monkeypatch):
    script = f"import {__name__} as here; assert here.run_afresh() == (8.0, True)"
    portable = {"NUMBA_CPU_NAME": PORTABLE_PROCESSOR, "NUMBA_CPU_FEATURES": ""}
    subprocess.run([sys.executable, "-c", script], env=os.environ | portable, cwd=Path(__file__).parents[3], check=True)
    monkeypatch.setattr(cache, "SHIPPED", folder.rename(tmp_path / "shipped"))
    assert run_afresh() == (8.0, False)
