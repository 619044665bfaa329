"""The colours of the light and dark themes. They start from Okabe and Ito's colour-blind-safe set."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QColor

from solver.export.pictures.colours import STATE_COLOURS
from solver.export.pictures.sheet import PRODUCT_COLOURS

_SHADES = (0.0, 0.16, -0.1, 0.08)
"""What each round of the product colours adds to their lightness, which colour blindness leaves distinct."""


@dataclass(frozen=True)
class Theme:
    name: str
    window: str
    paper: str  # Behind the canvas, plots and fields.
    grid: str
    ink: str
    faint: str  # Secondary text, still readable on paper and window.
    accent: str
    error: str
    warning: str
    series: tuple[str, ...]
    products: tuple[str, ...]

    def state(self, share: str) -> str:
        """Return the colour for busy, setup, starved, unstaffed, blocked, down or off."""
        return STATE_COLOURS[share]

    def product(self, index: int) -> str:
        """Return the colour of a product, by its place in the diagram. After ten the hues return, in other shades."""
        turn, place = divmod(index, len(self.products))
        if not (shade := _SHADES[turn % len(_SHADES)]):
            return self.products[place]
        base = QColor(self.products[place])
        return QColor.fromHslF(base.hslHueF(), base.hslSaturationF(), base.lightnessF() + shade).name()


LIGHT = Theme(
    "light", "#f2f4f7", "#ffffff", "#d9dee5", "#1c2430", "#5b6675", "#0072b2", "#b3261e", "#8a5a00",
    ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1c2430", "#8c939d", "#882255", "#999933"),
    PRODUCT_COLOURS,
)  # fmt: skip
DARK = Theme(
    "dark", "#262b33", "#1b1f26", "#363d48", "#e6eaf0", "#9aa5b4", "#56b4e9", "#ff8a80", "#f0c05a",
    ("#56b4e9", "#e69f00", "#2fc59a", "#cc79a7", "#f0e442", "#f07b3c", "#e6eaf0", "#8c939d", "#9f8fef", "#999933"),
    ("#3d97dd", "#e69f00", "#2fc59a", "#e08fbd", "#f0642c", "#8fd3f5", "#8673e8", "#e3dc55", "#c4457f", "#9aa3af"),
)  # fmt: skip


class _Themes(QObject):
    """Holds the theme in use. Whatever paints its own colours connects a method to ``changed``."""

    changed = Signal()
    current = LIGHT

    def use(self, theme: Theme) -> None:
        self.current = theme
        self.changed.emit()


themes = _Themes()
