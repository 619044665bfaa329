"""Sets Wipscope up in this folder, then opens it or tests it. It needs only Python.

python start.py            open the window on an example
python start.py test       run the tests; any further arguments go to pytest
python start.py lint       run ruff, mypy and the check of import layers
python start.py wheel      build a wheel that carries the compiled engines
python start.py app        build an app that needs no Python
python start.py ARGUMENTS  run the command line, as in: python start.py run mm1
"""

import sys

if sys.version_info < (3, 11) or sys.maxsize < 2**32:
    sys.exit("Wipscope needs a 64-bit Python 3.11, 3.12 or 3.13. This is Python " + sys.version.split()[0] + ".")

import ctypes
import hashlib
import os
import shutil
import subprocess
import time
import tomllib
from pathlib import Path

_ROOT = Path(__file__).resolve().parent
_ENVIRONMENT = _ROOT / ".venv"
_SCRIPTS = _ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
_PYTHON = _SCRIPTS / ("python.exe" if os.name == "nt" else "python")
_EXTRAS = {"test": "test", "lint": "lint", "wheel": "build", "app": "build"}
_FOR_THE_ENGINES = ("charset-normalizer", "numba", "numpy", "platformdirs", "scipy")
_NEWEST_TRIED = (3, 13)
_BEGAN = time.monotonic()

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


def _say(text: str) -> None:
    print(f"[{time.monotonic() - _BEGAN:3.0f} s] {text}", file=sys.stderr, flush=True)


def _is_ours() -> bool:
    """Say whether the environment was made by this Python, and is whole."""
    settings = _ENVIRONMENT / "pyvenv.cfg"
    lines = settings.read_text(encoding="utf-8").splitlines() if settings.exists() else []
    made = dict(line.split(" = ", 1) for line in lines if " = " in line)
    is_same = made.get("version", "").startswith(f"{sys.version_info.major}.{sys.version_info.minor}.")
    return is_same and Path(made.get("home", "")).exists() and _PYTHON.exists() and any(_SCRIPTS.glob("pip*"))


def _install(*requirements: str) -> None:
    """Use uv, which is many times as quick, where it can be had and works. Otherwise use pip."""
    pip = [str(_PYTHON), "-m", "pip"]
    if not (uv := shutil.which("uv", path=f"{_SCRIPTS}{os.pathsep}{os.environ.get('PATH', '')}")):
        subprocess.run([*pip, "install", "--quiet", "--only-binary=:all:", "uv"], capture_output=True)
        uv = shutil.which("uv", path=_SCRIPTS)
    if uv:
        index = subprocess.run([*pip, "config", "get", "global.index-url"], capture_output=True, text=True).stdout
        index = os.environ.get("PIP_INDEX_URL", index.strip())  # uv does not read pip's settings.
        like_pip = {"UV_NATIVE_TLS": "true", "UV_COMPILE_BYTECODE": "true"}
        like_pip |= {"UV_DEFAULT_INDEX": index} if index else {}
        command = [uv, "pip", "install", "--python", str(_PYTHON), *([] if sys.stderr.isatty() else ["--quiet"])]
        if not subprocess.run([*command, *requirements], cwd=_ROOT, env=like_pip | dict(os.environ)).returncode:
            return
        _say("uv could not do it, so pip will.")
    subprocess.run([*pip, "install", *requirements], cwd=_ROOT, check=True, stdout=sys.stderr)


def _set_up(extra: str) -> None:
    """Make the environment and fill it, unless that was done for this folder and this ``pyproject.toml``."""
    stamp, project = _ENVIRONMENT / f"ready-{extra or 'app'}", (_ROOT / "pyproject.toml").read_bytes()
    wanted = hashlib.sha256(project + bytes(_ROOT)).hexdigest()
    if not _is_ours():
        again = ", as the one there is from another Python" if _ENVIRONMENT.exists() else ""
        _say(f"Making an environment in .venv{again}. The set-up is needed only once.")
        subprocess.run([sys.executable, "-m", "venv", "--clear", _ENVIRONMENT], check=True)
    elif stamp.exists() and stamp.read_text() == wanted:
        return
    compiling = None
    if extra in ("", "test"):
        _say("Installing the numerical packages.")
        needs = tomllib.loads(project.decode())["project"]["dependencies"]
        _install(*(need for need in needs if need.startswith(_FOR_THE_ENGINES)))
        _say("Compiling the four engines, while the rest is installed.")
        compiling = subprocess.Popen([_PYTHON, "-m", "solver.run.warm"], cwd=_ROOT, stdout=subprocess.PIPE, text=True)
    _say("Installing Qt and the other packages.")
    _install("--editable", f".[{extra}]" if extra else ".")
    if compiling and compiling.stdout:
        for line in compiling.stdout:
            _say(line.strip())
        compiling.wait()
    stamp.write_text(wanted)


def _start(arguments: list[str]) -> int:
    task = arguments[0] if arguments and arguments[0] in _EXTRAS else ""
    try:
        _install_system_packages()
        _set_up(_EXTRAS.get(task, ""))
    except subprocess.CalledProcessError as error:
        too_new = " This Python may be too new for numba or Qt: try 3.13." * (sys.version_info[:2] > _NEWEST_TRIED)
        sys.exit(f"The set-up stopped, as this failed: {' '.join(map(str, error.cmd))}.{too_new}")
    if not task:
        return subprocess.call([_PYTHON, _ROOT / "main.py", *(arguments or ["three-stations"])])
    if task in ("wheel", "app"):
        return subprocess.call([_PYTHON, _ROOT / ".build" / "build.py", *arguments], cwd=_ROOT)
    checks = [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"]]
    commands = checks if task == "lint" else [["pytest", *(arguments[1:] or ["--numprocesses", "auto"])]]
    failures = [subprocess.call([_SCRIPTS / tool, *options], cwd=_ROOT) for tool, *options in commands]
    return int(any(failures))


if __name__ == "__main__":
    sys.exit(_start(sys.argv[1:]))
