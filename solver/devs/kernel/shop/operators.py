"""Operators: a job hires the crew for its phase from the pools all at once, and dismisses it as the work stops."""

from solver.devs.kernel import activities as a
from solver.devs.kernel.log import log
from solver.devs.kernel.shop.parts import next_turn, wake
from solver.devs.kernel.timeline import NO_PRODUCT, draw_bar, set_lane
from solver.devs.records import as_int
from solver.devs.shop.blocks import ShopMover
from solver.devs.shop.records import Crew, Job, Pool, Shop
from solver.kernels.jit import inline, routine
from solver.kernels.records import Byte, Index


@inline
def crew_of(shop: Shop, mover: ShopMover, phase: Byte) -> Crew:
    return shop.crews[mover.crews + phase]


@inline
def is_needed(crew: Crew) -> bool:
    return crew.needs != crew.needs_end


@routine
def quantity_in(shop: Shop, crew: Crew, pool: Index) -> float:
    """Return how many of a crew come from one pool."""
    for index in range(crew.needs, crew.needs_end):
        if shop.needs[index].pool == pool:
            return shop.needs[index].quantity
    return 0.0


@routine
def is_free(shop: Shop, crew: Crew, leaving: Crew) -> bool:
    """Say whether a whole crew could be had, once those of ``leaving`` had been dismissed."""
    for index in range(crew.needs, crew.needs_end):
        need = shop.needs[index]
        pool = shop.pools[need.pool]
        if pool.at_work - quantity_in(shop, leaving, need.pool) + need.quantity > pool.count:
            return False
    return True


@inline
def nobody(shop: Shop) -> Crew:
    return shop.crews[0]


@routine
def hire(shop: Shop, job: Job) -> None:
    crew = crew_of(shop, shop.movers[job.mover], job.phase)
    job.served = next_turn(shop.sim)
    for index in range(crew.needs, crew.needs_end):
        need = shop.needs[index]
        pool = shop.pools[need.pool]
        update_pool(shop, pool)
        pool.at_work += need.quantity
        if shop.sim.logging:
            _take_lanes(shop, pool, job, need.quantity)
            redraw_pool(shop, pool)


@routine
def dismiss(shop: Shop, job: Job) -> None:
    crew = crew_of(shop, shop.movers[job.mover], job.phase)
    for index in range(crew.needs, crew.needs_end):
        need = shop.needs[index]
        pool = shop.pools[need.pool]
        update_pool(shop, pool)
        pool.at_work -= need.quantity
        wake_users(shop, pool)
        if shop.sim.logging:
            for lane in range(pool.first_lane, pool.first_lane + pool.lanes):
                if shop.lanes[lane].holder == job.number and shop.lanes[lane].activity != a.IDLE:
                    set_lane(shop.sim, shop.lanes, lane, job.mover, a.IDLE, NO_PRODUCT)
            redraw_pool(shop, pool)


@inline
def wake_users(shop: Shop, pool: Pool) -> None:
    """Wake the movers that may be waiting for a pool."""
    for index in range(pool.users, pool.users_end):
        user = shop.movers[shop.members[index]]
        if user.asking + user.unstaffed + user.down > 0.0 or user.failed or user.preempts or user.remembers:
            wake(shop.sim, user)


@inline
def update_pool(shop: Shop, pool: Pool) -> None:
    """Bring a pool's meters up to now. One who stays on to finish the work is on duty."""
    span, pool.metered_at = shop.sim.now.real - pool.metered_at, shop.sim.now.real
    pool.at_work_area += span * pool.at_work
    pool.on_duty_area += span * max(pool.count, pool.at_work)


@routine
def _take_lanes(shop: Shop, pool: Pool, job: Job, quantity: float) -> None:
    """Give a job lanes in the timeline: those that it has only just let go, and then the first that are free."""
    product = NO_PRODUCT if job.phase == a.REPAIR else as_int(shop.tasks[job.task].product)
    for attempt in range(2):
        for index in range(pool.first_lane, pool.first_lane + pool.lanes):
            lane = shop.lanes[index]
            own = lane.holder == job.number and lane.start == shop.sim.now.real
            if quantity > 0.0 and lane.activity == a.IDLE and (own or attempt):
                lane.holder, quantity = job.number, quantity - 1.0
                set_lane(shop.sim, shop.lanes, index, job.mover, job.phase, product)


@routine
def redraw_pool(shop: Shop, pool: Pool) -> None:
    """Log how many are at work, and show the free lanes that the shift does not fill as off."""
    log(shop.sim, as_int(pool.port), pool.at_work)
    free = pool.count - pool.at_work
    for index in range(pool.first_lane, pool.first_lane + pool.lanes):
        if shop.lanes[index].activity == a.IDLE:
            activity, free = a.IDLE if free > 0.0 else a.OFF, free - 1.0
            if activity != shop.lanes[index].shown:
                draw_bar(shop.sim, shop.lanes, index, activity)
