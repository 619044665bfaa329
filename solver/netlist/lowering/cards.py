"""Which cards come back when a part is scrapped, or gives up, inside their loop. Or the loop would run out of them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from solver.netlist.lowering.ties import links
from solver.netlist.primitives import Holds, Mover, Station, Store

_Node = tuple[str, int]  # A store or a mover, by its index.


def with_cards_on_loss(stores: Sequence[Store], movers: Sequence[Mover]) -> tuple[list[Store], list[Mover]]:
    losing = {("store", index) for index, store in enumerate(stores) if any(store.patience)}
    losing |= {("mover", index) for index, mover in enumerate(movers) if any(task.good < 1 for task in mover.tasks)}
    returned: defaultdict[_Node, dict[int, float]] = defaultdict(dict)
    for cards, store in enumerate(stores):
        if losing and store.holds is Holds.CARDS:
            for node, count in _losses_in_loop(cards, stores, movers).items():
                if node in losing:
                    returned[node][cards] = count
    return (
        [
            replace(store, cards_on_loss=links(found)) if (found := returned.get(("store", index))) else store
            for index, store in enumerate(stores)
        ],
        [
            replace(mover, cards_on_loss=links(found))
            if (found := returned.get(("mover", index))) and isinstance(mover, Station)
            else mover
            for index, mover in enumerate(movers)
        ],
    )


def _losses_in_loop(cards: int, stores: Sequence[Store], movers: Sequence[Mover]) -> dict[_Node, float]:
    """Return the places between a taker of these cards and a mover that returns them, with the cards of a part."""
    after: defaultdict[_Node, list[_Node]] = defaultdict(list)
    takers: dict[_Node, float] = {}
    returners = set()
    for index, mover in enumerate(movers):
        node = ("mover", index)
        for store, amount in mover.inputs:
            after["store", store].append(node)
            takers |= {node: amount} if store == cards else {}
        if any(link.store == cards for link in (*mover.cards_on_start, *mover.cards_on_finish)):
            returners.add(node)
        else:
            after[node] += [("store", link.store) for link in mover.outputs]
    before = defaultdict(list)
    for node, following in after.items():
        for other in following:
            before[other].append(node)
    upstream = _reached(returners, {node: nodes for node, nodes in before.items() if node not in takers})
    inside = {node: count for taker, count in takers.items() for node in _reached([taker], after) & upstream}
    retries = {
        ("store", index)
        for index, store in enumerate(stores)
        if any(way and ("store", way.store) in upstream for way in store.gave_up)
    }
    return {node: count for node, count in inside.items() if node not in returners | retries}


def _reached(starts: Iterable[_Node], edges: Mapping[_Node, list[_Node]]) -> set[_Node]:
    reached, pending = set(starts), list(starts)
    while pending:
        fresh = set(edges.get(pending.pop(), ())) - reached
        reached |= fresh
        pending += fresh
    return reached
