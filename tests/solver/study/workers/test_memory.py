import ctypes
import re
import struct
from pathlib import Path
from types import SimpleNamespace

import pytest

from solver.study.workers import memory


def test_windows_is_asked_with_the_structure_that_it_documents(monkeypatch):
    def status(pointer):  # MEMORYSTATUSEX has 64 bytes: its length comes first, and the physical memory at 8.
        raw = (ctypes.c_char * 64).from_address(ctypes.addressof(pointer.contents))
        struct.pack_into("Q", raw, 8, 6 * 2**30)
        return struct.unpack_from("I", raw) == (64,)

    windows = SimpleNamespace(kernel32=SimpleNamespace(GlobalMemoryStatusEx=status))
    monkeypatch.setattr(memory, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(ctypes, "windll", windows, raising=False)
    assert memory.physical_memory() == 6 * 2**30


@pytest.mark.skipif(not Path("/proc/meminfo").exists(), reason="Linux only")
def test_linux_agrees_with_its_own_account():
    kilobytes = int(re.search(r"MemTotal: +(\d+)", Path("/proc/meminfo").read_text())[1])
    assert memory.physical_memory() == pytest.approx(1024 * kilobytes, rel=0.01)
