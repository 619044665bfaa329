"""A shop's states as rows of whole numbers.

The header is followed by a pair for each item, 1 + the number of its description and its count, and then by zeros.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from solver.engine.progress import Progress
from solver.markov.records import Ints
from solver.markov.shop.records import DESCRIPTION, FIELDS
from solver.markov.states import numbering


class Rows:
    """A row has room for ``most_items``. That grows, and so do the ``descriptions``, which keep their numbers."""

    def __init__(self, header: int) -> None:
        self.header, self.most_items = header, 4
        self.descriptions = numbering.empty(DESCRIPTION, 256)

    @property
    def width(self) -> int:
        return self.header + 2 * self.most_items

    def padded(self, rows: Ints) -> Ints:
        """Return earlier rows at the present width."""
        return rows if rows.shape[1] == self.width else np.pad(rows, ((0, 0), (0, self.width - rows.shape[1])))

    def make_room(self, progress: Progress) -> None:
        """Leave room for the descriptions of a few more states."""
        used = int(self.descriptions.used[0])
        if len(self.descriptions.rows) < used + 4 * self.width:
            self.descriptions = numbering.enlarged(self.descriptions, 2 * used + 8 * self.width, progress)

    def describe(self, descriptions: Ints) -> Ints:
        """Begin the table with these descriptions, and return 1 + the number of each."""
        distinct, numbers = np.unique(descriptions, axis=0, return_inverse=True)
        self.descriptions = numbering.of_rows(distinct, len(distinct) + 256, Progress())
        return 1 + numbers.ravel().astype(np.int32)

    def pack(self, header: Ints, items: Sequence[Mapping[str, int]]) -> Ints:
        """Return the first state of all, as the one row of an array. Fields that an item leaves out are 0."""
        cells = np.array([[item.get(field, 0) for field in FIELDS] for item in items], np.int32).reshape(
            -1, len(FIELDS)
        )
        self.most_items += len(items)
        pairs = np.column_stack((self.describe(cells[:, :DESCRIPTION]), cells[:, DESCRIPTION]))
        return self.padded(np.concatenate((header, pairs.ravel())).reshape(1, -1))

    def items(self, row: Sequence[int]) -> Iterator[dict[str, int]]:
        """Yield the items of a state, each with its fields by name."""
        for number, count in zip(row[self.header :: 2], row[self.header + 1 :: 2], strict=True):
            if number:
                yield dict(zip(FIELDS, (*self.descriptions.rows[number - 1].tolist(), count), strict=False))
