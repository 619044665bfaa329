"""Dresses the application in a theme: Qt's palette, a style sheet, and icons that follow it."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from gui.common.preferences import settings
from gui.common.theme import DARK, LIGHT, Theme, themes

THEME_CHOICES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}
_Role = QPalette.ColorRole


def apply_theme(theme: Theme) -> None:
    """Use a theme in every window, now and from now on."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    if not application.styleSheet():
        application.setStyle("Fusion")
    application.setPalette(_palette(theme))
    application.setStyleSheet(_style_sheet(theme))
    themes.use(theme)


def chosen_theme() -> str:
    """Return the user's choice among ``THEME_CHOICES``."""
    choice = str(settings().value("theme"))
    return choice if choice in THEME_CHOICES else "system"


def choose_theme(choice: str) -> None:
    settings().setValue("theme", choice)
    apply_chosen_theme()


def apply_chosen_theme() -> None:
    system = DARK if QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else LIGHT
    apply_theme({"light": LIGHT, "dark": DARK}.get(chosen_theme(), system))


def mix(base: str, other: str, share: float) -> str:
    """Return the colour that lies ``share`` of the way from ``base`` to ``other``."""
    ends = zip(*((c.red(), c.green(), c.blue()) for c in (QColor(base), QColor(other))), strict=True)
    return QColor(*(round(start + (end - start) * share) for start, end in ends)).name()


def _palette(theme: Theme) -> QPalette:
    palette = QPalette(QColor(theme.window), QColor(theme.window))
    texts = (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText)
    colours = {
        **dict.fromkeys(texts, theme.ink),
        _Role.Base: theme.paper,
        _Role.AlternateBase: mix(theme.paper, theme.window, 0.6),
        _Role.ToolTipBase: theme.paper,
        _Role.PlaceholderText: mix(theme.paper, theme.faint, 0.85),
        _Role.Highlight: theme.accent,
        _Role.HighlightedText: theme.paper,
        _Role.Accent: theme.accent,
        _Role.Link: theme.accent,
        _Role.Mid: theme.grid,
    }
    for role, colour in colours.items():
        palette.setColor(role, QColor(colour))
    for role in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(mix(theme.window, theme.faint, 0.65)))
    return palette


