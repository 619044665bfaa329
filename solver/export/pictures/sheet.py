"""A sheet as an SVG picture, drawn as the canvas draws it."""

from collections.abc import Iterable, Iterator
from html import escape

from palette.shapes import HEAVY_STROKE, STROKE, Circle, Point, Polygon, Polyline, Shape
from solver.diagram.drawing.block_drawing import Figure
from solver.diagram.drawing.layout import laid_out
from solver.diagram.drawing.sheet_drawing import DASHES, Drawing, DrawnWire
from solver.diagram.drawing.text_metrics import Text
from solver.diagram.model import Diagram
from solver.diagram.problems import BlockPath
from solver.export.tables import printable

_MARGIN = 20


def diagram_svg(diagram: Diagram, sheet: BlockPath = (), ink: str = "#1c2430", paper: str = "#ffffff") -> str:
    """Draw one sheet. Blocks with no place are laid out first."""
    diagram = laid_out(diagram)
    drawing = Drawing.of(diagram.sheet_at(sheet), diagram)
    page = drawing.bounds.grown(_MARGIN)
    size = f'width="{page.width:.0f}" height="{page.height:.0f}"'
    pen = _Pen(f'"{escape(ink)}"', f'"{escape(paper)}"')
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} '
            f'viewBox="{page.left:.0f} {page.top:.0f} {page.width:.0f} {page.height:.0f}">',
            f"<title>{_plain('/'.join(sheet) or diagram.title or 'Diagram')}</title>",
            f'<rect x="{page.left:.0f}" y="{page.top:.0f}" {size} fill={pen.paper}/>',
            f'<g fill="none" stroke={pen.ink} stroke-width="{STROKE}" stroke-linecap="round" stroke-linejoin="round" '
            'font-family="sans-serif">',
            *(element for way in drawing.wires.values() for element in pen.wire(way)),
            *(element for figure in drawing.figures.values() for element in pen.figure(figure)),
            "</g>",
            "</svg>\n",
        ]
    )


def _plain(words: str) -> str:
    return escape(printable(words))


def _points(points: Iterable[Point]) -> str:
    return " ".join(f"{x:.10g},{y:.10g}" for x, y in points)


class _Pen:
    """Writes elements in two colours, each already quoted as an attribute."""

    def __init__(self, ink: str, paper: str) -> None:
        self.ink, self.paper = ink, paper

    def wire(self, way: DrawnWire) -> Iterator[str]:
        dashes = " ".join(f"{dash * STROKE:g}" for dash in DASHES[way.carries]) or "none"
        yield f'<polyline points="{_points(way.path)}" stroke-dasharray="{dashes}" stroke-opacity="0.75"/>'
        yield f'<polygon points="{_points(way.arrow)}" fill={self.ink} stroke="none"/>'
        for x, y in way.junctions:
            yield f'<circle cx="{x:.10g}" cy="{y:.10g}" r="3" fill={self.ink} stroke="none"/>'
        if way.label:
            yield self.text(way.label)

    def figure(self, figure: Figure) -> Iterator[str]:
        yield f'<g transform="translate({_points([figure.at])})">'
        for shape in figure.symbol.shapes:
            yield from self.shape(shape)
        yield from map(self.text, (*figure.symbol.texts, *figure.labels))
        yield "</g>"

    def shape(self, shape: Shape) -> Iterator[str]:
        tint = f'fill={self.ink} fill-opacity="0.05"'
        match shape:
            case Polyline(points, heavy):
                yield f'<polyline points="{_points(points)}" stroke-width="{HEAVY_STROKE if heavy else STROKE}"/>'
            case Polygon(points, solid):
                yield f'<polygon points="{_points(points)}" {f"fill={self.ink}" if solid else tint}/>'
            case Circle((x, y), radius):
                yield f'<circle cx="{x:g}" cy="{y:g}" r="{radius:g}" {tint}/>'

    def text(self, text: Text) -> str:
        style = text.style
        look = ' font-weight="bold"' * style.bold + ' fill-opacity="0.72"' * style.faint
        return (
            f'<text x="{text.at[0]:.1f}" y="{text.at[1]:.1f}" font-size="{style.size}" text-anchor="{text.anchor}" '
            f'fill={self.ink} stroke="none"{look}>{_plain(text.words)}</text>'
        )
