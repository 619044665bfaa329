"""Sets Wipscope up in this folder, then opens it or tests it. It needs only Python.

python start.py            open the window on an example
python start.py test       run the tests; any further arguments go to pytest
python start.py lint       run ruff, mypy and the check of import layers
python start.py ARGUMENTS  run the command line, as in: python start.py run mm1
"""

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

_ROOT = Path(__file__).resolve().parent
_ENVIRONMENT = _ROOT / ".venv"
_SCRIPTS = _ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
_PYTHON = _SCRIPTS / ("python.exe" if os.name == "nt" else "python")

# What Qt loads on Linux, and the Debian package of each.
_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _install_system_packages() -> None:
    if not sys.platform.startswith("linux") or not shutil.which("apt-get"):
        return
    missing = [package for library, package in _LIBRARIES.items() if not _loads(library)]
    if not any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]")):
        missing.append("fonts-dejavu-core")
    if subprocess.run([sys.executable, "-c", "import ensurepip"], capture_output=True).returncode:
        missing.append(f"python3.{sys.version_info.minor}-venv")
    if not missing:
        return
    if os.geteuid() != 0:
        line = f"sudo apt-get update && sudo apt-get install -y {' '.join(missing)}"
        sys.exit(f"Wipscope needs some system packages. Run this line, then try again:\n\n    {line}\n")
    quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    subprocess.run(["apt-get", "update", "-qq"], env=quiet)  # One stale source need not stop the install.
    subprocess.run(["apt-get", "install", "-qq", "--no-install-recommends", *missing], env=quiet, check=True)


def _install_python_packages(extra: str) -> None:
    """Make the environment and fill it, unless that was done for this folder and this ``pyproject.toml``."""
    stamp = _ENVIRONMENT / f"ready-{extra or 'app'}"
    wanted = hashlib.sha256((_ROOT / "pyproject.toml").read_bytes() + bytes(_ROOT)).hexdigest()
    if _PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing the packages into .venv. This is needed only once.", file=sys.stderr, flush=True)
    if not _PYTHON.exists() or not any(_SCRIPTS.glob("pip*")):
        subprocess.run([sys.executable, "-m", "venv", "--clear", _ENVIRONMENT], check=True)
    project = f".[{extra}]" if extra else "."
    subprocess.run([_PYTHON, "-m", "pip", "install", "--quiet", "--editable", project], cwd=_ROOT, check=True)
    stamp.write_text(wanted)


def _start(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Wipscope needs Python 3.11 or later.")
    task = arguments[0] if arguments[:1] in (["test"], ["lint"]) else ""
    try:
        _install_system_packages()
        _install_python_packages(task)
    except subprocess.CalledProcessError as error:
        sys.exit(f"The set-up stopped, as this failed: {' '.join(map(str, error.cmd))}")
    if not task:
        return subprocess.call([_PYTHON, _ROOT / "main.py", *(arguments or ["three-stations"])])
    checks = [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"]]
    commands = checks if task == "lint" else [["pytest", *arguments[1:]]]
    failures = [subprocess.call([_SCRIPTS / tool, *options], cwd=_ROOT) for tool, *options in commands]
    return int(any(failures))


if __name__ == "__main__":
    sys.exit(_start(sys.argv[1:]))
