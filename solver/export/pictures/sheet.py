"""A sheet as an SVG picture, drawn as the canvas draws it."""

from collections.abc import Callable, Iterable, Iterator
from html import escape

from palette.shapes import HEAVY_STROKE, STROKE, Circle, Point, Polygon, Polyline, Shape
from solver.diagram.drawing.block_drawing import Figure
from solver.diagram.drawing.geometry import Path, Rect
from solver.diagram.drawing.layout import laid_out
from solver.diagram.drawing.leg_drawing import LEG_STROKE, DrawnLeg
from solver.diagram.drawing.route_drawing import RouteDrawing
from solver.diagram.drawing.sheet_drawing import Drawing
from solver.diagram.drawing.text_metrics import Style, Text, shortened, width_of
from solver.diagram.drawing.wire_drawing import DASHES, DrawnWire
from solver.diagram.model import Diagram
from solver.diagram.problems import BlockPath
from solver.export.tables import printable

_MARGIN = 20
_KEY_ROW, _KEY_LINE, _KEY_NAME = 18, 16, 110

PRODUCT_COLOURS = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#332288", "#999933", "#882255", "#6b7280",
)  # fmt: skip
"""On white paper. They are those of the window's light theme."""


def diagram_svg(
    diagram: Diagram,
    sheet: BlockPath = (),
    ink: str = "#1c2430",
    paper: str = "#ffffff",
    product: Callable[[int], str] = lambda number: PRODUCT_COLOURS[number % len(PRODUCT_COLOURS)],
) -> str:
    """Draw one sheet, with each route in the colour of its ``product``. Blocks with no place are laid out first."""
    diagram = laid_out(diagram)
    drawing = Drawing.of(diagram.sheet_at(sheet), diagram)
    routes = RouteDrawing(drawing, diagram, sheet)
    bounds = routes.bounds
    key = dict(_key(diagram, routes.products if routes.legs else [], bounds))
    page = Rect.around((bounds, *(text.rect for text in key.values()))).grown(_MARGIN)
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
            *(element for leg in routes.legs for element in pen.leg(leg, product(leg.product))),
            *(element for number, name in key.items() for element in pen.key(name, product(number))),
            *(element for way in drawing.wires.values() for element in pen.wire(way)),
            *(element for figure in drawing.figures.values() for element in pen.figure(figure)),
            "</g>",
            "</svg>\n",
        ]
    )


def _key(diagram: Diagram, products: list[int], bounds: Rect) -> Iterator[tuple[int, Text]]:
    """Set the products' names in rows under the drawing, each after room for its line."""
    x, y = bounds.left, bounds.bottom + _KEY_ROW
    for number in products:
        name = shortened(str(diagram.products[number].get("name", "")), Style.DETAIL, _KEY_NAME)
        width = _KEY_LINE + 5 + width_of(name, Style.DETAIL)
        if x > bounds.left and x + width > bounds.right:
            x, y = bounds.left, y + _KEY_ROW
        yield number, Text(name, (x + _KEY_LINE + 5, y), Style.DETAIL, "start")
        x += width + 14


def _dashes(dashes: Iterable[float], stroke: float) -> str:
    return " ".join(f"{dash * stroke:g}" for dash in dashes) or "none"


def _plain(words: str) -> str:
    return escape(printable(words))


def _points(points: Iterable[Point]) -> str:
    return " ".join(f"{round(x, 2):.10g},{round(y, 2):.10g}" for x, y in points)


class _Pen:
    """Writes elements in two colours, each already quoted as an attribute."""

    def __init__(self, ink: str, paper: str) -> None:
        self.ink, self.paper = ink, paper

    def wire(self, way: DrawnWire) -> Iterator[str]:
        dashes = _dashes(DASHES[way.carries], STROKE)
        yield f'<polyline points="{_points(way.path)}" stroke-dasharray="{dashes}" stroke-opacity="0.75"/>'
        yield f'<polygon points="{_points(way.arrow)}" fill={self.ink} stroke="none"/>'
        for x, y in way.junctions:
            yield f'<circle cx="{x:.10g}" cy="{y:.10g}" r="3" fill={self.ink} stroke="none"/>'
        if way.label:
            yield self.text(way.label)

    def leg(self, leg: DrawnLeg, colour: str) -> Iterator[str]:
        yield self.line(leg.path, colour, leg.dashes)
        if leg.arrow:
            yield f'<polygon points="{_points(leg.arrow)}" fill="{escape(colour)}" stroke="none"/>'

    def line(self, path: Path, colour: str, dashes: Iterable[float] = (), stroke: float = LEG_STROKE) -> str:
        look = f'stroke="{escape(colour)}" stroke-width="{stroke}" stroke-dasharray="{_dashes(dashes, stroke)}"'
        return f'<polyline points="{_points(path)}" {look}/>'

    def key(self, name: Text, colour: str) -> Iterator[str]:
        x, y = name.at
        yield self.line(((x - 5 - _KEY_LINE, y - 4), (x - 6, y - 4)), colour, stroke=HEAVY_STROKE)
        yield self.text(name)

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
