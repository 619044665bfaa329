"""Tables on paper. A long one repeats its heading on each page, and a wide one is split by its columns."""

import math
from collections.abc import Iterator, Sequence

from gui.common.pdf.pages import Pages, Words, font, width_of
from solver.export.pictures.colours import FAINT, GRID
from solver.export.report.parts import Rows

_SIZE, _PAD, _ABOVE = 11, 6.0, 2.5
_KEPT_WHOLE = 12  # A table of so few rows is not broken over pages.
_ROOM_AFTER = 14


class Table:
    def __init__(self, table: Rows, width: float) -> None:
        self._table, self._faces = table, (font(_SIZE, bold=True), font(_SIZE))
        columns = list(zip(*table.rows, strict=True))
        full = [self._width(column[:1], column[1:]) for column in columns]
        least = [self._width(column[0].split(), column[1:]) for column in columns]
        names = min(least[0], width / 3, max(width / 5, width - sum(least[1:])))  # They wrap before a table is split.
        least = [names, *(min(each, 2 * width / 3) for each in least[1:])]
        if table.words:
            least[1:] = [min(each, (width - least[0]) / len(least[1:])) for each in least[1:]]
        self._pieces = [_spread(piece, least, full, width) for piece in _pieces(least, width)]

    @property
    def opening(self) -> float:
        """The room that it needs on the page where it starts."""
        return self._opening(self._rows(self._pieces[0]))

    def draw(self, pages: Pages) -> None:
        for widths in self._pieces:
            rows = self._rows(widths)
            pages.need(self._opening(rows))
            for number, row in enumerate(rows):
                if pages.need(_height(row)) and number:
                    _draw_row(pages, rows[0], widths, FAINT)
                _draw_row(pages, row, widths, GRID if number else FAINT)
            pages.skip(_ROOM_AFTER)

    def _width(self, headings: Sequence[str], cells: Sequence[str]) -> float:
        both = zip((headings, cells), self._faces, strict=True)
        return 2 * _PAD + max((width_of(line, face) for texts, face in both for line in "\n".join(texts).split("\n")))

    def _rows(self, widths: dict[int, float]) -> list[list[Words]]:
        return [
            [
                Words(row[at], self._faces[bool(number)], width - 2 * _PAD, right=bool(at) and not self._table.words)
                for at, width in widths.items()
            ]
            for number, row in enumerate(self._table.rows)
        ]

    @staticmethod
    def _opening(rows: list[list[Words]]) -> float:
        return sum(map(_height, rows if len(rows) <= _KEPT_WHOLE else rows[:4]))


def _pieces(widths: Sequence[float], room: float) -> Iterator[list[int]]:
    """Share the columns about evenly among as few tables as hold them. Each begins with the first column."""
    room, rest = room - widths[0] + 0.01, sum(widths[1:])
    even = rest / max(1, math.ceil(rest / room))
    piece, used = [0], 0.0
    for at in range(1, len(widths)):
        if used and (used + widths[at] > room or used >= even):
            yield piece
            piece, used = [0], 0.0
        piece.append(at)
        used += widths[at]
    yield piece


def _spread(piece: list[int], least: Sequence[float], full: Sequence[float], room: float) -> dict[int, float]:
    """Give the spare room to the columns that would wrap, the least wanting first."""
    widths, spare = {at: least[at] for at in piece}, room - sum(least[at] for at in piece)
    for done, at in enumerate(sorted(piece, key=lambda at: full[at] - least[at])):
        more = max(0.0, min(full[at] - least[at] + 2 * _PAD, spare / (len(piece) - done)))
        widths[at] += more
        spare -= more
    return widths


def _height(row: Sequence[Words]) -> float:
    return max(cell.height for cell in row) + 2 * _ABOVE


def _draw_row(pages: Pages, row: Sequence[Words], widths: dict[int, float], rule: str) -> None:
    x, height = 0.0, _height(row)
    for cell, width in zip(row, widths.values(), strict=True):
        lowered = height - 2 * _ABOVE - cell.height if rule == FAINT else 0  # Headings stand on their rule.
        cell.draw(pages.painter, x + _PAD, pages.y + _ABOVE + lowered)
        x += width
    pages.y += height
    pages.fill(0, pages.y - 0.4, x, 0.8, rule)
