import gc
import os

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The tests already run side by side, on every core.


def pytest_collection_finish():
    """What has been imported stays to the end, so no garbage collection need look at it."""
    gc.freeze()


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """No test reads or writes the user's own settings and recovery files."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("WIPSCOPE_HOME", str(home))
    return home
