"""The greatest rates of a region, by a small simplex method that runs inside the kernel.

Rivals for one store are raised together, in proportion to capacity. Those that can go no faster are fixed, and
the rest go on. Then every other mover takes what it can. So rivals share as fairly as they can without holding
the line below what it could do.

Each row of the tableau gives a basic variable as column 0 less the other columns times the free variables. Row 0
is the objective. A variable's label is its mover's ``column`` for a rate, that plus the number of movers for
its lead over its fair share, and anything higher for a slack.
"""

import math

from solver.engine.meters import Floats
from solver.flow.network import (
    BURST,
    DRY,
    EMPTY,
    FULL,
    NONE_YET,
    OVER,
    SAME_RATE,
    TANGLED,
    Indices,
    Network,
    Records,
    Workspace,
)
from solver.kernels.jit import inline, routine

_ZERO = 1e-12  # A coefficient below this, or a difference below this share of its terms, is rounding.
_FIXED = -1  # The label of a column that has left the program.
_NO_TURN = 4


@routine
def greatest_rates(net: Network, work: Workspace, movers: Indices, stores: Indices) -> None:
    """Set each mover's ``planned`` rate."""
    count = len(movers)
    if 2 * (count + len(stores)) >= len(work.basic) or 2 * count >= len(work.free):
        net.run[0].fault, net.run[0].culprit = TANGLED, movers[0]
        return
    _give_turns(net, movers, stores)
    rows, columns = _write_program(net, work, movers, stores), count + 1
    for turn in range(_NO_TURN):
        while columns <= 2 * count and _raise_rivals(net.movers, work, movers, turn, rows, columns):
            columns += 1
            _maximise(work, rows, columns)
            _fix_losses(net.movers, work, movers, rows, columns)
    _aim_at_sum(work, count, rows, columns)
    _maximise(work, rows, columns)
    net.run[0].effort += rows * columns / 10
    for index in movers:
        net.movers[index].planned = 0.0
    for row in range(1, rows):
        if work.basic[row] < count:
            mover, rate = net.movers[movers[work.basic[row]]], max(work.tableau[row, 0], 0.0)
            mover.planned = mover.capacity if rate >= mover.capacity * (1.0 - _ZERO) else rate


@inline
def _give_turns(net: Network, movers: Indices, stores: Indices) -> None:
    """Rivals at a store that was seen to ration go first, and among them those that take no time."""
    for column in range(len(movers)):
        net.movers[movers[column]].column, net.movers[movers[column]].turn = column, _NO_TURN
    for place in stores:
        store = net.stores[place]
        surplus = 0.0
        for index in range(store.first, store.last):
            link = net.links[index]
            surplus += link.amount * (link.want if link.gives else -link.want)
        for index in range(store.first, store.last):
            link = net.links[index]
            mover = net.movers[link.mover]
            side = store.last - store.middle if link.gives else store.middle - store.first
            if side > 1 and store.bound & (FULL if link.gives else EMPTY) and mover.capacity > 0.0:
                rationed = store.rations and link.gives == (surplus >= -SAME_RATE * link.want)
                mover.turn = min(mover.turn, (0 if rationed else 2) + (0 if mover.capacity > BURST else 1))


@inline
def _write_program(net: Network, work: Workspace, movers: Indices, stores: Indices) -> int:
    """Write the constraints, which all rates at 0 satisfy, and return the number of rows."""
    count, tableau = len(movers), work.tableau
    rows = _new_row(work, 0, _FIXED, count)
    for column in range(count):
        mover = net.movers[movers[column]]
        work.free[column + 1] = column
        rows = _new_row(work, rows, 2 * count + rows, count)
        tableau[rows - 1, 0], tableau[rows - 1, column + 1] = mover.capacity, 1.0
        for tie in range(mover.first, mover.last):
            link = net.links[net.ties[tie]]
            if net.stores[link.store].bound & (OVER if link.gives else DRY):
                tableau[rows - 1, 0] = 0.0
        if mover.turn != _NO_TURN:
            rows = _new_row(work, rows, count + column, count)
            tableau[rows - 1, column + 1] = -1.0
    for place in stores:
        store = net.stores[place]
        for side in (EMPTY, FULL):
            if store.bound & side:
                rows = _new_row(work, rows, 2 * count + rows, count)
                for index in range(store.first, store.last):
                    link = net.links[index]
                    sign = 1.0 if link.gives == (side == FULL) else -1.0
                    tableau[rows - 1, net.movers[link.mover].column + 1] += sign * link.amount
    return rows


