# PyInstaller's recipe for the app. build.py runs it on the staged sources.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, copy_metadata

here = Path(SPECPATH)
work = here.parent / "build"
source, icon = work / "source", None if sys.platform == "linux" else str(work / "wipscope.png")
packages = ("gui", "solver", "palette")
files = [file.relative_to(source) for name in (*packages, "docs") for file in (source / name).rglob("*") if file.is_file()]
modules = [".".join(file.with_suffix("").parts).removesuffix(".__init__") for file in files if file.suffix == ".py"]
own_data = [(str(source / file), str(file.parent)) for file in files if file.suffix not in (".py", ".pyc")]
fonts_and_tables = [entry for name in ("qtawesome", "ziamath", "ziafont", "latex2mathml", "odfdo") for entry in collect_data_files(name)]

analysis = Analysis(
    [str(here / "entry.py")],
    pathex=[str(source)],
    hiddenimports=["main", *modules, "ziamath.fonts"],  # Engines and panels are imported by name.
    datas=[*own_data, *fonts_and_tables, *copy_metadata("numba"), (str(work / "THIRD-PARTY-LICENCES.txt"), ".")],
    module_collection_mode={"solver": "pyz+py"},  # The cache of kernels goes by their sources.
    excludes=["dask", "distributed", "matplotlib", "mypy", "pandas", "PIL", "pytest", "setuptools", "tkinter"],
)
code = PYZ(analysis.pure)
programs = [EXE(code, analysis.scripts, exclude_binaries=True, name="wipscope", icon=icon)]
if sys.platform != "linux":  # There, a program either has a console or has none.
    programs.insert(0, EXE(code, analysis.scripts, exclude_binaries=True, name="wipscope-window", icon=icon, console=False))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="Wipscope")
if sys.platform == "darwin":
    diagram = {"CFBundleTypeName": "Wipscope diagram", "CFBundleTypeExtensions": ["line"], "CFBundleTypeRole": "Editor"}
    BUNDLE(
        folder,
        name="Wipscope.app",
        icon=icon,
        bundle_identifier="wipscope",
        info_plist={"CFBundleDocumentTypes": [diagram], "CFBundleExecutable": "wipscope-window", "LSBackgroundOnly": False},
    )
