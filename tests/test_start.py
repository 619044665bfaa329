import platform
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


@pytest.mark.parametrize(("version", "is_ours"), [(platform.python_version(), True), ("3.9.1", False)])
def test_an_environment_from_another_python_is_noticed(tmp_path, monkeypatch, version, is_ours):
    for name, path in (("_ENVIRONMENT", tmp_path), ("_SCRIPTS", tmp_path), ("_PYTHON", tmp_path / "pip")):
        monkeypatch.setattr(start, name, path)
    (tmp_path / "pip").touch()
    (tmp_path / "pyvenv.cfg").write_text(f"home = {tmp_path}\nversion = {version}\n")
    assert start._is_ours() is is_ours


def test_pip_does_the_work_where_uv_cannot(monkeypatch):
    called = []

    def run(command, **options):
        called.append(command)
        return subprocess.CompletedProcess(command, int(command[0] == "uv"), "")

    monkeypatch.setattr(start.shutil, "which", lambda name, path: name)
    monkeypatch.setattr(start.subprocess, "run", run)
    start._install("numba")
    assert [called[-2][0], called[-1][-3:]] == ["uv", ["pip", "install", "numba"]]


def test_an_old_python_gets_a_plain_message():
    script = "import sys; sys.version_info = (3, 9); import start"
    done = subprocess.run([sys.executable, "-c", script], cwd=start._ROOT, capture_output=True, text=True)
    assert done.stderr.startswith("Wipscope needs a 64-bit Python 3.11")
