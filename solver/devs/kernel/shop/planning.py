"""What a mover could do next, and its place in the order of service. Nothing here moves a part.

A mover's ``ticket`` is keyed by its rank, then by the time of its request for operators, then by how long its machine
has been idle, and then by its number. A job that waits in mid-cycle goes before a start that asked at the same time,
unless it waits to be unloaded: so one who has just unloaded a machine loads it again before turning to the next.
"""

import math

import numpy as np

from solver.devs.kernel import activities as a
from solver.devs.kernel.pool import consume
from solver.devs.kernel.shop.conditions import may_start
from solver.devs.kernel.shop.disciplines import next_part, oldest_offer, task_for
from solver.devs.kernel.shop.machines import add_stamps, chooser, family_on, first_phase, machine_for, setup_for
from solver.devs.kernel.shop.operators import crew_of, is_free, is_needed, nobody
from solver.devs.kernel.shop.queues import oldest_in
from solver.devs.kernel.shop.timers import BATCH, set_timer
from solver.devs.kernel.shop.trees import first, following
from solver.devs.kernel.shop.work import can_work
from solver.devs.kernel.timeline import redraw
from solver.devs.kernel.work_lists import update_meters
from solver.devs.records import CAPACITOR, CARDS, NONE, STATION, as_int
from solver.devs.shop.blocks import ShopLink, ShopMover, ShopStore
from solver.devs.shop.records import Queue, Shop, Tally
from solver.kernels.jit import inline, routine

_BEFORE_STARTS, _AFTER_STARTS = -1.0, 1e300  # The ``since`` of a ticket for a job.


@routine
def plan(shop: Shop, mover: ShopMover) -> bool:
    """Find the first thing that a mover could do now, write its ticket, and say whether there is any."""
    ticket, mover.next_job = shop.parts[mover.ticket], NONE
    found = _plan_start(shop, mover)
    for phase in range(a.REPAIR + 1 if mover.has_crews else 0):
        crew = shop.crews[mover.crews + phase]
        node = first(shop.parts, crew.waiting)
        if node and (phase == a.REPAIR or can_work(mover)) and is_free(shop, crew, nobody(shop)):
            job = shop.jobs[shop.parts[node].holder]
            own, best = (crew.rank, job.asked), (ticket.key.real, ticket.key.imag)
            since = _AFTER_STARTS if phase == a.UNLOAD else _BEFORE_STARTS
            is_older = mover.next_job != NONE and job.turn < shop.jobs[mover.next_job].turn
            wins_tie = since < ticket.since or (since == ticket.since and is_older)
            if not found or own < best or (own == best and wins_tie):
                found, mover.next_job = True, job.number
                ticket.key, ticket.since = complex(crew.rank, job.asked), since
    return found


@inline
def _plan_start(shop: Shop, mover: ShopMover) -> bool:
    lead = shop.links[mover.lead]
    has_parts = shop.stores[lead.store].active != NONE
    allowed = has_parts and (mover.requests > 0.0 or mover.preempts) and may_start(shop, mover)
    starts = count_starts(shop, mover) if allowed else 0.0
    if mover.staffed:
        idle = mover.up_and_idle if mover.remembers else mover.requests
        _match_stamps(shop, mover, min(starts, idle) if can_work(mover) else 0.0)
    if starts == 0.0:
        return False
    ticket = shop.parts[mover.ticket]
    mover.victim = mover.next_machine = NONE
    ticket.key, ticket.since = mover.rank, 0.0
    if mover.requests == 0.0:
        if not _find_victim(shop, mover, shop.stores[lead.store]):
            return False
        mover.next_machine, ticket.since = shop.jobs[mover.victim].machine, shop.sim.now.real
    elif mover.remembers:
        machine = chooser(shop, mover)
        mover.next_machine, ticket.since = machine.number, shop.parts[machine.node].value
    elif mover.kind == STATION:
        ticket.since = shop.parts[shop.parts[mover.idle_machines].next].value
    else:
        ticket.since = mover.requested_at
    ticket.since = ticket.since if mover.competes else 0.0
    mover.next_part = next_part(shop, lead, family_on(shop, mover.next_machine))
    task = task_for(shop, lead, shop.parts[mover.next_part].queue)
    if mover.sets_up and mover.victim == NONE:
        mover.next_machine = machine_for(shop, mover, shop.machines[mover.next_machine], task)
    if not mover.staffed:
        return True

    crew = crew_of(shop, mover, first_phase(task, setup_for(shop, mover, family_on(shop, mover.next_machine), task)[0]))
    asked = shop.parts[shop.parts[mover.stamps].next].value if mover.asking > 0.0 else shop.sim.now.real
    ticket.key = complex(crew.rank, asked)
    if not is_needed(crew):
        return True
    is_up = can_work(mover) and (mover.next_machine == NONE or not shop.machines[mover.next_machine].down)
    return is_up and is_free(shop, crew, nobody(shop) if mover.victim == NONE else crew_of(shop, mover, a.RUN))