def _style_sheet(theme: Theme) -> str:
    hover, chosen = mix(theme.window, theme.ink, 0.08), mix(theme.paper, theme.accent, 0.2)
    edge, size = mix(theme.grid, theme.faint, 0.3), QApplication.font().pointSizeF()
    return f"""
    QLabel[tone="faint"] {{ color: {theme.faint}; }}
    QLabel[tone="warning"] {{ color: {theme.warning}; }}
    QLabel[tone="error"] {{ color: {theme.error}; }}
    QLabel[tone="heading"] {{ font-weight: 600; }}
    QLabel[tone="figure"] {{ font-weight: 600; font-size: {size * 1.25:.1f}pt; }}
    QLabel[tone="title"] {{ font-weight: 600; font-size: {size * 1.7:.0f}pt; }}
    Banner {{ background: {mix(theme.paper, theme.state("blocked"), 0.2)}; border-bottom: 1px solid {theme.grid}; }}
    Caution {{ background: {mix(theme.paper, theme.state("blocked"), 0.2)}; border-radius: 4px; }}
    QToolTip {{ color: {theme.ink}; background: {theme.paper}; border: 1px solid {edge}; padding: 4px; }}
    QToolBar {{ background: {theme.window}; border: none; spacing: 2px; padding: 2px 6px; }}
    QToolBar::separator {{ background: {theme.grid}; width: 1px; margin: 5px 6px; }}
    QToolButton {{ border: 1px solid transparent; border-radius: 4px; padding: 3px; }}
    QToolButton:hover {{ background: {hover}; }}
    QToolButton:pressed, QToolButton:checked {{ background: {chosen}; }}
    QToolButton::menu-indicator {{ image: none; }}
    QPushButton {{ background: {theme.paper}; border: 1px solid {edge}; border-radius: 4px; padding: 4px 12px; }}
    QPushButton:hover {{ background: {hover}; }}
    QPushButton:pressed, QPushButton:checked {{ background: {chosen}; }}
    QPushButton:disabled {{ background: {theme.window}; border-color: {theme.grid}; }}
    QPushButton:focus, QToolButton:focus, QPushButton:default {{ border-color: {theme.accent}; }}
    *[primary="true"]:enabled {{ background: {theme.accent}; color: {theme.paper}; border-color: {theme.accent}; }}
    *[primary="true"]:enabled:hover, *[primary="true"]:focus {{ background: {mix(theme.accent, theme.ink, 0.2)}; }}
    QLineEdit, QPlainTextEdit {{ background: {theme.paper}; border: 1px solid {edge}; border-radius: 3px; }}
    QLineEdit {{ padding: 2px 1px; }}
    QLineEdit:focus, QPlainTextEdit:focus {{ border-color: {theme.accent}; }}
    QLineEdit:disabled {{ background: {theme.window}; border-color: {theme.grid}; }}
    QCheckBox::indicator:unchecked {{ background: {theme.paper}; border: 1px solid {edge}; width: 12px; height: 12px; }}
    QRadioButton::indicator:unchecked {{ border: 1px solid {edge}; border-radius: 7px; width: 12px; height: 12px; }}
    QMenu {{ background: {theme.paper}; border: 1px solid {edge}; padding: 4px; }}
    QMenu::item {{ padding: 4px 18px 4px 10px; border-radius: 4px; }}
    QMenu::item:selected {{ background: {chosen}; color: {theme.ink}; }}
    QMenu::icon, QMenu::indicator {{ left: 6px; }}
    QMenu::separator {{ height: 1px; background: {theme.grid}; margin: 4px 6px; }}
    QTabWidget::pane {{ border: none; border-top: 1px solid {theme.grid}; }}
    QTabBar::tab {{ color: {theme.faint}; padding: 5px 9px; border: none; border-bottom: 2px solid transparent; }}
    QTabBar::tab:hover {{ color: {theme.ink}; background: {hover}; }}
    QTabBar::tab:selected {{ color: {theme.ink}; border-bottom-color: {theme.accent}; }}
    QTabBar::tab:focus {{ background: {chosen}; }}
    QTabBar QToolButton {{ background: {theme.window}; }}
    QHeaderView {{ background: {theme.paper}; }}
    QHeaderView::section {{
        background: {theme.paper}; color: {theme.faint}; padding: 3px 7px;
        border: none; border-bottom: 1px solid {theme.grid};
    }}
    QTableView {{
        border: none; gridline-color: {theme.grid};
        selection-background-color: {chosen}; selection-color: {theme.ink};
    }}
    Table::item {{ padding: 0 6px; }}
    Table::item:selected {{ background: {chosen}; color: {theme.ink}; }}
    QSplitter::handle {{ background: {theme.grid}; }}
    QSplitter::handle:pressed {{ background: {theme.accent}; }}
    QProgressBar {{ background: {theme.grid}; border: none; border-radius: 3px; max-height: 6px; }}
    QProgressBar::chunk {{ background: {theme.accent}; border-radius: 3px; }}
    QScrollBar {{ background: transparent; border: none; }}
    QScrollBar:vertical {{ width: 11px; }}
    QScrollBar:horizontal {{ height: 11px; }}
    QScrollBar::handle {{ background: {edge}; border-radius: 3px; margin: 2px; min-width: 7px; min-height: 7px; }}
    QScrollBar::handle:vertical {{ min-height: 24px; }}
    QScrollBar::handle:horizontal {{ min-width: 24px; }}
    QScrollBar::handle:hover {{ background: {theme.faint}; }}
    QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
    QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
    QStatusBar {{ border-top: 1px solid {theme.grid}; }}
    QStatusBar::item {{ border: none; }}
    """