@inline
def _new_row(work: Workspace, row: int, label: int, count: int) -> int:
    work.basic[row] = label
    for column in range(count + 1):
        work.tableau[row, column] = 0.0
    return row + 1


@inline
def _raise_rivals(records: Records, work: Workspace, movers: Indices, turn: int, rows: int, new: int) -> bool:
    """Add a variable that raises the fair shares of the rivals whose turn it is, and aim at it, if there are any."""
    count, tableau = len(movers), work.tableau
    largest = 0.0
    for index in movers:
        if records[index].turn == turn:
            largest = max(largest, records[index].capacity)
    if largest == 0.0:
        return False
    for row in range(rows):
        tableau[row, new] = _weight(records, movers, work.basic[row] - count, turn) / largest
    for column in range(1, new):
        tableau[0, column] = 0.0
        weight = _weight(records, movers, work.free[column] - count, turn) / largest
        if weight > 0.0:
            for row in range(1, rows):
                tableau[row, new] += weight * tableau[row, column]
    tableau[0, new], work.free[new] = -1.0, 2 * count + rows + new
    return True


@inline
def _weight(records: Records, movers: Indices, column: int, turn: int) -> float:
    rising = 0 <= column < len(movers) and records[movers[column]].turn == turn
    return records[movers[column]].capacity if rising else 0.0


@inline
def _fix_losses(records: Records, work: Workspace, movers: Indices, rows: int, columns: int) -> None:
    """Keep at 0 every variable that would lower the optimum just found. A rival so held rises no further."""
    for column in range(1, columns):
        if work.tableau[0, column] > _ZERO:
            if 0 <= work.free[column] - len(movers) < len(movers):
                records[movers[work.free[column] - len(movers)]].turn = _NO_TURN
            work.free[column] = _FIXED
            for row in range(rows):
                work.tableau[row, column] = 0.0


@inline
def _aim_at_sum(work: Workspace, count: int, rows: int, columns: int) -> None:
    for column in range(1, columns):
        work.tableau[0, column] = -1.0 if 0 <= work.free[column] < count else 0.0
    for row in range(1, rows):
        if work.basic[row] < count:
            for column in range(1, columns):
                work.tableau[0, column] += work.tableau[row, column]


@routine
def _maximise(work: Workspace, rows: int, columns: int) -> None:
    """Pivot by Bland's rule, which cannot go round in circles though nearly every corner here is degenerate."""
    tableau = work.tableau
    for _ in range(100 * rows):
        entering = leaving = NONE_YET
        for column in range(1, columns):
            if tableau[0, column] < -_ZERO and (not entering or work.free[column] < work.free[entering]):
                entering = column
        if not entering:
            return
        least = math.inf
        for row in range(1, rows):
            if tableau[row, entering] > _ZERO:
                ratio = max(tableau[row, 0], 0.0) / tableau[row, entering]
                if ratio < least or (ratio == least and work.basic[row] < work.basic[leaving]):
                    least, leaving = ratio, row
        if not leaving:
            return
        _pivot(tableau, rows, columns, leaving, entering)
        work.basic[leaving], work.free[entering] = work.free[entering], work.basic[leaving]


@inline
def _pivot(tableau: Floats, rows: int, columns: int, leaving: int, entering: int) -> None:
    """Go by columns, as the pivot's row is mostly zeros."""
    pivot = tableau[leaving, entering]
    for column in range(columns):
        lead = tableau[leaving, column] / pivot
        if lead != 0.0 and column != entering:
            for row in range(rows):
                old = tableau[row, column]
                new = old - tableau[row, entering] * lead
                tableau[row, column] = new if abs(new) > _ZERO * abs(old) else 0.0
            tableau[leaving, column] = lead
    for row in range(rows):
        tableau[row, entering] /= -pivot
    tableau[leaving, entering] = 1.0 / pivot
