"""The menu of a diagram's measures."""

from functools import partial

from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from gui.common.document import Document
from gui.common.icons import icon
from gui.common.widgets import menu_text, tool_button


def measures_menu(parent: QWidget, document: Document) -> QMenu:
    """Return a menu that lists the measures as they are whenever it opens."""

    def fill() -> None:
        menu.clear()
        for name in document.diagram.measures:
            menu.addAction(f"{menu_text(name)}…", partial(document.measure_requested.emit, name))
        menu.addSeparator()
        menu.addAction("New measure, such as a cost…", partial(document.measure_requested.emit, None))

    menu = QMenu("Measures", parent)
    menu.aboutToShow.connect(fill)
    return menu


def measures_button(document: Document, text: str = "") -> QToolButton:
    button = tool_button(text, icon("function-variant", "accent"), "Make or change a measure, such as a cost")
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setMenu(measures_menu(button, document))
    return button
