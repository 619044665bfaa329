import os

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """No test reads or writes the user's own settings and recovery files."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("WIPSCOPE_HOME", str(home))
    return home
