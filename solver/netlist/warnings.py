"""Warnings about what is allowed, but seldom meant. None changes what a diagram means."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any

from palette.block_type import Role
from palette.blocks.buffer import GAVE_UP
from palette.values.distributions import Duration, limits
from palette.values.modes import Mode, Switch
from palette.values.products import Product
from palette.wiring import PROCESSES, split
from solver.diagram.model import Block, Diagram
from solver.diagram.problems import BlockPath, Problem
from solver.netlist.flatten import Connection
from solver.netlist.reading import product_problem

_SCRAP_NAMES = re.compile(
    r"scrap|reject|defect|waste|discard|trash|ausschuss|rebut|déchet|rechazo|desecho|chatarra|scart[oi]|refugo|sucata"
    r"|afkeur|废品|不良|廃棄|\b(bin|bad|junk|nok|ng|failed)\b"
)
_MINOR_SHARE = 0.35
_SELDOM = 0.01  # A change of mode that wins its race less often than this is as good as never made.


def warnings(
    diagram: Diagram,
    values: Mapping[BlockPath, Mapping[str, Any]],
    products: Sequence[Product],
    wiring: list[Connection],
) -> list[Problem]:
    """``values`` has what was read from each block that takes part."""
    leaving: defaultdict[BlockPath, list[Connection]] = defaultdict(list)
    entering: defaultdict[BlockPath, list[Connection]] = defaultdict(list)
    for connection in wiring:
        if not connection.carries_cards and not connection.carries_operators:
            leaving[connection.source.path].append(connection)
            entering[connection.target.path].append(connection)
    found: list[tuple[BlockPath, str | None, str]] = []
    for path, own in values.items():
        block = diagram.block_at(path)
        if block.role in (Role.SOURCE, *PROCESSES):
            found += [(path, None, text) for text in _shares(leaving[path], own["routing"])]
        if block.role is Role.GROUND and "scrap" not in block.values:
            found += [(path, None, text) for text in _looks_like_scrap(block, entering[path], leaving)]
        if block.role is Role.STORE and not own["patience"] and any(map(_gives_up, leaving[path])):
            found.append((path, "patience", "with none, no part ever takes the wire for those that give up."))
        found += [(path, "modes", text) for text in _unreached_modes(own.get("modes") or ())]
        timed = (key for key, raw in block.values.items() if isinstance(raw, dict | list) and key != "orders")
        found += [(path, key, text) for key in timed if (text := _cut_normal(own[key]))]
    found += _open_ports(diagram)
    return [Problem(text, path, key, warning=True) for path, key, text in found] + [
        product_problem(product.name, number, index, text, warning=True)
        for number, product in enumerate(products)
        for index, step in enumerate(product.route)
        if (text := _cut_normal(step.te))
    ]


def _shares(wires: Sequence[Connection], routing: str) -> Iterator[str]:
    given = [wire.share for wire in wires if wire.share is not None]
    if not given:
        return
    if routing != "share":
        yield f"its parts pick their wire by {routing.replace('_', ' ')}, so the shares on its wires have no effect."
    elif len(wires) == 1 and given != [1]:
        yield f"its only wire has a share of {given[0]:g}, but takes every part. For the rest, add a wire or a yield."
    elif not any(wire.products is not None or wire.conditions for wire in wires):
        total, blanks = sum(given), len(wires) - len(given)
        fractions = zip(split([wire.share for wire in wires]), wires, strict=True)
        outcome = ", ".join(f"{100 * share:.3g}% to {wire.target.path[-1]}" for share, wire in fractions)
        if blanks and total >= 1:
            yield f"its shares leave nothing for a wire with no share, so that counts as 1: it sends {outcome}."
        elif not blanks and abs(total - 1) > 1e-6:
            yield f"its shares add up to {total:g}, not 1, so they are scaled: it sends {outcome}."


def _gives_up(wire: Connection) -> bool:
    return wire.source.block.role is Role.STORE and wire.source.port == GAVE_UP


def _looks_like_scrap(
    ground: Block, wires: Sequence[Connection], leaving: Mapping[BlockPath, list[Connection]]
) -> Iterator[str]:
    def sheds_a_few(wire: Connection) -> bool:
        """It takes a small share, while the rest go on along the line."""
        others = leaving[wire.source.path]
        share = split([other.share for other in others])[others.index(wire)]
        onward = any(other.target.block.role is not Role.GROUND for other in others)
        return onward and wire.products is None and not wire.conditions and share <= _MINOR_SHARE

    if wires and all(map(_gives_up, wires)):
        reason = "only parts that gave up leave here"
    elif wires and _SCRAP_NAMES.search(re.sub(r"[\d_]|(?<=[a-z])(?=[A-Z])", " ", ground.name).casefold()):
        reason = "its name suggests scrap"
    elif wires and all(sheds_a_few(wire) and not _loops_back(wire, leaving) for wire in wires):
        reason = "it takes a small share from the middle of the line, as scrap does"
    else:
        return
    yield f"{reason}, but it counts as good output. If it is not, mark it as scrap."


def _loops_back(wire: Connection, leaving: Mapping[BlockPath, list[Connection]]) -> bool:
    """Say whether this wire is the only way out for the parts that pass it by."""
    seen, pending = {wire.source.path}, [wire.source.path]
    while pending:
        for onward in leaving.get(pending.pop(), ()):
            if onward.target.block.role in (Role.GROUND, Role.DEMAND) and onward.target.path != wire.target.path:
                return False
            if onward.target.path not in seen:
                seen.add(onward.target.path)
                pending.append(onward.target.path)
    return True


def _unreached_modes(modes: Sequence[Mode]) -> Iterator[str]:
    reached, pending, beaten = {0}, [0] if modes else [], {}
    while pending:
        mode = modes[pending.pop()]
        for place, switch in enumerate(mode.switches):
            rivals = (
                rival for at, rival in enumerate(mode.switches) if at != place and _beats(rival, switch, at < place)
            )
            if rival := next(rivals, None):
                beaten[switch.to] = modes[rival.to].name
            elif switch.to not in reached:
                reached.add(switch.to)
                pending.append(switch.to)
    for number, mode in enumerate(modes):
        if number in beaten and number not in reached:
            yield (
                f'"{mode.name}" is all but never reached, as "{beaten[number]}" comes first and starts its clock '
                "afresh. For clocks that run on, list them as kinds of failure."
            )
        elif number not in reached:
            yield f'"{mode.name}" is never reached.'


def _beats(rival: Switch, switch: Switch, wins_ties: bool) -> bool:
    if rival.on_work and not switch.on_work:  # On an idle machine, the rival's clock stands still.
        return False
    soonest, time = limits(switch.after)[0], rival.after
    latest = limits(time)[1]
    if latest < soonest or (latest == soonest and wins_ties):
        return True
    if time.family == "exponential":
        return math.exp(-soonest / time.mean) < _SELDOM
    variance = (time.cv * time.mean) ** 2  # Cantelli's inequality bounds the tail of any other distribution.
    return soonest > time.mean and variance / (variance + (soonest - time.mean) ** 2) < _SELDOM


def _cut_normal(value: object) -> str | None:
    """Find a normal time, anywhere in a value, whose negative draws move its mean by more than 1%."""
    if isinstance(value, Duration) and value.family == "normal" and value.mean > 1.01 * value.shape[0]:
        return (
            f"a normal time with a mean of {value.shape[0]:g} is often negative, and drawing those again makes the "
            f"mean {value.mean:.3g}. A gamma or lognormal time keeps its mean."
        )
    if isinstance(value, Duration):
        return _cut_normal(value.base)
    if is_dataclass(value):
        value = tuple(getattr(value, field.name) for field in fields(value))
    return next(filter(None, map(_cut_normal, value)), None) if isinstance(value, tuple) else None


def _open_ports(diagram: Diagram) -> Iterator[tuple[BlockPath, None, str]]:
    """Find the ports of subsystems that are wired on the inside only."""
    for path, block in diagram.sheet.walk():
        if block.inside is None:
            continue
        wires = diagram.sheet_at(path[:-1]).wires
        used = {block.port(wire.target_port, True) for wire in wires if wire.target == block.name}
        used |= {block.port(wire.source_port, False) for wire in wires if wire.source == block.name}
        unused = {port.name for port in block.ports if port not in used}
        for wire in block.inside.wires:
            if wire.source in unused:
                text = f"its inlet {wire.source} has no wire outside {block.name}, so it does without that input."
                yield (*path, wire.target), None, text
            if wire.target in unused:
                text = f"its outlet {wire.target} has no wire outside {block.name}, so no part leaves that way."
                yield (*path, wire.source), None, text