@inline
def _match_stamps(shop: Shop, mover: ShopMover, asking: float) -> None:
    """Keep the time of each request to start. New ones date from now, and the newest are the first to lapse."""
    if asking == mover.asking:
        return
    update_meters(shop.sim, mover)
    if asking > mover.asking:
        add_stamps(shop, mover.stamps, asking - mover.asking)
    while mover.asking > asking:
        last = shop.parts[mover.stamps].back
        count = min(mover.asking - asking, shop.parts[last].count)
        consume(shop.sim, shop.parts, last, count)
        mover.asking -= count
    mover.asking = asking
    if shop.sim.logging and mover.kind == STATION:
        redraw(shop.sim, shop.lanes, mover)


@inline
def at_hand(store: ShopStore, queue: Queue) -> float:
    """Return how many of a queue's parts a taker could have. None passes a full capacitor."""
    return queue.waiting if store.kind == CAPACITOR else queue.waiting + queue.offered


@routine
def mark_eligible(shop: Shop, link: ShopLink, has_cards: bool) -> tuple[float, float]:
    """Mark the queues that a link's mover can take from, and count their fresh and their interrupted parts."""
    mover, store = shop.movers[link.mover], shop.stores[link.store]
    fresh = interrupted = 0.0
    index = store.active
    while index != NONE:
        queue = shop.queues[index]
        count = at_hand(store, queue)
        queue.eligible = count > 0.0 and shop.task_at[link.tasks + index] != NONE and (has_cards or queue.interrupted)
        if mover.picky and shop.open_orders[mover.open_orders + queue.product] == 0.0:
            queue.eligible = False
        if queue.eligible:
            fresh, interrupted = (fresh, interrupted + count) if queue.interrupted else (fresh + count, interrupted)
        index = queue.next_active
    return fresh, interrupted


@inline
def cards_for(shop: Shop, mover: ShopMover) -> float:
    """Return for how many parts a mover has cards."""
    cards = math.inf
    for index in range(mover.inputs, mover.outputs):
        link = shop.links[index]
        if shop.stores[link.store].kind == CARDS:
            cards = min(cards, np.floor(shop.stores[link.store].waiting / link.quantity))
    return cards


@routine
def count_starts(shop: Shop, mover: ShopMover) -> float:
    """Count the jobs that a mover has parts and cards for, and mark the queues that its next lead can come from."""
    cards, starts, lead = cards_for(shop, mover) if mover.assembles else math.inf, math.inf, shop.links[mover.lead]
    for index in range(mover.inputs, mover.outputs if mover.assembles else mover.inputs):
        link = shop.links[index]
        if index != mover.lead and shop.stores[link.store].kind != CARDS:
            starts = min(starts, np.floor(mark_eligible(shop, link, cards >= 0.0)[0] / link.quantity))
    fresh, interrupted = mark_eligible(shop, lead, cards > 0.0)
    if mover.most > 1.0:
        return _count_batches(shop, mover, shop.stores[lead.store], cards)
    return min(starts, interrupted + min(cards, np.floor(fresh / lead.quantity) if mover.assembles else fresh))


@inline
def tally_of(shop: Shop, station: ShopMover, queue: Queue) -> Tally:
    return shop.tallies[0 if station.mixes_families else queue.family]


@routine
def _count_batches(shop: Shop, station: ShopMover, store: ShopStore, cards: float) -> float:
    """Count the batches that are ready, leave only their queues eligible, and time the next to fall due."""
    batches, soonest = 0.0, math.inf
    for stage in range(4):
        index = store.active
        while index != NONE:
            queue = shop.queues[index]
            tally, index = tally_of(shop, station, queue), queue.next_active
            if not queue.eligible:
                continue
            if stage == 0:
                tally.count, tally.oldest, tally.ready = 0.0, math.inf, False
            elif stage == 1:
                tally.count = min(cards, tally.count + at_hand(store, queue))
            elif stage == 2:
                if tally.count < station.least and station.longest_wait < math.inf:
                    tally.oldest = min(tally.oldest, oldest_in(shop, queue))
                    if at_hand(store, queue) > queue.waiting:
                        tally.oldest = min(tally.oldest, oldest_offer(shop, store, queue.number))
            else:
                due = tally.oldest + station.longest_wait
                queue.eligible = tally.count >= station.least or due <= shop.sim.instant_end
                if not queue.eligible:
                    soonest = min(soonest, due)
                elif not tally.ready:
                    full, rest = divmod(tally.count, station.most)
                    tally.ready, batches = True, batches + max(1.0, full + (rest >= station.least))
    if station.longest_wait < math.inf:
        set_timer(shop, station.timer, complex(soonest, 0.0), BATCH, as_int(station.number))
    return batches


@routine
def _find_victim(shop: Shop, station: ShopMover, store: ShopStore) -> bool:
    """Find the running job that the most urgent waiting parts would interrupt, and leave only those eligible."""
    urgency, index = math.inf, store.active
    while index != NONE:
        queue = shop.queues[index]
        urgency, index = min(urgency, queue.priority) if queue.eligible else urgency, queue.next_active
    worst, node = (urgency, shop.sim.turn + 1), station.jobs
    while node:
        job, node = shop.jobs[shop.parts[node].holder], following(shop.parts, node)
        if job.phase == a.RUN and (shop.tasks[job.task].priority, job.turn) > worst:
            station.victim, worst = job.number, (shop.tasks[job.task].priority, job.turn)
    index = store.active
    while index != NONE:
        queue = shop.queues[index]
        queue.eligible, index = queue.eligible and queue.priority == urgency, queue.next_active
    return station.victim != NONE
