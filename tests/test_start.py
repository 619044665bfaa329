import subprocess
import sys

import pytest

import start

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux needs system packages.")


@pytest.fixture
def commands(monkeypatch):
    """A Debian machine that lacks one of Qt's libraries. Commands are listed here, and not run."""
    called = []

    def run(command, **options):
        called.append(command)
        return subprocess.CompletedProcess(command, 0)

    monkeypatch.setattr(start, "_loads", lambda library: library != "libxcb-cursor.so.0")
    monkeypatch.setattr(start.shutil, "which", lambda name: name)
    monkeypatch.setattr(start.subprocess, "run", run)
    return called


def test_root_gets_the_missing_library_installed(commands, monkeypatch):
    monkeypatch.setattr(start.os, "geteuid", lambda: 0)
    start._install_system_packages()
    assert commands[-1][:2] == ["apt-get", "install"]
    assert "libxcb-cursor0" in commands[-1]
    assert "libegl1" not in commands[-1]


def test_anyone_else_is_given_the_line_to_run(commands, monkeypatch):
    monkeypatch.setattr(start.os, "geteuid", lambda: 1000)
    with pytest.raises(SystemExit, match="sudo apt-get install -y libxcb-cursor0"):
        start._install_system_packages()
    assert not any(command[0] == "apt-get" for command in commands)
