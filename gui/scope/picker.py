"""The list in which any curve of a run can be ticked."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QLineEdit, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from gui.scope.channels import Channel, all_channels, key_name
from solver.run.trace import Trace

_MOST_ROWS = 400  # The search finds the rest.


class ChannelPicker(QFrame):
    turned = Signal(object, bool)  # A channel, and whether it should now be shown.

    def __init__(self, trace: Trace, shown: Sequence[Channel], parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self._shown = set(shown)
        every = all_channels(trace)
        self._names = {channel: f"{channel.name}: {key_name(channel.key)}" for channel in (*shown, *every)}
        self._listed: list[Channel] = []
        self.search = QLineEdit(placeholderText="Find a block, a product or a quantity", clearButtonEnabled=True)
        self.list = QListWidget()
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 6, 6, 6)
        column.addWidget(self.search)
        column.addWidget(self.list)
        self.search.textChanged.connect(self._fill)
        self.list.itemChanged.connect(self._turn)
        self._fill("")
        self.resize(290, 360)
        self.search.setFocus()

    def _fill(self, wanted: str) -> None:
        words = wanted.casefold().split()
        found = (channel for channel, name in self._names.items() if all(word in name.casefold() for word in words))
        self._listed = list(found)[:_MOST_ROWS]
        self.list.clear()
        for channel in self._listed:
            item = QListWidgetItem(self._names[channel])
            item.setCheckState(Qt.CheckState.Checked if channel in self._shown else Qt.CheckState.Unchecked)
            self.list.addItem(item)

    def _turn(self, item: QListWidgetItem) -> None:
        channel, on = self._listed[self.list.row(item)], item.checkState() == Qt.CheckState.Checked
        (self._shown.add if on else self._shown.discard)(channel)
        self.turned.emit(channel, on)
