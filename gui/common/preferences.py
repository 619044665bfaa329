"""What is remembered between launches, and where."""

import os
from pathlib import Path

import platformdirs
from PySide6.QtCore import QSettings


def home() -> Path:
    """Return the folder for settings and recovery files. ``WIPSCOPE_HOME`` moves it."""
    return Path(os.environ.get("WIPSCOPE_HOME") or platformdirs.user_data_dir("wipscope", appauthor=False))


def settings() -> QSettings:
    return QSettings(str(home() / "settings.ini"), QSettings.Format.IniFormat)
