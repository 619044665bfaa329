"""The keys that are not shortcuts of a menu: arrows, Tab, Escape, and typing."""

import math

from PySide6.QtCore import QEvent, QObject, QPointF, Qt
from PySide6.QtGui import QKeyEvent

from gui.canvas.input.commands import Commands
from gui.canvas.input.mouse import Mouse
from gui.canvas.input.prompts import Prompts
from gui.canvas.scene import Item, items_of
from palette.shapes import GRID, Point
from solver.diagram.drawing.geometry import plus

_Key, _Modifier = Qt.Key, Qt.KeyboardModifier
_ARROWS: dict[int, Point] = {
    _Key.Key_Left: (-1, 0),
    _Key.Key_Right: (1, 0),
    _Key.Key_Up: (0, -1),
    _Key.Key_Down: (0, 1),
}
_PAN_STEP = 60


class Keyboard(QObject):
    def __init__(self, commands: Commands, prompts: Prompts, mouse: Mouse) -> None:
        super().__init__(commands.view)
        self._commands, self._prompts, self._mouse = commands, prompts, mouse
        self._view, self._scene = commands.view, commands.scene
        self._last: Item | None = None  # Where the keys left off, when several things are selected.
        self._view.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        if self._prompts.is_open:  # The key has come up from a field on the canvas.
            return False
        key, shift = event.key(), bool(event.modifiers() & _Modifier.ShiftModifier)
        control, alt = (bool(event.modifiers() & held) for held in (_Modifier.ControlModifier, _Modifier.AltModifier))
        if key == _Key.Key_Escape:
            self._escape()
        elif key in (_Key.Key_Tab, _Key.Key_Backtab) and control:
            self._view.focusNextPrevChild(not shift)
        elif key in (_Key.Key_Tab, _Key.Key_Backtab):
            return self._step(-1 if shift or key == _Key.Key_Backtab else 1)
        elif key in _ARROWS and control:
            self._go(_ARROWS[key], adds=shift)
        elif key in _ARROWS and self._commands.names:
            self._commands.nudge(plus((0, 0), _ARROWS[key], GRID * (5 if shift else 1)))
        elif key in _ARROWS:
            self._view.look(self._view.camera.panned(QPointF(*_ARROWS[key]) * -_PAN_STEP))
        elif event.text().isalnum() and control == alt:  # AltGr comes as both.
            self._prompts.find(event.text())
        else:
            return False
        return True

    def _escape(self) -> None:
        """Give up a drag; or else end a route; or else clear what is selected or picked; or else go up."""
        self._view.say()
        if self._mouse.cancel():
            return
        document = self._commands.document
        if document.block_request:
            document.request_blocks(None)
        elif document.selection or document.product is not None:
            self._commands.select()
            document.pick_product(None)
        else:
            self._commands.go_up()

    def _current(self) -> Item | None:
        items = items_of(self._commands.document.selection)
        return self._last if self._last in items else next(iter(items), None)

    def _step(self, way: int) -> bool:
        """Select the next block, or wire from it, in reading order. After the last, Tab leaves the canvas."""
        drawing = self._scene.drawing
        places: dict[Item, tuple[float, float, int]] = {name: (*f.at[::-1], -1) for name, f in drawing.figures.items()}
        places |= {index: (*places[way.source.block][:2], index) for index, way in drawing.wires.items()}
        items = sorted(places, key=places.__getitem__)[::way]
        current = self._current()
        following = items[items.index(current) + 1 :] if current in places else items
        if not following:
            self._commands.select()
            return False
        self._choose(following[0], adds=False)
        return True

    def _go(self, way: Point, adds: bool) -> None:
        """Select the nearest block that lies one way, and rather one in line than one to the side."""
        figures, current = self._scene.drawing.figures, self._current()
        area = None if current is None else self._scene.area_of(current)
        origin = figures[current].at if isinstance(current, str) else (area or self._view.area).centre
        costs = {}
        for name, figure in figures.items():
            x, y = plus(figure.at, origin, -1)
            ahead, aside = x * way[0] + y * way[1], abs(x * way[1] + y * way[0])
            if ahead > 0 or area is None:
                costs[name] = math.hypot(ahead, 3 * aside)
        if costs:
            self._choose(min(costs, key=costs.__getitem__), adds)

    def _choose(self, item: Item, adds: bool) -> None:
        self._last = item
        if isinstance(item, str):
            self._commands.select({item, *(self._commands.names if adds else ())})
        else:
            self._commands.select(wires=[item])
        self._view.reveal_selection(legibly=False)
