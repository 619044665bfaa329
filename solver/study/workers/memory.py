"""How much memory this computer has."""

import ctypes
import os
import sys

_IF_UNKNOWN = 4 * 2**30  # Too little only slows a study down. Too much can end it.


class _MemoryStatus(ctypes.Structure):
    """Windows' MEMORYSTATUSEX."""

    _fields_ = (
        ("length", ctypes.c_uint32),
        ("load", ctypes.c_uint32),
        ("physical", ctypes.c_uint64),
        ("others", ctypes.c_uint64 * 6),
    )


def physical_memory() -> int:
    """Return it in bytes."""
    if sys.platform == "win32":
        status = _MemoryStatus(length=ctypes.sizeof(_MemoryStatus))
        return status.physical if ctypes.windll.kernel32.GlobalMemoryStatusEx(ctypes.pointer(status)) else _IF_UNKNOWN
    try:
        return max(0, os.sysconf("SC_PHYS_PAGES")) * os.sysconf("SC_PAGE_SIZE") or _IF_UNKNOWN
    except (OSError, ValueError):
        return _IF_UNKNOWN
