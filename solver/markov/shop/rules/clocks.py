"""The timed events of a shop: the end of a phase of work, of patience, of a failure, of a mode, or of an arrival."""

from solver.engine.meters import Floats
from solver.kernels.jit import inline
from solver.kernels.signals import signal
from solver.markov.rate_functions import ON, ONE, VALUE
from solver.markov.records import NONE, Ints
from solver.markov.shop import records as r
from solver.markov.shop.records import LOAD, UNLOAD, WAITING, Item, Shop
from solver.markov.shop.rules.compiling import routine
from solver.markov.shop.rules.items import any_one, first_one, happens
from solver.markov.shop.rules.machines import finish_repair, finish_stage, lacks_operators, speed_of, wear
from solver.markov.shop.rules.stores import give_up
from solver.markov.shop.rules.terminals import arrive

# An event is a row: the mover whose rate function it follows, which factor of that, its clock, whose, and a number.
MOVER, FACTOR, CLOCK, OWNER, NUMBER, EVENT_WIDTH = range(6)
_WORK, _PATIENCE, _WEAR, _REPAIR, _ARRIVAL, _SWITCH = range(6)


@inline
def is_working(shop: Shop, item: Item) -> bool:
    """Say whether a machine has a job that would go on if its station is up and on."""
    return item.stage <= UNLOAD and not item.due and not lacks_operators(shop, item)


@inline
def is_machine(item: Item) -> bool:
    """Say whether an item of a station stands for machines, and not for their parts or requests."""
    return item.stage <= r.HOLDING or (item.stage <= r.IDLE and not item.job)


@routine
def _busy_share(shop: Shop, index: int) -> float:
    busy = 0
    for at in range(shop.cursor.items):
        item = shop.items[at]
        if item.stage >= LOAD and item.block == index and is_working(shop, item):
            busy += item.count
    return busy / max(shop.movers[index].most, shop.header[shop.movers[index].present_at] + 0)


@routine
def _add(shop: Shop, events: Ints, rates: Floats, count: int, rate: float, row: tuple[int, int, int, int, int]) -> int:
    """List an event, unless it has no rate at these levels at any time. Return the new count."""
    mover = shop.movers[row[MOVER]]
    if rate == 0.0 or not (row[FACTOR] == ONE or mover.timed or signal(shop.tape, mover.signal, 0.0, shop.levels) > 0):
        return count
    for column in range(EVENT_WIDTH):
        events[count, column] = row[column]
    rates[count] = rate
    return count + 1


@routine
def list_events(shop: Shop, events: Ints, rates: Floats) -> int:
    """List what can happen next in a tangible state whose ``levels`` have been read. Return how many there are."""
    count, header, phases = 0, shop.header, shop.phases
    for at in range(shop.cursor.items):
        item = shop.items[at]
        if item.stage == WAITING:
            rate = item.count * phases[item.phase].rate if item.phase != NONE else 0.0
            count = _add(shop, events, rates, count, rate, (0, ONE, _PATIENCE, at, 0))
            continue
        index, mover, speed = item.block, shop.movers[item.block], speed_of(shop, item.block)
        if is_working(shop, item) and item.phase != NONE:
            rate = item.count * speed * phases[item.phase].rate
            count = _add(shop, events, rates, count, rate, (index, VALUE, _WORK, at, 0))
        if item.due and not lacks_operators(shop, item):
            rate = item.count * phases[item.repair].rate
            count = _add(shop, events, rates, count, rate, (index, ONE, _REPAIR, at, 0))
        can_fail = not item.due and (item.stage == r.HEALTH or (mover.each and is_machine(item)))
        for kind in range(mover.last_failure - mover.first_failure if can_fail else 0):
            failure = shop.failures[mover.first_failure + kind]
            if failure.clock != r.ON_PARTS:
                rate = item.count * phases[failure.first + item.wear // failure.unit % failure.steps].rate
                if failure.clock == r.ON_WORK:
                    rate *= (item.stage >= LOAD and is_working(shop, item)) if mover.each else _busy_share(shop, index)
                factor = ON if failure.clock == r.ON_WORK else ONE
                count = _add(shop, events, rates, count, rate, (index, factor, _WEAR, at, kind))
    for index in range(len(shop.movers)):
        mover = shop.movers[index]
        if mover.first_phase != NONE and header[mover.arrived_at] < mover.limit:
            rate = phases[mover.first_phase + header[mover.phase_at]].rate
            count = _add(shop, events, rates, count, rate, (index, VALUE, _ARRIVAL, index, 0))
        mode = shop.modes[mover.first_mode + header[mover.mode_at]]
        for number in range(mode.last_switch - mode.first_switch):
            switch = shop.switches[mode.first_switch + number]
            rate = phases[switch.first_phase + header[mover.mode_at + 1 + number]].rate
            rate *= _busy_share(shop, index) if switch.on_work else 1.0
            count = _add(
                shop, events, rates, count, rate, (index, ON if switch.on_work else ONE, _SWITCH, index, number)
            )
    return count


@routine
def fire(shop: Shop, clock: int, owner: int, number: int) -> None:
    """End one phase of a clock, and with its last, let the event happen."""
    if clock >= _ARRIVAL:
        _fire_mover(shop, clock, owner, number)
        return
    item = shop.items[owner]
    if clock == _WEAR:
        failure = shop.failures[shop.movers[item.block].first_failure + number]
        hazard = shop.phases[failure.first + item.wear // failure.unit % failure.steps].exit
        wear(shop, shop.items[any_one(shop, owner)], number, hazard)
    elif not happens(shop, shop.phases[item.repair if clock == _REPAIR else item.phase].exit):
        one = shop.items[any_one(shop, owner)]
        one.repair += clock == _REPAIR
        one.phase += clock != _REPAIR
    elif clock == _REPAIR:
        finish_repair(shop, shop.items[any_one(shop, owner)])
    elif clock == _PATIENCE:
        give_up(shop, owner)
    else:
        finish_stage(shop, any_one(shop, owner) if item.stage < r.RUN else first_one(shop, owner))


@inline
def _fire_mover(shop: Shop, clock: int, index: int, number: int) -> None:
    mover, header = shop.movers[index], shop.header
    if clock == _ARRIVAL:
        header[mover.phase_at] += 1
        if happens(shop, shop.phases[mover.first_phase + header[mover.phase_at] - 1].exit):
            header[mover.phase_at] = 0
            arrive(shop, index)
        return
    mode = shop.modes[mover.first_mode + header[mover.mode_at]]
    switch, place = shop.switches[mode.first_switch + number], mover.mode_at + 1 + number
    header[place] += 1
    if happens(shop, shop.phases[switch.first_phase + header[place] - 1].exit):
        header[mover.mode_at] = switch.to
        for other in range(mode.last_switch - mode.first_switch):
            header[mover.mode_at + 1 + other] = 0
