"""The ``.line`` file: JSON to a ``Diagram`` and back.

Only what cannot be drawn is refused here. A wrong value is kept, for the compiler to report.
"""

import json
from collections import Counter
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from palette.shapes import Point
from palette.values.errors import BadValue, listed, named, record, shown, within
from solver.diagram.files.decoding import Notify, decode, ignore
from solver.diagram.files.disk import read_bytes, write_bytes
from solver.diagram.files.edited_json import parse
from solver.diagram.files.limits import MAX_BLOCKS, MAX_COORDINATE, MAX_NAME_LENGTH, MAX_NESTING, MAX_WIRES
from solver.diagram.model import Block, Diagram, Sheet, Wire
from solver.diagram.problems import InputError

VERSION = 2  # Each version only adds keys, so an earlier file is read as it stands.
_TEXTS = ("title", "description", "time_unit")
_MAPPINGS = ("parameters", "run", "studies", "measures")
_LISTS = ("sliders", "events", "scenarios", "assumptions", "products")
_A_ROW_EACH = ("scenarios", "assumptions", "products")


def load(path: Path, encoding: str | None = None, notify: Notify = ignore) -> Diagram:
    """Open a diagram, or raise ``InputError``."""
    return loads(decode(read_bytes(path), encoding, notify))


def save(diagram: Diagram, path: Path) -> None:
    """Save atomically, or raise ``OSError``."""
    write_bytes(path, dumps(diagram).encode("utf-8", errors="backslashreplace"))


def loads(text: str) -> Diagram:
    try:
        return _read_diagram(parse(text))
    except BadValue as error:
        raise InputError(str(error)) from None


def dumps(diagram: Diagram) -> str:
    """Write JSON with a line for each block and wire, which is easy to read and to compare."""
    fields = {key: getattr(diagram, key) for key in (*_TEXTS, *_MAPPINGS, *_LISTS)}
    head: dict[str, Any] = {"format": "wipscope", "version": VERSION} | {
        key: value for key, value in fields.items() if value
    }
    lines = [f"  {_json(key)}: {_rows(value) if key in _A_ROW_EACH else _json(value)}" for key, value in head.items()]
    return "{\n" + ",\n".join([*lines, _sheet_text(diagram.sheet, "  ")]) + "\n}\n"


def _read_diagram(raw: Any) -> Diagram:
    if not isinstance(raw, dict) or raw.get("format") != "wipscope":
        raise BadValue('this is not a Wipscope diagram: it lacks "format": "wipscope".')
    version = raw.get("version")
    if isinstance(version, int | float) and version > VERSION:
        raise BadValue(
            f"the file has format version {version}, and this release reads up to {VERSION}. Update Wipscope."
        )
    if not any(version in (known, str(known)) for known in range(1, VERSION + 1)):
        raise BadValue(f"the format version must be from 1 to {VERSION}, not {shown(version)}.")
    record(raw, ("format", "version", "blocks", "wires"), (*_TEXTS, *_MAPPINGS, *_LISTS))
    fields: dict[str, Any] = {}
    for key in (*_TEXTS, *_MAPPINGS, *_LISTS):
        if raw.get(key) is None:
            continue
        with within(key):
            if key in _LISTS:
                fields[key] = tuple(_object(item) for item in listed(raw[key], "objects"))
            elif key in _MAPPINGS:
                fields[key] = _object(raw[key])
            elif not isinstance(raw[key], str):
                raise BadValue(f"expected text, not {shown(raw[key])}.")
            elif raw[key]:
                fields[key] = raw[key]
    sheet = _read_sheet(raw["blocks"], raw["wires"], depth=0)
    if sum(1 for _ in sheet.walk()) > MAX_BLOCKS:
        raise BadValue(f"the diagram has more than {MAX_BLOCKS:,} blocks.")
    return Diagram(sheet, **fields)


