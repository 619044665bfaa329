"""The few words that stand under a block or beside a wire. Values may be wrong: nothing here checks them."""

from collections.abc import Mapping
from typing import Any

from palette.block_type import Role
from palette.parameters import UNLIMITED
from solver.diagram.drawing.itineraries import itineraries_of
from solver.diagram.drawing.value_words import Words, brief, by_product, counted, rate_words
from solver.diagram.model import Block, Diagram, Wire

WIRE_LABEL_WIDTH = 130
_MOST_STOPS = 20
_MOST_NAMES = 2  # More products than this are counted.
_SPOKEN = {"setup": "set-up", "least_setup": "least set-up", "fifo": "FIFO", "lifo": "LIFO", "spt": "SPT", "edd": "EDD"}


def block_summary(block: Block, diagram: Diagram) -> tuple[str, ...]:
    """Return a block's main values, such as "10 × 1 min", and a phrase for each thing that sets it apart."""
    words = Words(diagram)
    values = {key: value for key, value in block.values.items() if value is not None}
    phrases: list[str] = []
    match block.role:
        case Role.SOURCE | Role.DEMAND | Role.RATE:
            phrases = _arrivals(values, words)
        case Role.MACHINE:
            phrases = _machine(values, itineraries_of(diagram).times_at(block.name), words)
        case Role.STORE | Role.LEVEL:
            phrases = _store(values, words)
        case Role.CARRIER if block.type == "conveyor":
            phrases = [words.duration(values.get("time", "?")), f"cap {words.plain(values.get('capacity'))}"]
            phrases.append("no accumulation" * (values.get("accumulating") is False))
        case Role.CARRIER:
            routes = itineraries_of(diagram)
            phrases = _timing(values.get("time"), routes.times_at(block.name), words)
            phrases.append("between steps" * (block.name in routes.betweens))
        case Role.OPERATORS:
            count = values.get("count", 1)
            phrases = [f"{words.count(count)} on duty", "shifts" * isinstance(count, Mapping)]
        case Role.GROUND:
            phrases = ["scrap" * (values.get("scrap") is True)]
        case Role.CARDS if "count" in values:
            phrases = [counted(words.plain(values["count"]), "card")]
        case Role.ATOMIC if isinstance(values.get("states"), list):
            phrases = [counted(len(values["states"]), "state")]
        case Role.SUBSYSTEM if block.inside is not None:
            idle = (Role.INLET, Role.OUTLET, Role.NOTE)
            phrases = [counted(sum(inner.role not in idle for inner in block.inside.blocks), "block")]
    if values.get("routing", "share") != "share":
        phrases.append(_choices(values["routing"]))
    return tuple(phrase for phrase in phrases if phrase)


def wire_summary(wire: Wire, diagram: Diagram, carries_operators: bool = False) -> str:
    """Return what sets a wire apart, such as "20%", "×4", "Gear" or, from operators, "load, unload"."""
    if not wire.values and not carries_operators:
        return ""
    words, values = Words(diagram), wire.values
    phrases = [_choices(values.get("for") or "all work")] * carries_operators
    if values.get("products") is not None:
        phrases.append(_products(values["products"]))
    if (share := values.get("share")) is not None:
        number = words.number(share)
        phrases.append(
            f"{brief(100 * number)}%" if number is not None and number < 1 else f"share {words.plain(share)}"
        )
    if values.get("quantity") not in (None, 1):
        phrases.append(f"×{words.plain(values['quantity'])}")
    if values.get("priority") is not None:
        phrases.append(f"#{words.plain(values['priority'])}")
    if (when := values.get("when")) is not None:
        phrases.append("on a schedule" if isinstance(when, Mapping) else f"if {words.plain(when)}")
    return " ".join(phrases)


def machine_rate(block: Block, diagram: Diagram) -> str:
    """Return a station's rate when it never stops, or nothing where one time and one count do not give it."""
    words, values = Words(diagram), block.values
    others = any(values.get(key) is not None for key in ("load", "unload", "batch", "makes", "modes", "control"))
    if block.role is not Role.MACHINE or others or any(itineraries_of(diagram).times_at(block.name)):
        return ""
    time, transfer, count = words.mean(values.get("te")), words.number(values.get("transfer", 0)), values.get("k", 1)
    if not time or time < 0 or transfer is None or transfer < 0 or not (machines := words.number(count)):
        return ""
    return rate_words(machines / (time + transfer), diagram.time_unit)


