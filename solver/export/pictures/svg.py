"""The elements that every chart shares."""

from collections.abc import Iterable
from html import escape

from solver.diagram.drawing.text_metrics import Style
from solver.export.pictures.colours import FAINT
from solver.export.tables import printable

STYLE = Style.DETAIL


def picture(width: float, height: float, elements: Iterable[str]) -> str:
    size = f'width="{width:.0f}" height="{height:.0f}"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width:.0f} {height:.0f}" '
        f'font-family="sans-serif" font-size="{STYLE.size}"><rect {size} fill="#fff"/>{"".join(elements)}</svg>'
    )


def box(x: float, y: float, width: float, height: float, colour: str) -> str:
    if width <= 0 or height <= 0:
        return ""
    return f'<rect x="{x:.2f}" y="{y:.2f}" width="{width:.2f}" height="{height:.2f}" fill="{colour}"/>'


def text(x: float, y: float, words: str, anchor: str = "middle", colour: str = FAINT) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}">{escape(printable(words))}</text>'
