"""Adding, renaming, reordering and removing products. Whatever names one follows."""

import itertools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from palette.block_type import Role
from palette.parameters import Kind, Parameter, Unit
from palette.values.by_product import OTHERS, is_by_product
from palette.values.errors import shown
from palette.values.formula import renamed
from palette.values.products import MAX_PRODUCTS
from solver.diagram.edits.naming import FreshNames, checked_name
from solver.diagram.edits.questions import keys_followed, questions_followed
from solver.diagram.edits.references import MODEL_WORDS
from solver.diagram.edits.rewriting import Record, Rewriter
from solver.diagram.edits.routes import families_of, with_product, without_lost_families
from solver.diagram.model import Block, Diagram, Sheet, with_entry
from solver.diagram.problems import BlockPath, InputError
from solver.diagram.targets import BY_PRODUCT, Target


def product_names(diagram: Diagram) -> list[str]:
    return [name if isinstance(name := product.get("name"), str) else "" for product in diagram.products]


def add_product(diagram: Diagram) -> Diagram:
    if len(diagram.products) >= MAX_PRODUCTS:
        raise InputError(f"A diagram can have at most {MAX_PRODUCTS:,} products.")
    name = FreshNames.of(diagram, families_of(diagram)).numbered("Product")
    return replace(diagram, products=(*diagram.products, {"name": name}))


def rename_product(diagram: Diagram, index: int, name: str) -> Diagram:
    old, new = product_names(diagram)[index], checked_name(name)
    if new == old:
        return diagram
    if new == OTHERS:
        raise InputError(f'"{OTHERS}" stands for all other products, so it cannot name one.')
    if new in families_of(diagram):
        raise InputError(f"Another product or family is called {shown(new)}.")
    after = with_product(diagram, index, {**diagram.products[index], "name": new})
    if not old or old in product_names(after):  # What named it still names its twin.
        return after
    return _followed(diagram, _Renaming({old: new}, diagram).diagram(after), {old: new})


def reorder_products(diagram: Diagram, order: Sequence[int]) -> Diagram:
    """List the products in another order. A source that made the first by default goes on making it."""
    after = replace(diagram, products=tuple(diagram.products[index] for index in order))
    return replace(after, sheet=with_default_named(after.sheet, product_names(diagram)[0])) if order[0] else after


def remove_products(diagram: Diagram, indices: Collection[int]) -> Diagram:
    """Remove products, with their entries, their orders, and the wires that admitted only them.

    A source that brought only them is left with an empty mix, which is a problem until it is given another. Once no
    product is left, there is nothing to choose between, and a value by product becomes a plain one.
    """
    after = replace(diagram, products=tuple(p for index, p in enumerate(diagram.products) if index not in indices))
    gone = dict.fromkeys(set(product_names(diagram)) - set(product_names(after)))
    rewriter = _Removing(gone, diagram) if after.products else _RemovingAll()
    return _followed(diagram, without_lost_families(diagram, rewriter.diagram(after)), gone)


def products_used(diagram: Diagram, part: Sheet) -> set[str]:
    """Return the products and families that the blocks and wires of a sheet name."""
    noting = _Noting(diagram)
    noting.sheet(part)
    return noting.found


def brought_by(source: Block, first: str) -> list[object]:
    """List the products that a source's values name, or the diagram's ``first`` if they name none."""
    orders, mix, sequence = (source.values.get(key) for key in ("orders", "mix", "sequence"))
    if isinstance(orders, list):
        return [order.get("product", first) for order in orders if isinstance(order, Mapping)]
    if isinstance(mix, Mapping):
        return [name for name, weight in mix.items() if weight]
    return [first] if sequence is None else sequence if isinstance(sequence, list) else [sequence]


def with_weight(diagram: Diagram, source: BlockPath, product: int, weight: Any) -> Diagram:
    """Give a product a weight in a source's mix, or with None take it out. The source goes on bringing the others."""
    block, names = diagram.block_at(source), product_names(diagram)
    mix = mix if isinstance(mix := block.values.get("mix"), Mapping) else {names[0]: 1}
    return diagram.with_block(source, block.with_value("mix", with_entry(mix, names[product], weight)))


