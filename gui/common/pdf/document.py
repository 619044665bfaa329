"""Sets the parts of a report one under the other. A heading stays on the page of what it heads."""

from collections.abc import Sequence

from PySide6.QtCore import QBuffer, QByteArray, QIODevice, QRectF
from PySide6.QtSvg import QSvgRenderer

from gui.common.pdf.pages import Pages, Words, font, width_of
from gui.common.pdf.tables import Table
from gui.common.raster import need_fonts
from solver.export.headline import Tile
from solver.export.pictures.colours import FAINT, GRID, INK
from solver.export.report.parts import TINTS, Heading, Paragraph, Part, Picture, Report, Rows, Tiles
from solver.release import VERSION

_BODY, _SMALL = 12, 10
_GAP = 8
_HEADINGS = 90  # Room for those above a picture that fills a page.
_LEGIBLE = 0.6  # A picture that would shrink further gets a page in landscape, if that helps.
_TILE_GAP = 22
_INKS = (FAINT, INK, FAINT)  # Of a tile's heading, figure and remark.


def pdf_bytes(report: Report) -> bytes:
    need_fonts()
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    pages = Pages(buffer, report.title, f"Wipscope {VERSION}")
    try:
        _flow(pages, Words(report.title, font(24, bold=True), pages.width))
        setter = _Setter(pages)
        for part in (Paragraph(report.byline, "faint"), *report.parts):
            setter.add(part)
    finally:
        pages.painter.end()
    return bytes(buffer.data().data())


class _Setter:
    def __init__(self, pages: Pages) -> None:
        self._pages = pages
        self._headings: list[Heading] = []

    def add(self, part: Part) -> None:
        pages = self._pages
        if isinstance(part, Heading):
            self._headings.append(part)
            return
        if pages.width > pages.height:
            pages.turn()
        match part:
            case Paragraph():
                self._paragraph(part)
            case Tiles(tiles):
                self._tiles(tiles)
            case Picture():
                self._picture(part)
            case Rows():
                table = Table(part, pages.width)
                self._open(table.opening)
                table.draw(pages)

    def _open(self, height: float) -> None:
        """Set the headings that wait, on a page with this much room under them."""
        pages = self._pages
        set_out = [
            (Words(text, font(_BODY if minor else 17, True), pages.width), minor) for text, minor in self._headings
        ]
        pages.need(height + sum(words.height + (10 if minor else 26) for words, minor in set_out))
        for words, minor in set_out:
            pages.skip(6 if minor else 16)
            _flow(pages, words)
            if not minor:
                pages.fill(0, pages.y + 1, pages.width, 1, GRID)
            pages.y += 4 if minor else 10
        self._headings = []

    def _paragraph(self, paragraph: Paragraph) -> None:
        pages, (text, tone) = self._pages, paragraph
        tint = TINTS.get(tone)
        indent, pad = 14 if tint or tone == "item" else 0, 7 if tint else 0
        face, colour = (font(_SMALL + 1), FAINT) if tone == "faint" else (font(_BODY), INK)
        words = Words(text, face, pages.width - indent - pad, colour)
        self._open(min(words.lines, 6) * words.leading + 2 * pad)
        if tone == "item":
            Words("•", face, indent).draw(pages.painter, 2, pages.y)
        done = 0
        while done < words.lines:
            pages.need(words.leading + 2 * pad)
            count = min(words.lines - done, max(1, int((pages.height - pages.y - 2 * pad) / words.leading)))
            height = count * words.leading + 2 * pad
            for width, shade in zip((pages.width, 3), tint or (), strict=False):
                pages.fill(0, pages.y, width, height, shade)
            for line in range(count):
                words.draw_line(pages.painter, done + line, indent, pages.y + pad + line * words.leading)
            pages.y, done = pages.y + height, done + count
        pages.skip(_GAP / 2 if tone == "item" else _GAP)

    def _tiles(self, tiles: Sequence[Tile]) -> None:
        pages, faces = self._pages, (font(_SMALL), font(15, bold=True), font(_SMALL))
        widths = [min(pages.width, max(map(width_of, tile, faces))) + _TILE_GAP for tile in tiles]

        def columns(count: int) -> list[float]:
            return [max(widths[column::count]) for column in range(count)]

        count = next((n for n in range(len(tiles), 1, -1) if sum(columns(n)) - _TILE_GAP <= pages.width), 1)
        for first in range(0, len(tiles), count):
            row = [
                [
                    Words(text, face, pages.width, ink)
                    for text, face, ink in zip(tile, faces, _INKS, strict=True)
                    if text
                ]
                for tile in tiles[first : first + count]
            ]
            height = max(sum(words.height for words in tile) for tile in row)
            self._open(height)
            for column, tile in enumerate(row):
                y = pages.y + 2
                for words in tile:
                    words.draw(pages.painter, sum(columns(count)[:column]), y)
                    y += words.height
            pages.y += height + _GAP + 2

    def _picture(self, picture: Picture) -> None:
        pages, renderer = self._pages, QSvgRenderer(QByteArray(picture.svg.encode()))
        width, height = max(renderer.defaultSize().width(), 1), max(renderer.defaultSize().height(), 1)
        caption = Words(picture.caption, font(_SMALL), pages.width, FAINT)
        below = caption.height + 2 if picture.caption else 0

        def scale_in(across: float, down: float) -> float:
            return min(1.0, across / width, (down - _HEADINGS - below) / height)

        upright = scale_in(pages.width, pages.height)
        if upright < _LEGIBLE and scale_in(pages.height, pages.width) > 1.2 * upright:
            pages.turn(landscape=True)
        scale = scale_in(pages.width, pages.height)
        self._open(height * scale + below)
        pages.painter.save()
        renderer.render(pages.painter, QRectF(0, pages.y, width * scale, height * scale))
        pages.painter.restore()
        caption.draw(pages.painter, 0, pages.y + height * scale + 2)
        pages.y += height * scale + below + _GAP


def _flow(pages: Pages, words: Words) -> None:
    for line in range(words.lines):
        pages.need(words.leading)
        words.draw_line(pages.painter, line, 0, pages.y)
        pages.y += words.leading
