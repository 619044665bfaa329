"""Where each action stands: in the menus, in the toolbar, and beside the panels' tabs."""

from collections.abc import Iterable, Sequence
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QMainWindow, QMenu, QToolBar, QToolButton, QWidget, QWidgetAction

from gui.canvas.editor import CanvasEditor
from gui.common.icons import icon
from gui.common.style import THEME_CHOICES, choose_theme, chosen_theme
from gui.common.widgets import Label, menu_text, tool_button
from gui.files.recent import recent_files
from gui.files.session import Session
from gui.shell.commands import WindowCommands
from gui.shell.gallery import list_examples
from solver.diagram.files.examples import by_question

_Item = QAction | QMenu | None


def build_menus(window: QMainWindow, do: WindowCommands, editor: CanvasEditor, session: Session) -> None:
    bar = window.menuBar()
    recent = QMenu("Open &recent", window)
    recent.aboutToShow.connect(partial(_list_recent, recent, session))
    panels = _filled(QMenu("&Panels", window), do.panels)
    menus: dict[str, Iterable[_Item]] = {
        "&File": (
            do.new, do.new_window, do.open, recent, None, do.import_table, do.paste_table, do.template, None,
            do.save, do.save_as, do.export, None, do.close, do.quit,
        ),
        "&Edit": (do.undo, do.redo, None, *editor.edit_actions),
        "&Arrange": editor.arrange_actions,
        "&View": (
            *editor.view_actions, None, panels, do.enlarge, do.next_pane, do.reset_layout, None,
            do.start_page, _theme_menu(window),
        ),
        "&Run": (do.run, do.solve, do.step, do.stop, None, do.pin, do.settings),
        "&Studies": _studies(window, do),
        "E&xamples": _example_menus(window, session),
        "&Help": (do.help, do.tutorial, do.keys, None, do.about),
    }  # fmt: skip
    for title, items in menus.items():
        opener = bar.addMenu(_filled(QMenu(title, window), items))
        if title in ("&Edit", "&Arrange", "&Run", "&Studies"):
            do.for_workspace.append(opener)


class _ToolBar(QToolBar):
    """In a narrow window the buttons that are ``spare`` make way, so that the run's controls stay."""

    spare: Sequence[QAction] = ()

    def resizeEvent(self, event: QResizeEvent) -> None:
        for place in self.spare:
            place.setVisible(True)
        for place in self.spare:
            place.setVisible(self.sizeHint().width() <= self.width())
        super().resizeEvent(event)


def build_toolbar(window: QWidget, do: WindowCommands, run_settings: QWidget) -> QToolBar:
    bar = _ToolBar("Tools", window, movable=False, iconSize=QSize(20, 20))
    bar.toggleViewAction().setVisible(False)
    places = {}
    for group in ((do.start_page, do.new, do.open, do.save, do.export), (do.undo, do.redo)):
        for action in group:
            button = _button(action, Qt.ToolButtonStyle.ToolButtonIconOnly)
            button.setIconSize(bar.iconSize())
            places[action] = bar.addWidget(button)
        bar.addSeparator()
    bar.spare = [places[action] for action in (do.new, do.open, do.export, do.redo, do.save, do.start_page, do.undo)]
    for action in (do.run, do.step, do.stop):
        button = _button(action, Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        if action is do.run:  # Wide enough for any wording, so that the others stay under the mouse.
            button.setMinimumWidth(button.fontMetrics().horizontalAdvance("Resume") + 44)
        button.setIconSize(bar.iconSize())
        bar.addWidget(button)
    bar.addSeparator()
    bar.addAction(do.settings)
    bar.addWidget(run_settings)
    return bar


def build_tab_corner(do: WindowCommands) -> QWidget:
    tip = "Find what limits the line, which design is best, and how sure the figures are."
    studies = tool_button("Studies", icon("flask-outline", "accent"), tip)
    studies.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    studies.setMenu(_filled(QMenu(studies), _studies(studies, do)))
    corner = QWidget()
    row = QHBoxLayout(corner)
    row.setContentsMargins(0, 0, 4, 0)
    row.setSpacing(0)
    row.addWidget(studies)
    row.addWidget(_button(do.enlarge, Qt.ToolButtonStyle.ToolButtonIconOnly))
    return corner


def _studies(owner: QWidget, do: WindowCommands) -> list[_Item]:
    """The studies, under the questions that they answer."""
    items: list[_Item] = []
    for question, studies in do.studies.items():
        heading = QWidgetAction(owner)
        heading.setDefaultWidget(words := Label(question, "faint"))
        heading.setEnabled(False)
        words.setStyleSheet("font-weight: bold;")
        words.setWordWrap(False)
        words.setContentsMargins(4, 3, 10, 3)
        items += [heading, *studies, None]
    return [*items, do.measures, do.cluster]


def _button(action: QAction, style: Qt.ToolButtonStyle) -> QToolButton:
    button = QToolButton(toolButtonStyle=style)
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    button.setDefaultAction(action)
    return button


def _filled(menu: QMenu, items: Iterable[_Item]) -> QMenu:
    for item in items:
        if item is None:
            menu.addSeparator()
        else:
            menu.addAction(item.menuAction() if isinstance(item, QMenu) else item)
    return menu


def _list_recent(menu: QMenu, session: Session) -> None:
    menu.clear()
    for number, path in enumerate(recent_files(), 1):
        menu.addAction(f"&{number}  {menu_text(path.name)}", partial(session.open, path)).setStatusTip(str(path))
    if menu.isEmpty():
        menu.addAction("No files yet").setEnabled(False)


def _example_menus(window: QWidget, session: Session) -> list[QMenu]:
    """A menu for each question, and in it a submenu for a model that has variants."""
    menus = []
    for question, models in by_question().items():
        menus.append(menu := QMenu(question, window))
        for variants in models:
            title = menu_text(variants[0].diagram.title)
            holder = menu.addMenu(f"{title}, and variants") if len(variants) > 1 else menu
            list_examples(holder, variants, session.open_example)
    return menus


def _theme_menu(window: QWidget) -> QMenu:
    menu, group = QMenu("&Theme", window), QActionGroup(window)
    actions = {choice: group.addAction(title) for choice, title in THEME_CHOICES.items()}
    for choice, action in actions.items():
        action.setCheckable(True)
        action.triggered.connect(partial(choose_theme, choice))
    menu.aboutToShow.connect(lambda: actions[chosen_theme()].setChecked(True))
    return _filled(menu, actions.values())
