"""The block reference, written from the declarations. ``python -m palette.reference`` prints the whole page."""

from palette.block_type import BlockType
from palette.catalog import BLOCK_TYPES
from palette.parameters import Kind, Parameter
from palette.settings import RUN, WIRE

_TAKES = {
    Kind.NUMBER: "number or formula",
    Kind.SIGNAL: "number, formula or table",
    Kind.DURATION: "number, formula or distribution",
    Kind.FLAG: "true or false",
    Kind.TEXT: "text",
    Kind.PRODUCT: "a product",
    Kind.PRODUCTS: "list of products",
    Kind.MIX: "weights by product",
    Kind.ORDERS: "list of orders",
    Kind.CHANGEOVERS: "list of from, to, time",
    Kind.BATCH: "max, min, wait, mix",
    Kind.FAILURES: "mtbf, mttr, clock, each; or a list of them",
    Kind.MODES: "list of modes",
    Kind.GRAPH: "part of the graph",
}


def _block_section(block: BlockType) -> str:
    symbol = f"![Its symbol](../pictures/blocks/{block.key}.png)"
    parts = [f"## {block.label}", symbol, f"{block.help} In a file its type is `{block.key}`."]
    if signals := [f"`{port.name}`" for port in block.ports if port.signal]:
        parts.append(f"Ports for atomic models: {', '.join(signals)}.")
    if block.parameters:
        parts.append(_table(block.parameters))
    return "\n\n".join(parts) + "\n"


def _table(parameters: tuple[Parameter, ...]) -> str:
    rows = [("Parameter", "Key", "Takes", "Unit", "Default", "Meaning"), ("---",) * 6]
    for parameter in parameters:
        takes = " or ".join(parameter.choices) or ("whole number" if parameter.whole else _TAKES[parameter.kind])
        takes += ", or by product" * parameter.by_product + ", or table" * parameter.stepped
        default = "required" if parameter.required else "" if parameter.default is None else str(parameter.default)
        rows.append(
            (
                parameter.label,
                f"`{parameter.key}`",
                takes,
                parameter.unit.label("time"),
                default.lower(),
                parameter.help,
            )
        )
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def page() -> str:
    return "\n".join(
        [
            "# Blocks\n",
            "In the window, F1 on a block opens its part of this page. [The file](file.md) says how to write a "
            "formula, a table or a distribution, and [the rules](rules.md) what each wiring means. "
            "[Shops](shop.md) has the rules for products, operators, set-ups and batches.\n",
            *map(_block_section, BLOCK_TYPES.values()),
            f"## Wires\n\n{_table(WIRE)}\n",
            f"## Run settings\n\n{_table(RUN)}\n",
        ]
    )


if __name__ == "__main__":
    print(page(), end="")