def route_summary(product: int, diagram: Diagram) -> str:
    stops = [visit.block[-1] for visit in itineraries_of(diagram).visits[product]]
    shown = stops if len(stops) <= _MOST_STOPS else [*stops[: _MOST_STOPS - 2], "…", stops[-1]]
    return f"{diagram.products[product].get('name')}: {' → '.join(shown)}"


def _arrivals(values: Mapping[str, Any], words: Words) -> list[str]:
    phrases = []
    if isinstance(orders := values.get("orders"), list):
        phrases = [counted(len(orders), "order")]
    elif "interarrival" in values:
        phrases = [f"every {words.duration(values['interarrival'])}", words.spread(values["interarrival"])]
    elif "rate" in values:
        phrases = [words.rate(values["rate"]), "Poisson" * (values.get("arrivals") == "poisson")]
    phrases += [_products(values[key]) for key in ("mix", "sequence") if key in values]
    if "group" in values:
        phrases.append(f"groups of {size}" if (size := words.span([values["group"]])) else "groups")
    return [*phrases, f"{words.plain(values.get('limit'))} in all" * ("limit" in values)]


def _store(values: Mapping[str, Any], words: Words) -> list[str]:
    capacity, initial = words.plain(values.get("capacity", UNLIMITED)), words.plain(values.get("initial", 0))
    return [
        f"cap {capacity}" * (capacity.casefold() != UNLIMITED),
        f"starts at {initial}" * (initial != "0"),
        _choices(values["discipline"]) if values.get("discipline", "priority") != "priority" else "",
        f"patience {words.duration(values['patience'])}" if "patience" in values else "",
    ]


def _timing(own: object, by_route: list[object], words: Words, added: str = "") -> list[str]:
    """Return the time, and how it varies. In ``by_route``, a step that takes the block's own time has None."""
    if any(time is not None for time in by_route):
        span = words.span(own if time is None else time for time in by_route)
        return [f"{span}{added} {words.unit}", "by route"] if span else ["by route"]
    time = words.duration("?" if own is None else own, added)
    return [time, "by product" if by_product(own) and time != "by product" else words.spread(own)]


def _machine(values: Mapping[str, Any], by_route: list[object], words: Words) -> list[str]:
    count, transfer = words.count(values.get("k", 1)), words.plain(values.get("transfer", 0))
    timing, *spread = _timing(values.get("te"), by_route, words, f" + {transfer}" * (transfer != "0"))
    modes, control, batch = values.get("modes"), values.get("control", 1), values.get("batch")
    if timing.startswith("by "):
        phrases = [f"{count} machines" * (count != "1"), f"times {timing}"]
    else:
        phrases = [timing if count == "1" else f"{count} × {timing}", *spread]
    if isinstance(batch, Mapping):
        most = batch.get("max")
        phrases.append(f"batch {words.span([batch.get('min') or most, most]) or '?'}")
    if values.get("setups") or "setup" in values:
        time = "" if values.get("setups") else words.span(by_product(values["setup"]) or [values["setup"]])
        phrases.append(f"set-up {time}" if time else "set-ups")
    if values.get("yield", 1) != 1:
        good = words.number(values["yield"])
        phrases.append("scraps some" if good is None else f"yield {100 * good:.4g}%")
    return [
        *phrases,
        "/".join(key for key in ("load", "unload") if key in values),
        f"makes {words.plain(values.get('makes'))}" * (values.get("makes", 1) != 1),
        f"→ {values.get('becomes')}" * isinstance(values.get("becomes"), str),
        "pre-empts" * (values.get("preempt") is True),
        "fails" * bool(values.get("failures")),
        counted(len(modes), "mode") if isinstance(modes, list) else "",
        "shifts" if isinstance(control, Mapping) or "–" in count else "gated" * (control != 1),
    ]


def _choices(raw: object) -> str:
    entries = [entry if isinstance(entry, str) else "?" for entry in (raw if isinstance(raw, list) else [raw])]
    return ", ".join(_SPOKEN.get(entry, entry.replace("_", " ")) for entry in entries)


def _products(raw: object) -> str:
    entries = raw if isinstance(raw, list | Mapping) else [raw]
    names = dict.fromkeys(entry if isinstance(entry, str) else "?" for entry in entries)
    return " + ".join(names) if 0 < len(names) <= _MOST_NAMES else counted(len(names), "product")
