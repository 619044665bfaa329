"""The ``when`` of a wire: whether it holds now, and a timer for when the time alone could change that."""

import math

import numpy as np

from solver.devs.kernel.shop.timers import CONDITION, set_timer
from solver.devs.records import as_int
from solver.devs.shop.blocks import ShopMover
from solver.devs.shop.records import Condition, Shop, ShopSimulator
from solver.kernels.jit import inline, routine
from solver.kernels.jumps import next_jump
from solver.kernels.signals import value


@routine
def holds(shop: Shop, condition: Condition) -> bool:
    moved = False
    for index in range(condition.reads, condition.reads_end):
        link = shop.links[index]
        level = shop.stores[link.store].level
        moved = moved or level != link.quantity
        link.quantity = shop.levels[link.store] = level
    time, formula = 0.0, as_int(condition.formula)
    if condition.uses_time:
        time = max(_written_time(shop.sim), condition.jumped_at)
        if not condition.timed or (moved and condition.jumps_move):
            condition.timed = True
            condition.jump_at = next_jump(shop.tape, formula, time, shop.sim.horizon, shop.levels)
            set_timer(shop, condition.timer, complex(condition.jump_at, 0.0), CONDITION, as_int(condition.number))
    return value(shop.tape, formula, time, shop.levels) != 0.0


@inline
def may_start(shop: Shop, mover: ShopMover) -> bool:
    """Say whether the conditions on all of a mover's wires in hold."""
    for index in range(mover.conditions, mover.conditions_end):  # noqa: SIM110
        if not holds(shop, shop.conditions[index]):
            return False
    return True


@inline
def _written_time(sim: ShopSimulator) -> float:
    """Return the time as a person would write it, so that at 0.1 + 0.2 the condition ``t <= 0.3`` holds."""
    time = sim.now.real
    if not 1e-9 < time < 1e13:
        return time
    scale = 10.0 ** (12.0 - np.floor(math.log10(time)))
    rounded = np.rint(time * scale) / scale
    return rounded if abs(rounded - time) <= sim.tolerance * time else time
