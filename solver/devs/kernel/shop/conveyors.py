"""Conveyors. Only a belt's two ends have events, so its cost does not depend on how many parts ride it.

A part reaches the exit when the belt's clock has run for ``travel`` since it got on, and on an accumulating belt no
sooner than one ``pitch`` after the one before has left. The clock of any other belt stands while its exit is blocked.
"""

from solver.devs.kernel.compensated_time import NEVER, between, later
from solver.devs.kernel.log import log
from solver.devs.kernel.pool import append, unlink
from solver.devs.kernel.shop.parts import wake
from solver.devs.kernel.shop.timers import BELT_ENTRY, BELT_EXIT, clear_timer, set_timer
from solver.devs.kernel.work_lists import count_event, update_meters
from solver.devs.network import OUT
from solver.devs.records import as_int
from solver.devs.shop.blocks import ShopMover
from solver.devs.shop.records import Shop
from solver.kernels.jit import inline, routine
from solver.kernels.records import Index


@inline
def _is_stopped(belt: ShopMover) -> bool:
    return belt.blocked > 0.0 and not belt.accumulating


@inline
def _clock(shop: Shop, belt: ShopMover) -> complex:
    return later(belt.stopped_at if _is_stopped(belt) else shop.sim.now, -belt.stood_still)


@routine
def get_on(shop: Shop, belt: ShopMover, part: Index) -> None:
    shop.parts[part].key = belt.last_on = _clock(shop, belt)
    append(shop.parts, belt.belt, part)
    belt.held += 1.0
    belt.requests = 0.0
    if belt.held == 1.0:
        _time_exit(shop, belt, shop.sim.now)
    time_entry(shop, belt)


@routine
def time_entry(shop: Shop, belt: ShopMover) -> None:
    """Open the entry if there is room and the last part has moved clear, or set a timer for when it will have."""
    sim = shop.sim
    clear_timer(shop, belt.second_timer)
    if belt.requests > 0.0 or belt.held >= belt.k:
        return
    left = belt.pitch - between(belt.last_on, _clock(shop, belt))
    if left <= 2.0 * sim.tolerance * sim.now.real:
        belt.requests, belt.requested_at = 1.0, sim.now.real
        wake(sim, belt)
    elif not _is_stopped(belt):
        set_timer(shop, belt.second_timer, later(sim.now, left), BELT_ENTRY, as_int(belt.number))


@routine
def reach_exit(shop: Shop, belt: ShopMover) -> None:
    sim, part = shop.sim, shop.parts[belt.belt].next
    unlink(shop.parts, part)
    append(shop.parts, sim.done, part)
    belt.blocked, belt.stopped_at, belt.at_exit = 1.0, sim.now, shop.tasks[shop.parts[part].task].product
    count_event(sim, belt)
    log(sim, belt.port + OUT, 1.0)


@routine
def get_off(shop: Shop, belt: ShopMover) -> None:
    sim = shop.sim
    update_meters(sim, belt)
    if not belt.accumulating:
        belt.stood_still += between(belt.stopped_at, sim.now)
    belt.blocked = 0.0
    belt.held -= 1.0
    _time_exit(shop, belt, later(sim.now, belt.pitch) if belt.accumulating else sim.now)
    time_entry(shop, belt)


@routine
def _time_exit(shop: Shop, belt: ShopMover, earliest: complex) -> None:
    time = NEVER
    if belt.held > 0.0:
        time = later(later(shop.parts[shop.parts[belt.belt].next].key, belt.stood_still), belt.travel)
        time = earliest if time.real < earliest.real else time
    set_timer(shop, belt.timer, time, BELT_EXIT, as_int(belt.number))
