"""Cards come back."""

from solver.devs.kernel.work_lists import mark_dirty, update_store
from solver.devs.records import Link, Simulator, Store
from solver.kernels.jit import inline
from solver.kernels.records import Index, Table


@inline
def return_cards(
    sim: Simulator, links: Table[Link], stores: Table[Store], first: Index, end: Index, parts: float
) -> None:
    """Give back the cards of some parts, along the links from ``first`` to ``end``."""
    for index in range(first, end):
        link = links[index]
        cards = stores[link.store]
        update_store(sim, cards)
        withdrawn = min(cards.owed, parts * link.quantity)
        cards.owed -= withdrawn
        cards.level = cards.waiting = cards.waiting + parts * link.quantity - withdrawn
        mark_dirty(sim, cards)