def _read_sheet(raw_blocks: Any, raw_wires: Any, depth: int) -> Sheet:
    if depth > MAX_NESTING:
        raise BadValue(f"subsystems are nested more than {MAX_NESTING} deep.")
    raw_blocks, raw_wires = listed(raw_blocks, "blocks"), listed(raw_wires, "wires")
    if len(raw_blocks) > MAX_BLOCKS or len(raw_wires) > MAX_WIRES:
        raise BadValue(f"the diagram has more than {MAX_BLOCKS:,} blocks or {MAX_WIRES:,} wires.")
    blocks: dict[str, Block] = {}
    for number, raw in enumerate(raw_blocks, 1):
        with within(f"block {number}"):
            values = _object(raw)
            name = _name(values, "name")
        with within(name):
            if name in blocks:
                raise BadValue("two blocks have this name.")
            blocks[name] = _read_block(name, values, depth)
    wires = []
    spellings = _spellings(blocks)
    for number, raw in enumerate(raw_wires, 1):
        with within(f"wire {number}"):
            wires.append(_read_wire(_object(raw), spellings))
    return Sheet(tuple(blocks.values()), tuple(wires))


def _read_block(name: str, values: dict[str, Any], depth: int) -> Block:
    kind = _name(values, "type").casefold()
    at = values.pop("at", None)
    rotation = values.pop("rotation", 0)
    if rotation not in (0, 90, 180, 270):
        raise BadValue(f"rotation: must be 0, 90, 180 or 270, not {shown(rotation)}.")
    inside = _read_sheet(values.pop("blocks", []), values.pop("wires", []), depth + 1) if kind == "subsystem" else None
    return Block(name, kind, values, None if at is None else _point(at), int(rotation), inside)


def _spellings(names: Collection[str]) -> dict[str, str]:
    """Map each name without its case to the name, so that a wire typed in another case finds its block."""
    counts = Counter(name.casefold() for name in names)
    return {name.casefold(): name for name in names if counts[name.casefold()] == 1}


def _read_wire(values: dict[str, Any], spellings: Mapping[str, str]) -> Wire:
    source, target = (spellings.get(name.casefold(), name) for name in (_name(values, "from"), _name(values, "to")))
    ports = [_name(values, key) if key in values else None for key in ("from_port", "to_port")]
    bends = tuple(_point(bend) for bend in listed(values.pop("bends", []), "[x, y] places"))
    return Wire(source, target, ports[0], ports[1], values, bends)


def _object(raw: Any) -> dict[str, Any]:
    if not isinstance(raw, Mapping):
        raise BadValue(f"expected an object in braces, not {shown(raw)}.")
    return dict(raw)


def _name(values: dict[str, Any], key: str) -> str:
    """Take a name out of ``values``."""
    if key not in values:
        raise BadValue(f'"{key}" is missing. The keys here are {", ".join(map(shown, values)) or "none"}.')
    with within(key):
        name = named(values.pop(key)).strip()
        if len(name) > MAX_NAME_LENGTH:
            raise BadValue(f"longer than {MAX_NAME_LENGTH} characters.")
    return name


def _point(raw: Any) -> Point:
    match raw:
        case [int() | float() as x, int() | float() as y] if abs(x) <= MAX_COORDINATE and abs(y) <= MAX_COORDINATE:
            return x, y
    raise BadValue(f"expected a place [x, y] on the canvas, not {shown(raw)}.")


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def _rows(items: tuple[Mapping[str, Any], ...]) -> str:
    return "[" + ",".join(f"\n    {_json(item)}" for item in items) + "\n  ]"


def _plain(point: Point) -> list[float]:
    return [int(value) if value == int(value) else value for value in point]


def _sheet_text(sheet: Sheet, indent: str) -> str:
    inner = indent + "  "
    rows = {"blocks": [_block_text(block, inner) for block in sheet.blocks], "wires": map(_wire_text, sheet.wires)}
    lists = {key: ",".join(f"\n{inner}{row}" for row in texts) for key, texts in rows.items()}
    return ",\n".join(f'{indent}"{key}": [{text}\n{indent}]' for key, text in lists.items())


def _block_text(block: Block, indent: str) -> str:
    fields = {"name": block.name, "type": block.type, **block.values}
    if block.at is not None:
        fields["at"] = _plain(block.at)
    if block.rotation:
        fields["rotation"] = block.rotation
    if block.inside is None:
        return _json(fields)
    return f"{_json(fields)[:-1]},\n{_sheet_text(block.inside, indent + '  ')}}}"


def _wire_text(wire: Wire) -> str:
    ends = {"from": wire.source, "from_port": wire.source_port, "to": wire.target, "to_port": wire.target_port}
    bends = {"bends": [_plain(bend) for bend in wire.bends]} if wire.bends else {}
    return _json({key: end for key, end in ends.items() if end} | {**wire.values} | bends)
