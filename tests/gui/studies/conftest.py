import pytest

from gui.common.document import Document
from gui.common.playback import Playback


@pytest.fixture
def opened(qtbot):
    def open_panel(kind, drawing):
        panel = kind(Document(drawing), Playback())
        qtbot.addWidget(panel)
        panel.show()
        return panel

    return open_panel


@pytest.fixture
def press(qtbot):
    def press_run(panel):
        panel.run_button.click()
        qtbot.waitUntil(lambda: not panel.task.busy, timeout=300_000)  # The first ever run compiles the engines.

    return press_run
