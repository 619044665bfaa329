import gc

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication, QMessageBox

from gui.common.style import apply_theme
from gui.common.tasks import wait_for_tasks
from gui.common.theme import LIGHT, themes


@pytest.fixture(autouse=True)
def themed_application(qapp):
    """Each test starts in the light theme, and as in the application no worker thread collects Qt's garbage."""
    if themes.current is not LIGHT or not qapp.styleSheet():
        apply_theme(LIGHT)
    gc.disable()
    yield
    gc.collect(1)
    gc.enable()


@pytest.fixture(scope="session")
def warm_up(qapp):
    from gui.running.warm_up import WarmUp

    warm_up = WarmUp()
    yield warm_up
    warm_up.close()


@pytest.fixture(scope="session")
def warmer(warm_up):
    return warm_up.warmer


@pytest.fixture
def answers(monkeypatch):
    """Put the texts of buttons in this list: each question that waits for an answer gets the next."""
    waiting = []

    def press(box):
        wanted = waiting.pop(0)
        next(button for button in box.buttons() if button.text() == wanted).click()

    monkeypatch.setattr(QMessageBox, "exec", press)
    yield waiting
    assert not waiting, "a question was not asked"


@pytest.fixture
def window(qtbot, warm_up):
    from gui.shell.window import MainWindow

    window = MainWindow(warm_up)
    window.showNormal()
    window.resize(1366, 740)
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    yield window
    window.session.may_discard = lambda: True
    window.close()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert wait_for_tasks(10)
