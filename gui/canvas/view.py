"""The widget that shows the sheet. It paints and moves the camera; what a click or a key does is decided elsewhere."""

from typing import Protocol

from PySide6.QtCore import QMarginsF, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from gui.canvas.camera import Camera
from gui.canvas.painting.backdrop import Backdrop, bottleneck_colour
from gui.canvas.painting.callouts import foot_height, paint_callout, paint_empty_hint
from gui.canvas.painting.live import Live
from gui.canvas.painting.shapes import Artist
from gui.canvas.scene import Scene
from gui.common.theme import themes
from solver.diagram.drawing.geometry import Rect
from solver.diagram.problems import BlockPath

_FIT_MARGINS = QMarginsF(20, 28, 20, 46)  # Clear of the buttons above and of a one-line verdict below.
_LEGIBLE_ZOOM = 0.6
_NOTICE_TIME = 7000
_MOST_VERDICTS = 3


class Overlay(Protocol):
    def paint(self, artist: Artist) -> None:
        """Paint over the drawing, in the sheet's coordinates."""


class View(QWidget):
    """``overlay`` is the gesture in progress, or what the pointer is over."""

    camera_moved = Signal()

    def __init__(self, scene: Scene, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.scene, self.camera = scene, Camera()
        self.live = Live(scene, self)
        self.overlay: Overlay | None = None
        self.notice = ""
        self.keeps_fitted = True  # Until the user takes over, the sheet is fitted again whenever the view is resized.
        self._notice_at: QPointF | None = None
        self._backdrop = Backdrop(scene)
        self._path = scene.path
        self._cameras: dict[BlockPath, Camera] = {}
        self._notice_timer = QTimer(self, singleShot=True, interval=_NOTICE_TIME)
        self._notice_timer.timeout.connect(self.say)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(240, 140)
        self.setAccessibleName("Canvas")
        scene.damaged.connect(self._repair)
        scene.opened.connect(self._open)
        scene.judged.connect(self._make_room_for_verdict)
        scene.document.replaced.connect(self._start_afresh)
        scene.document.reveal_requested.connect(self.reveal_selection)
        self.live.changed.connect(self.update)
        themes.changed.connect(self.update)

    @property
    def area(self) -> Rect:
        """The part of the sheet on show."""
        return self.camera.area(QRectF(self.rect()))

    @property
    def verdict(self) -> str:
        """The sentence on what limits each line, if the last run has any that still apply."""
        verdicts = self.scene.verdicts
        if len(verdicts) > _MOST_VERDICTS:
            return f"There are {len(verdicts)} separate lines. Point at a bottleneck to read why it is one."
        return "\n".join(f"From {verdict.line}: " * (len(verdicts) > 1) + verdict.evidence for verdict in verdicts)

    def look(self, camera: Camera, fitted: bool = False) -> None:
        self.keeps_fitted = fitted
        if camera != self.camera:
            self.camera = camera
            self.camera_moved.emit()
            self.update()

    def fit(self) -> None:
        figures, bounds = self.scene.drawing.figures, self.scene.routes.bounds
        self.look(Camera.fitting(bounds, self._frame) if figures else Camera(), bool(figures))

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        self.look(self.camera.zoomed(factor, QRectF(self.rect()).center() if about is None else about))

    def reveal_selection(self, legibly: bool = True) -> None:
        """Bring the selection into view; ``legibly`` zooms in if it is too small to read."""
        if area := self.scene.selected_area():
            camera = self.camera
            if legibly and camera.zoom < _LEGIBLE_ZOOM:
                camera = Camera().holding(area.centre, self._frame.center())
            if camera != self.camera or Rect.around((self.area, area)) != self.area:
                self.look(camera.showing(area, self._frame))

    def keep_on_show(self, area: Rect) -> None:
        """Follow an area that has grown past the edge, for as long as it can be read."""
        camera = self.camera.showing(area, self._frame)
        if Rect.around((self.area, area)) != self.area and camera.zoom >= _LEGIBLE_ZOOM:
            self.look(camera)

    def say(self, notice: str = "", at: QPointF | None = None) -> None:
        """Show a sentence for a while: beside a pixel, or at the foot. With none, take the last one away."""
        if (notice, at) != (self.notice, self._notice_at):
            self.notice, self._notice_at = notice, at
            self.setAccessibleDescription(notice)
            self.update()
        if notice:
            self._notice_timer.start()

    def show_overlay(self, overlay: Overlay | None) -> None:
        self.overlay = overlay
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, frame = themes.current, QRectF(self.rect())
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._backdrop.image(self.camera, self.size(), self.devicePixelRatioF()))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if not self.scene.drawing.figures and self.overlay is None:
                paint_empty_hint(painter, frame, theme)
            painter.setTransform(self.camera.transform)
            artist = Artist(painter, theme, self.camera.zoom)
            self.live.paint(artist, self.camera, self.area)
            if self.overlay:
                self.overlay.paint(artist)
            painter.resetTransform()
            painter.setFont(self.font())
            if self._notice_at or not self.notice:
                self._paint_footer(painter, frame)
            if self.notice:
                paint_callout(painter, frame, self.notice, theme.error, theme, self._notice_at)

    def _paint_footer(self, painter: QPainter, frame: QRectF) -> None:
        theme = themes.current
        if request := self.scene.document.block_request:
            ending = "" if "Esc" in request.prompt else " Press Esc when you are done."
            paint_callout(painter, frame, request.prompt + ending, theme.accent, theme)
        elif self.verdict:
            named = any(verdict.bottleneck for verdict in self.scene.verdicts)
            paint_callout(painter, frame, self.verdict, bottleneck_colour(theme) if named else theme.faint, theme)
        elif self.scene.routes.is_crowded and self.scene.picked is None:
            paint_callout(painter, frame, "There are many routes. Pick a product to see its own.", theme.faint, theme)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.keeps_fitted:
            self.fit()

    @property
    def _frame(self) -> QRectF:
        whole = QRectF(self.rect())
        foot = min(foot_height(self.verdict, self.font(), whole), whole.height() / 3)
        return whole.marginsRemoved(_FIT_MARGINS).adjusted(0, 0, 0, min(0, _FIT_MARGINS.bottom() - foot))

    def _make_room_for_verdict(self) -> None:
        """The sheet only ever moves out of the way, so that it keeps still while a slider changes the verdict."""
        if self.keeps_fitted and self.camera.frame(self.scene.routes.bounds).bottom() > self._frame.bottom() + 4:
            self.fit()

    def _repair(self, areas: list[Rect]) -> None:
        self._backdrop.damage(areas)
        self.update()

    def _open(self) -> None:
        """A sheet is shown as it was left, or else fitted."""
        if self.keeps_fitted:
            self._cameras.pop(self._path, None)
        else:
            self._cameras[self._path] = self.camera
        self._path = self.scene.path
        self._backdrop.discard()
        if self._path in self._cameras:
            self.look(self._cameras[self._path])
        else:
            self.fit()
        self.update()

    def _start_afresh(self) -> None:
        self._cameras.clear()
        self.say()
        self.fit()
