"""The table of products: each one's own values, and its weight in the mix of each source."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from gui.common.document import Document
from gui.common.theme import themes
from gui.forms.cells import Rows, with_swap
from gui.forms.entries import Amount, Entry
from gui.forms.names import Name
from gui.forms.places import Blocks, Place, Whole
from palette.block_type import Role
from palette.blocks.delay import DELAY
from palette.fields import PRODUCT, WEIGHT
from palette.values.errors import BadValue, named, shown, suggest
from solver.diagram.edits.products import (
    add_product,
    brought_by,
    product_names,
    remove_products,
    rename_product,
    reorder_products,
    with_weight,
)
from solver.diagram.model import Block, Diagram
from solver.diagram.names import Names
from solver.diagram.problems import BlockPath

_OWN = ("name", "priority", "due", "between")
_MOST_SOURCES = 8


class Survey:
    """The blocks of one version of a diagram, as routes name them."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram, self.blocks = diagram, dict(diagram.sheet.walk())
        self.names = Names(self.blocks)
        self.sources = [path for path, block in self.blocks.items() if block.role is Role.SOURCE]

    def find(self, name: object) -> Block | None:
        path = self.names.find(name) if isinstance(name, str) else None
        return self.blocks[path] if path else None

    def entry(self, place: Place, label: str, fitting: Mapping[BlockPath, Block], what: str, needed: bool) -> Entry:
        """Return the entry for the name of one of some blocks."""
        choices = tuple(map(self.names.shortest, fitting))

        def check(raw: Any) -> None:
            if raw is None and needed:
                raise BadValue("choose the block of this step.")
            if raw is not None and (path := self.names.find(named(raw))) not in fitting:
                missing = f"there is no block {shown(raw)}.{suggest(raw, choices)}"
                raise BadValue(f"{raw} is not {what}." if path else missing)

        return Entry(place, label, check, choices)


class _Weight(Amount):
    """A source with no mix brings the first product, and goes on doing so when it is given another."""

    def __init__(self, document: Document, source: BlockPath, product: int) -> None:
        names = product_names(document.diagram)
        mix = Place(document, Blocks.at(source)) / "mix"
        super().__init__(mix / "".join(names[product : product + 1]), replace(WEIGHT, required=False))
        self._source, self._product = source, product
        self.hint = "all" if mix.value is None and not product else "0"

    def applied(self, diagram: Diagram, text: str) -> Diagram:
        is_there = self._product < len(diagram.products) and self.place.holder.read(diagram)
        if not is_there or text.strip() == self.text() == "":
            return diagram
        return with_weight(diagram, self._source, self._product, self.read(text))


class Products(Rows):
    def __init__(self, document: Document) -> None:
        self.document, self.place = document, Place(document, Whole()) / "products"
        self._survey = Survey(document.diagram)

    @property
    def survey(self) -> Survey:
        if self._survey.diagram is not self.document.diagram:
            self._survey = Survey(self.document.diagram)
        return self._survey

    def headings(self) -> list[tuple[str, str]]:
        sources = map(self.survey.names.shortest, self.survey.sources[:_MOST_SOURCES])
        return [
            ("Product", "Its name. Its colour goes by its place in this list."),
            ("Priority", "The lowest number goes first. A product with none goes last."),
            (f"Due in\n({self.place.time_unit})", PRODUCT["due"].help),
            ("Between\nsteps", PRODUCT["between"].help),
            *((f"Mix at\n{name}", f"The product's weight in what {name} brings.") for name in sources),
        ]

    def count(self) -> int:
        return len(self.document.diagram.products)

    def swatch(self, row: int) -> str:
        return themes.current.product(row)

    def cell(self, row: int, column: int) -> Entry | str:
        survey = self.survey
        if column >= len(_OWN):
            source = survey.sources[column - len(_OWN)]
            if not survey.blocks[source].values.keys() & {"orders", "sequence"}:
                return _Weight(self.document, source, row)
            names = product_names(survey.diagram)
            is_brought = row < len(names) and names[row] in brought_by(survey.blocks[source], names[0])
            return "listed" if is_brought else ""
        key, place = _OWN[column], self.place / row / _OWN[column]
        if key == "name":
            return Name(place, lambda: place.value, lambda diagram, name: _renamed(diagram, row, name))
        if key == "between":
            delays = {path: block for path, block in survey.blocks.items() if block.kind is DELAY}
            return survey.entry(place, PRODUCT[key].label, delays, "a delay", needed=False)
        return Amount(place, PRODUCT[key])

    def added(self, diagram: Diagram, place: int) -> Diagram:
        count = len(diagram.products)
        return reorder_products(add_product(diagram), [*range(place), count, *range(place, count)])

    def removed(self, diagram: Diagram, rows: Collection[int]) -> Diagram:
        return remove_products(diagram, rows)

    def swapped(self, diagram: Diagram, row: int) -> Diagram:
        return reorder_products(diagram, with_swap(self.count(), row))


def _renamed(diagram: Diagram, row: int, name: str) -> Diagram:
    return rename_product(diagram, row, name) if row < len(diagram.products) else diagram
