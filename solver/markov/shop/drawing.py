"""A shop's state in words, for the level network."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from solver.markov.records import NONE
from solver.markov.report.names import class_name, family_name
from solver.markov.shop import records as r
from solver.markov.shop.build import ShopLayout
from solver.markov.shop.records import REPAIR
from solver.markov.states import search
from solver.netlist.primitives import Station

_DOING = {r.SETUP: "setting up", r.LOAD: "loading", r.RUN: "busy", r.UNLOAD: "unloading", r.IDLE: "idle"}


def meaning(layout: ShopLayout, state: list[int], views: list[list[int]]) -> Iterator[str]:
    """Describe a state block by block. The parts of a queue are listed from its head."""
    waiting, doing = defaultdict[int, list[str]](list), defaultdict[int, list[str]](list)
    for item in layout.rows.items(state):
        if item["stage"] == r.WAITING:
            facts = [
                class_name(layout.netlist, item["part"]),
                "interrupted" * bool(item["resume"]),
                _phase(layout, item["phase"]),
            ]
            if any(facts):
                waiting[item["block"]].append(" ".join([str(item["count"]), *filter(None, facts)]))
        elif words := _activity(layout, item):
            doing[item["block"]].append(words)
    for index, (store, view) in enumerate(zip(layout.netlist.stores, views, strict=False)):
        if layout.stores[index].waiting_at >= 0 and (view[search.LEVEL] or not store.hidden):
            parts = f" ({', '.join(waiting[index])} waiting)" if waiting[index] else ""
            yield f"{store.name} holds {view[search.LEVEL]}{parts}"
    for index, (mover, record) in enumerate(zip(layout.movers, layout.tables.movers, strict=True)):
        facts, view = doing[index], views[len(layout.stores) + index]
        if isinstance(mover, Station) and len(mover.modes) > 1:
            facts.append(mover.modes[view[search.MODE]].name)
        if record.role in (r.SOURCE, r.DEMAND):
            facts += [f"{view[search.HELD]} waiting"] if view[search.HELD] else []
            facts += filter(None, [_phase(layout, record.first_phase + state[record.phase_at])])
            facts += [f"{state[record.arrived_at]} so far"] if state[record.arrived_at] else []
        if facts:
            yield f"{mover.name}: {', '.join(facts)}"


def _activity(layout: ShopLayout, item: Mapping[str, int]) -> str:
    """Say what an item's machines are doing, or nothing if it stands for none."""
    mover, stage = layout.movers[item["block"]], item["stage"]
    role = layout.tables.movers[item["block"]].role
    is_part = item["job"] and stage != r.HOLDING
    if role in (r.SOURCE, r.DEMAND) or is_part or (stage == r.IDLE and role == r.DELAY):
        return ""
    if stage == r.REQUEST:
        return f"{item['count']} waiting for operators to start"
    words = [] if stage == r.HEALTH else [str(item["count"]), _DOING.get(stage, "blocked")]
    if stage <= r.UNLOAD:
        what = [f"a batch of {item['parts']}" * (item["parts"] > 1), class_name(layout.netlist, item["part"])]
        words += [*(["with", *what] if any(what) else []), _phase(layout, item["phase"])]
    if item["family"] and stage == r.IDLE:
        words.append(f"after {family_name(layout.netlist, item['family'] - 1)}")
    if item["due"] and isinstance(mover, Station):
        kind = mover.failures[(item["due"] & -item["due"]).bit_length() - 1].name
        words += ["but" if words else "", "down" if len(mover.failures) == 1 else f"down ({kind})"]
    needy = item["due"] and layout.tables.needs[item["block"] * (REPAIR + 1) + REPAIR].is_needy
    if item["ticket"]:
        words.append("and waiting for a repairer" if needy else "and waiting for operators")
    return " ".join(filter(None, words))


def _phase(layout: ShopLayout, phase: int) -> str:
    """Name a phase, if its duration has several."""
    for first, count in layout.times.values() if phase != NONE else ():
        if count > 1 and first <= phase < first + count:
            return f"in phase {phase - first + 1}"
    return ""