def with_default_named(sheet: Sheet, first: str) -> Sheet:
    """Spell out the product of each source and order that has none."""

    def named(block: Block) -> Block:
        if block.inside is not None:
            return replace(block, inside=with_default_named(block.inside, first))
        if block.role is Role.SOURCE and isinstance(orders := block.values.get("orders"), list):
            rows = [{"product": first, **row} if isinstance(row, Mapping) else row for row in orders]
            return block.with_value("orders", rows)
        is_plain = block.role is Role.SOURCE and not block.values.keys() & {"mix", "sequence"}
        return block.with_value("mix", {first: 1}) if is_plain else block

    return replace(sheet, blocks=tuple(map(named, sheet.blocks)))


def _followed(before: Diagram, after: Diagram, names: Mapping[str, str | None]) -> Diagram:
    blocks = {"/".join(path) for path, _ in before.sheet.walk()}

    def new_keys(target: Target) -> tuple[str, ...] | None:
        keys = target.keys
        for at, (above, key) in enumerate(itertools.pairwise(keys), 1):
            if key in names and (above == BY_PRODUCT or (at == 1 and above in ("products", "mix"))):
                return None if (new := names[key]) is None else (*keys[:at], new, *keys[at + 1 :])
        return keys

    def figure(text: str) -> str:
        owner, _, key = text.rpartition(".")
        name = owner.removeprefix("products.")
        is_its = names.get(name) and owner not in blocks and text not in before.parameters
        return f"{owner.removesuffix(name)}{names[name]}.{key}" if is_its else text

    def alone(text: str) -> str | None:
        return text if text in blocks or text in before.parameters else names.get(text, text)

    return questions_followed(keys_followed(before, after, new_keys), figure, alone)


class _InModels(Rewriter):
    """In an atomic model's formulas, a name that means nothing else is a product's."""

    def __init__(self, diagram: Diagram) -> None:
        self._hidden = {*diagram.parameters, *MODEL_WORDS, "t", "pi"}

    def model_formula(self, raw: Any, unit: Unit, variables: Record) -> Any:
        def follow(name: str) -> str:
            if name in self._hidden or name in variables or (new := self.product(name) or name) == name:
                return name
            if new in self._hidden or new in variables:
                raise InputError(f"In an atomic model's formulas, {shown(new)} already means something else.")
            return new

        return renamed(raw, follow) if isinstance(raw, str) else raw


class _Noting(_InModels):
    def __init__(self, diagram: Diagram) -> None:
        super().__init__(diagram)
        self.found: set[str] = set()

    def product(self, name: str) -> str:
        self.found.add(name)
        return name

    family = product


class _Renaming(_InModels):
    def __init__(self, names: Mapping[str, str | None], diagram: Diagram) -> None:
        super().__init__(diagram)
        self.names = names

    def product(self, name: str) -> str | None:
        return self.names.get(name, name)

    def family(self, name: str) -> str:
        return self.names.get(name) or name


class _Removing(_Renaming):
    def sheet(self, sheet: Sheet) -> Sheet:
        wires = tuple(wire for wire in sheet.wires if not self._all_gone(wire.values.get("products")))
        return super().sheet(replace(sheet, wires=wires))

    def value(self, raw: Any, field: Parameter) -> Any:
        if field.kind is Kind.ORDERS and isinstance(raw, Mapping) and self._all_gone(raw.get("product")):
            return None
        if field.kind is Kind.PRODUCTS:
            return [name for name in (raw if isinstance(raw, list) else [raw]) if not self._all_gone(name)]
        new = super().value(raw, field)
        return None if new == {BY_PRODUCT: {}} else new

    def _all_gone(self, raw: object) -> bool:
        names = raw if isinstance(raw, list) else [raw]
        return bool(names) and all(isinstance(name, str) and name in self.names for name in names)


class _RemovingAll(Rewriter):
    def value(self, raw: Any, field: Parameter) -> Any:
        if field.kind in (Kind.PRODUCT, Kind.PRODUCTS, Kind.MIX):
            return None
        if is_by_product(raw) and isinstance(entries := raw[BY_PRODUCT], Mapping):
            return entries.get(OTHERS, next(iter(entries.values()), None))
        return super().value(raw, field)
