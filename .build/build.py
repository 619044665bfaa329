"""Builds a wheel, or an app that needs no Python, into dist/. Each carries the compiled engines.

Run it through start.py, which installs what it needs: ``python start.py wheel`` or ``python start.py app``.
"""

import os
import shutil
import subprocess
import sys
from importlib.metadata import Distribution, distribution
from pathlib import Path

from packaging.requirements import Requirement

from solver.kernels.cache_folder import PORTABLE_PROCESSOR, SHIPPED
from solver.release import VERSION

HERE = Path(__file__).resolve().parent
ROOT, WORK, DIST = HERE.parent, HERE.parent / "build", HERE.parent / "dist"
SOURCE = WORK / "source"
_PARTS = ("main.py", "pyproject.toml", "README.md", "gui", "solver", "palette", "docs")


def stage() -> None:
    """Copy the sources, and put the engines among them, compiled for any processor of this kind."""
    shutil.rmtree(SOURCE, ignore_errors=True)
    SOURCE.mkdir(parents=True)
    for name in _PARTS:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, SOURCE / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, SOURCE)
    cache = WORK / "kernels"
    shutil.rmtree(cache, ignore_errors=True)
    portable = {"NUMBA_CPU_NAME": PORTABLE_PROCESSOR, "NUMBA_CPU_FEATURES": "", "WIPSCOPE_CACHE": str(cache)}
    subprocess.run([sys.executable, "-m", "solver.run.warm"], cwd=SOURCE, env=os.environ | portable, check=True)
    shutil.copytree(cache / f"kernels-{VERSION}", SOURCE / "solver" / "kernels" / SHIPPED.name)


def wheel() -> None:
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", DIST], cwd=SOURCE, check=True)


def app() -> None:
    _draw_icon(WORK / "wipscope.png")
    (WORK / "THIRD-PARTY-LICENCES.txt").write_text(_licences(), encoding="utf-8")
    options = ["--noconfirm", "--distpath", str(DIST), "--workpath", str(WORK / "app"), "--log-level", "WARN"]
    subprocess.run([sys.executable, "-m", "PyInstaller", *options, HERE / "wipscope.spec"], cwd=SOURCE, check=True)
    registers = {"linux": "register.sh", "win32": "register.cmd"}.get(sys.platform)
    for file in (WORK / "THIRD-PARTY-LICENCES.txt", WORK / "wipscope.png", *([HERE / registers] if registers else [])):
        shutil.copy(file, DIST / "Wipscope")


def _draw_icon(path: Path) -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtWidgets import QApplication

    from gui.application import prepare

    application = QApplication([])
    prepare(application)
    application.windowIcon().pixmap(512, 512).save(str(path))


def _licences() -> str:
    """Gather the licence of every package that the app is made of, and Python's own."""
    packages: dict[str, Distribution] = {}
    pending = ["wipscope"]
    while pending:
        package = distribution(pending.pop())
        if package.name not in packages:
            packages[package.name] = package
            needs = map(Requirement, package.requires or ())
            pending += [need.name for need in needs if not need.marker or need.marker.evaluate({"extra": ""})]
    del packages["wipscope"]
    standard = Path(os.__file__).parent
    python = next(filter(Path.exists, (standard / "LICENSE.txt", standard.parent / "LICENSE.txt")), None)
    parts = [
        "Wipscope is built on the software below. Qt and PySide are used under the GNU Lesser General Public License, "
        "version 3, as shared libraries that can be replaced.",
        f"Python {sys.version.split()[0]}\n\n{python.read_text(encoding='utf-8') if python else 'PSF License'}",
    ]
    for name, package in sorted(packages.items()):
        files = [
            file for file in package.files or () if any(word in file.name.upper() for word in ("LICEN", "COPYING"))
        ]
        texts = [
            Path(file.locate()).read_text(encoding="utf-8", errors="replace") for file in files if file.suffix != ".pyc"
        ]
        stated = package.metadata.get("License-Expression") or package.metadata.get("License") or ""
        parts.append("\n\n".join([f"{name} {package.version}", *(texts or [stated])]))
    return f"\n\n{'=' * 100}\n\n".join(parts)


if __name__ == "__main__":
    stage()
    for target in sys.argv[1:]:
        {"wheel": wheel, "app": app}[target]()
    print(f"Built into {DIST}")
