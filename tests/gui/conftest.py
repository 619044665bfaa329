import gc

import pytest

from gui.style import apply_theme
from gui.theme import LIGHT, themes


@pytest.fixture(autouse=True)
def themed_application(qapp):
    """Each test starts in the light theme, and as in the application no worker thread collects Qt's garbage."""
    if themes.current is not LIGHT or not qapp.styleSheet():
        apply_theme(LIGHT)
    gc.disable()
    yield
    gc.collect(1)
    gc.enable()
