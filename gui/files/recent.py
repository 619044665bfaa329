"""The files that were opened or saved lately, newest first."""

from pathlib import Path

from gui.common.preferences import settings

_KEPT = 8


def recent_files() -> list[Path]:
    stored = settings().value("recent", [])
    names = stored if isinstance(stored, list) else [stored]  # A list of one is read back as its only item.
    return [Path(name) for name in names if isinstance(name, str) and name]


def remember(path: Path) -> None:
    _store([path, *(other for other in recent_files() if other != path)])


def forget(path: Path) -> None:
    _store([other for other in recent_files() if other != path])


def usual_folder() -> Path:
    """Return where a file dialog should start."""
    return next((path.parent for path in recent_files() if path.parent.is_dir()), Path.cwd())


def _store(paths: list[Path]) -> None:
    settings().setValue("recent", [str(path) for path in paths[:_KEPT]])
