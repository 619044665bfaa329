"""A station's idle machines, how many are staffed, and the set-up that a machine needs for a part.

Machines are only counted, unless their station ``remembers``: it has set-ups, or its machines fail singly.
"""

from solver.devs.kernel import activities as a
from solver.devs.kernel.log import log
from solver.devs.kernel.pool import append, consume, new_node, unlink
from solver.devs.kernel.shop.parts import wake
from solver.devs.kernel.shop.states import refresh
from solver.devs.kernel.shop.timers import STAFFING, set_timer
from solver.devs.kernel.shop.trees import first, insert, remove
from solver.devs.kernel.work_lists import update_mover
from solver.devs.network import REQUEST
from solver.devs.records import NONE, as_int
from solver.devs.shop.blocks import ShopMover
from solver.devs.shop.records import Machine, Shop, Task
from solver.kernels.jit import inline, routine
from solver.kernels.jumps import next_jump
from solver.kernels.records import Byte, Index
from solver.kernels.signals import value

FAMILY_BITS = 24  # A changeover's ``pair`` is the old family, shifted by these, and the new one.


@routine
def read_count(shop: Shop, at: Index, timer: Index, kind: float, number: Index) -> float:
    """Return a count of machines or operators as it is now, and set the timer for its next change."""
    sim, place = shop.sim, as_int(at)
    change = next_jump(shop.tape, place, sim.instant_end, sim.horizon, shop.levels)
    set_timer(shop, timer, complex(change, 0.0), kind, as_int(number))
    return value(shop.tape, place, sim.instant_end, shop.levels)


@routine
def follow_staffing(shop: Shop, station: ShopMover) -> None:
    update_mover(shop.sim, station)
    station.staff = read_count(shop, station.staffing, station.second_timer, STAFFING, station.number)
    match_staff(shop, station)


@routine
def match_staff(shop: Shop, station: ShopMover) -> None:
    """Add or take away idle machines. One too many that has a job goes when the job does."""
    parts, wanted = shop.parts, max(0.0, station.staff - station.occupied)
    wake(shop.sim, station)
    while station.requests > wanted:
        if station.remembers:
            machine = shop.machines[parts[parts[station.idle_machines].next].holder]
            take_idle(shop, station, machine.number)
            turn_off(shop, machine)
        else:
            take_idle(shop, station, NONE)
    while station.requests < wanted:
        if station.remembers:
            machine = shop.machines[parts[first(parts, station.off_machines)].holder]
            remove(parts, machine.node)
            machine.off = False
            _go_idle(shop, station, machine.number, 1.0)
        else:
            _go_idle(shop, station, NONE, wanted - station.requests)


@routine
def turn_off(shop: Shop, machine: Machine) -> None:
    machine.off, row = True, shop.parts[machine.node]
    row.key, row.since, row.turn = 0.0, 0.0, machine.place
    insert(shop.parts, shop.movers[machine.mover].off_machines, machine.node)
    refresh(shop, machine)


@routine
def vacate(shop: Shop, station: ShopMover, machine: Index) -> None:
    """A machine's job is gone: it goes idle, or off if there are too many."""
    station.occupied -= 1.0
    wanted = station.occupied + station.requests < station.staff
    if machine != NONE and not (wanted and shop.machines[machine].place < station.k):
        turn_off(shop, shop.machines[machine])
        match_staff(shop, station)
    elif wanted:
        _go_idle(shop, station, machine, 1.0)


@routine
def _go_idle(shop: Shop, station: ShopMover, machine: Index, count: float) -> None:
    sim, parts = shop.sim, shop.parts
    station.requests += count
    if machine != NONE:
        node = shop.machines[machine].node
        parts[node].value = sim.now.real
        append(parts, station.idle_machines, node)
        refresh(shop, shop.machines[machine])
    elif station.competes:
        add_stamps(shop, station.idle_machines, count)
    wake(sim, station)
    log(sim, station.port + REQUEST, count)


@routine
def add_stamps(shop: Shop, stamps: Index, count: float) -> None:
    """Add the present time to a list of times, so many times over."""
    parts, last = shop.parts, shop.parts[stamps].back
    if last != stamps and parts[last].value == shop.sim.now.real:
        parts[last].count += count
    else:
        append(parts, stamps, new_node(shop.sim, parts, shop.sim.now.real, count))


@routine
def take_idle(shop: Shop, station: ShopMover, machine: Index) -> None:
    """Take a machine off the idle ones. Of counted machines it is the longest idle."""
    station.requests -= 1.0
    if machine != NONE:
        unlink(shop.parts, shop.machines[machine].node)
    elif station.competes:
        consume(shop.sim, shop.parts, shop.parts[station.idle_machines].next, 1.0)


@inline
def chooser(shop: Shop, station: ShopMover) -> Machine:
    """Return the idle machine that chooses the next part: the longest idle of those that are up, if any is."""
    parts = shop.parts
    node = parts[station.idle_machines].next
    while station.up_and_idle > 0.0 and shop.machines[parts[node].holder].down:
        node = parts[node].next
    return shop.machines[parts[node].holder]


@inline
def machine_for(shop: Shop, station: ShopMover, choosing: Machine, task: Task) -> Index:
    """Return the idle machine that gets a part: the one that chose it, unless only another needs no set-up."""
    if setup_for(shop, station, choosing.family, task)[0] != NONE:
        node = shop.parts[station.idle_machines].next
        while node != station.idle_machines:
            machine = shop.machines[shop.parts[node].holder]
            if machine.down == choosing.down and setup_for(shop, station, machine.family, task)[0] == NONE:
                return machine.number
            node = shop.parts[node].next
    return choosing.number


@routine
def setup_for(shop: Shop, station: ShopMover, family: Index, task: Task) -> tuple[Index, float]:
    """Return the place and the mean of the set-up for a task after this family, which is ``NONE`` at first."""
    if not station.sets_up or task.number == 0:
        return NONE, 0.0
    pair = (as_int(family) << FAMILY_BITS) + as_int(task.family)
    low, high = as_int(station.changeovers), as_int(station.changeovers_end)
    while low < high:
        middle = (low + high) >> 1
        row = shop.changeovers[middle]
        if row.pair == pair:
            return row.time, row.time_mean
        low, high = (middle + 1, high) if row.pair < pair else (low, middle)
    if family == NONE or family == task.family:
        return NONE, 0.0
    return task.setup, task.setup_mean


@inline
def family_on(shop: Shop, machine: Index) -> Index:
    return NONE if machine == NONE else shop.machines[machine].family


@inline
def first_phase(task: Task, setup: Index) -> Byte:
    return a.SETUP if setup != NONE else a.LOAD if task.load != NONE else a.RUN
