"""The manual's window: the contents or a search's hits on the left, and the page on the right."""

from collections.abc import Iterable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QHBoxLayout, QLineEdit, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from gui.common.icons import icon
from gui.common.widgets import tool_button
from gui.manual.page_view import PageView
from gui.manual.pages import CHAPTERS, Page, manual_folder, read_pages
from gui.manual.search import search, word_patterns

_ADDRESS = Qt.ItemDataRole.UserRole
_LIST_WIDTH = 270
_MOST_HITS = 40
_TYPING_MS = 250


class ManualWindow(QDialog):
    """``extra`` are pages that only the running application can write, such as that of its keys."""

    def __init__(self, extra: Iterable[Page] = (), parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Wipscope manual")
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        folder = manual_folder()
        self.pages = {page.name: page for page in (*read_pages(folder), *extra)}
        self.page = PageView(self.pages, folder)
        self.query = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.topics = QListWidget()
        self.topics.setAccessibleName("Contents")
        self.topics.setWordWrap(True)
        self.topics.setSpacing(1)
        self.topics.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.back = tool_button("Back", icon("arrow-left"), "Go back.")
        self.forward = tool_button("Forward", icon("arrow-right"), "Go forward.")
        self._typing = QTimer(self, singleShot=True, interval=_TYPING_MS)
        self._lay_out()
        self._connect()
        self._list_topics()

    def open_page(self, address: str) -> None:
        self.query.clear()
        self.bring_forward()  # First, as a heading's place depends on the width.
        self.page.open(address)
        self.page.setFocus()

    def bring_forward(self) -> None:
        self.show()
        self.raise_()
        self.activateWindow()

    def _lay_out(self) -> None:
        side, top, whole = QWidget(), QHBoxLayout(), QHBoxLayout(self)
        for button in (self.back, self.forward):
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
            button.setEnabled(False)
            top.addWidget(button)
        top.addWidget(self.query, 1)
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(top)
        column.addWidget(self.topics)
        side.setFixedWidth(_LIST_WIDTH)
        whole.addWidget(side)
        whole.addWidget(self.page, 1)
        room = self.screen().availableSize()
        self.resize(min(1260, room.width() - 40), min(820, room.height() - 80))

    def _connect(self) -> None:
        self.back.clicked.connect(self.page.backward)
        self.forward.clicked.connect(self.page.forward)
        self.page.backwardAvailable.connect(self.back.setEnabled)
        self.page.forwardAvailable.connect(self.forward.setEnabled)
        self.page.sourceChanged.connect(self._follow_page)
        self.query.textChanged.connect(lambda: self._typing.start())
        self._typing.timeout.connect(self._list_topics)
        self.query.returnPressed.connect(self._open_next_hit)
        self.topics.currentItemChanged.connect(self._open_topic)
        self.topics.itemClicked.connect(self._open_topic)
        for keys, slot in (
            (QKeySequence.StandardKey.Find, self._start_search),
            (QKeySequence.StandardKey.Back, self.page.backward),
            (QKeySequence.StandardKey.Forward, self.page.forward),
        ):
            QShortcut(keys, self, slot)

    def _list_topics(self) -> None:
        self._typing.stop()
        self.topics.blockSignals(True)
        self.topics.clear()
        if self.query.text().strip():
            self._list_hits()
        else:
            self._list_contents()
        self.topics.blockSignals(False)
        self._follow_page()

    def _list_contents(self) -> None:
        for chapter in CHAPTERS.values():
            self._add_heading(chapter)
            for page in sorted(self.pages.values(), key=lambda page: page.title):
                if page.chapter == chapter:
                    self._add_topic(page.title, page.name)

    def _list_hits(self) -> None:
        hits = search(self.pages.values(), self.query.text())
        if not hits:
            self._add_heading("No section has all these words.")
        for hit in hits[:_MOST_HITS]:
            place = dict.fromkeys((hit.page.title, hit.section.heading))
            self._add_topic(" › ".join(place), f"{hit.page.name}#{hit.section.anchor}")

    def _add_heading(self, text: str) -> None:
        item, font = QListWidgetItem(text, self.topics), self.topics.font()
        font.setBold(True)
        item.setFont(font)
        item.setFlags(Qt.ItemFlag.NoItemFlags)

    def _add_topic(self, text: str, address: str) -> None:
        QListWidgetItem(text, self.topics).setData(_ADDRESS, address)

    def _open_topic(self, item: QListWidgetItem | None) -> None:
        if item is not None and (address := item.data(_ADDRESS)):
            self.page.open(address)

    def _open_next_hit(self) -> None:
        if self._typing.isActive():
            self._list_topics()
        if self.query.text().strip():
            self.topics.setCurrentRow((self.topics.currentRow() + 1) % self.topics.count())

    def _start_search(self) -> None:
        self.query.setFocus()
        self.query.selectAll()

    def _follow_page(self) -> None:
        """Mark the words that were searched for, and in the contents the page on show."""
        self.page.mark(word_patterns(self.query.text()))
        for row in range(self.topics.count()):
            if self.topics.item(row).data(_ADDRESS) == self.page.page_name:
                self.topics.blockSignals(True)
                self.topics.setCurrentRow(row)
                self.topics.blockSignals(False)
