"""One page of the manual on show. Qt's browser keeps the history, and asks here for each page and picture."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import QRegularExpression, Qt, QUrl
from PySide6.QtGui import QColor, QDesktopServices, QImage, QTextCursor, QTextDocument
from PySide6.QtWidgets import QTextBrowser, QTextEdit, QWidget

from gui.common.theme import themes
from gui.manual.pages import Page

_SCHEME = "manual"
_MARGINS = 52  # Both of them, and the scroll bar.
_STYLE = """
a {{ color: {theme.accent}; }}
h1, h2, h3 {{ margin-top: 18px; margin-bottom: 6px; }}
p {{ margin-top: 8px; margin-bottom: 8px; }}
li {{ margin-top: 4px; }}
img {{ max-width: 100%; }}
code {{ background-color: {theme.window}; }}
pre {{ background-color: {theme.window}; white-space: pre-wrap; }}
table {{ border-collapse: collapse; margin: 8px 4px 8px 0; }}
th, td {{ border: 1px solid {theme.grid}; padding: 4px 8px; }}
th {{ background-color: {theme.window}; text-align: left; }}
"""


class PageView(QTextBrowser):
    def __init__(self, pages: Mapping[str, Page], folder: Path, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._pages, self._folder = pages, folder
        self.page_name = ""  # Qt's own ``source`` is still the last page while the next is being loaded.
        self.setAccessibleName("Page")
        self.setOpenLinks(False)
        self.document().setDocumentMargin(16)
        self.anchorClicked.connect(self._follow)
        themes.changed.connect(self._restyle)
        self._restyle()

    def open(self, address: str) -> None:
        """Show a page by its path within the manual, which may end in the anchor of a heading."""
        self._follow(QUrl(f"{_SCHEME}:/{address}"))

    def mark(self, patterns: Sequence[str]) -> None:
        """Tint every word that one of these regular expressions finds."""
        tint, marks = QColor(themes.current.accent), []
        tint.setAlpha(70)
        for pattern in patterns:
            word, found = QRegularExpression(pattern), QTextCursor(self.document())
            while not (found := self.document().find(word, found)).isNull():
                mark = QTextEdit.ExtraSelection()
                mark.cursor = found
                mark.format.setBackground(tint)
                marks.append(mark)
        self.setExtraSelections(marks)

    def loadResource(self, kind: int, url: QUrl | str) -> str | QImage:
        name = self._resolved(QUrl(url)).path().lstrip("/")
        if kind == QTextDocument.ResourceType.ImageResource.value:
            return self._fitted(QImage(str(self._folder / name)))
        self.page_name = name
        if name in self._pages:
            return self._pages[name].html
        return "<h1>This page is missing</h1><p>This copy of Wipscope was installed without it.</p>"

    def _fitted(self, picture: QImage) -> QImage:
        """Shrink a picture to the page here, as the browser's own scaling drops the strokes of small text."""
        room, ratio = self.width() - _MARGINS, self.devicePixelRatioF()
        if picture.width() > room > 0:
            picture = picture.scaledToWidth(round(room * ratio), Qt.TransformationMode.SmoothTransformation)
            picture.setDevicePixelRatio(ratio)
        return picture

    def _resolved(self, link: QUrl) -> QUrl:
        return QUrl(f"{_SCHEME}:/{self.page_name}").resolved(link)

    def _follow(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
        else:
            self.setSource(self._resolved(link), QTextDocument.ResourceType.HtmlResource)

    def _restyle(self) -> None:
        self.document().setDefaultStyleSheet(_STYLE.format(theme=themes.current))
        if self.page_name:
            self.reload()
