"""The simplex method, for the greatest rates of a region under max-min fairness. It runs inside the kernel.

Fair shares come from progressive filling. Movers that compete for a store are raised together, in proportion to
capacity; those that can go no faster are fixed, and the rest go on. Last, the sum of all rates is maximised. So
competitors share as fairly as they can without holding the line below what it could do.

Each row of the tableau gives a basic variable as column 0 less the other columns times the nonbasic variables.
Row 0 is the objective. With n movers, a variable's label is a mover's ``column`` for its rate, n more than that
for its surplus over its fair share, and 2n or more for a slack.
"""

import math

from solver.engine.meters import Floats
from solver.flow.records import EMPTY, FULL, INT_ZERO, NO_INFLOW, NO_OUTFLOW, REGION_TOO_LARGE, Indices, State
from solver.flow.tolerances import INSTANT_THRESHOLD, SAME_RATE
from solver.kernels.by_reference import by_reference
from solver.kernels.jit import inline, routine

_ZERO = 1e-12  # A coefficient below this, or a difference below this share of its terms, is rounding.
_FIXED = -1  # The label of a column that has left the program.
_NO_PRIORITY = 4  # For a mover that competes with none, or whose share can rise no further.


@routine
def greatest_rates(tables: State, movers: Indices, stores: Indices) -> None:
    """Set each mover's ``planned`` rate."""
    state, count = by_reference(tables), len(movers)
    if 2 * (count + len(stores)) >= len(state.basic) or 2 * count >= len(state.nonbasic):
        state.run[0].fault, state.run[0].faulty_item = REGION_TOO_LARGE, movers[0]
        return
    _set_priorities(state, movers, stores)
    rows, columns = _write_program(state, movers, stores), count + 1
    for priority in range(_NO_PRIORITY):
        while columns <= 2 * count and _raise_fair_shares(state, movers, priority, rows, columns):
            columns += 1
            _maximise(state.tableau, state.basic, state.nonbasic, rows, columns)
            _fix_optimum(state, movers, rows, columns)
    _set_total_objective(state, count, rows, columns)
    _maximise(state.tableau, state.basic, state.nonbasic, rows, columns)
    state.run[0].effort += rows * columns / 10
    for index in movers:
        state.movers[index].planned = 0.0
    for row in range(1, rows):
        if state.basic[row] < count:
            mover, rate = state.movers[movers[state.basic[row]]], max(state.tableau[row, 0], 0.0)
            mover.planned = mover.capacity if rate >= mover.capacity * (1.0 - _ZERO) else rate


@inline
def _set_priorities(state: State, movers: Indices, stores: Indices) -> None:
    """Competitors at a store that was seen to ration go first, and among them those that take no time."""
    for column in range(len(movers)):
        mover = state.movers[movers[column]]
        mover.column, mover.priority = column, _NO_PRIORITY
    for place in stores:
        store = state.stores[place]
        surplus = 0.0
        for index in range(store.first_link, store.end_link):
            link = state.links[index]
            surplus += link.amount * (link.request if link.gives else -link.request)
        for index in range(store.first_link, store.end_link):
            link = state.links[index]
            mover = state.movers[link.mover]
            side = store.end_link - store.first_giver if link.gives else store.first_giver - store.first_link
            if side > 1 and store.bound & (FULL if link.gives else EMPTY) and mover.capacity > 0.0:
                rationed = store.rations and link.gives == (surplus >= -SAME_RATE * link.request)
                priority = (0 if rationed else 2) + (0 if mover.capacity > INSTANT_THRESHOLD else 1)
                mover.priority = min(mover.priority, priority)


@inline
def _write_program(state: State, movers: Indices, stores: Indices) -> int:
    """Write the constraints, which all rates at 0 satisfy, and return the number of rows."""
    count, tableau = len(movers), state.tableau
    rows = _new_row(state, 0, _FIXED, count)
    for column in range(count):
        mover = state.movers[movers[column]]
        state.nonbasic[column + 1] = column
        rows = _new_row(state, rows, 2 * count + rows, count)
        tableau[rows - 1, 0], tableau[rows - 1, column + 1] = mover.capacity, 1.0
        for slot in range(mover.first_link, mover.end_link):
            link = state.links[state.mover_links[slot]]
            if state.stores[link.store].bound & (NO_INFLOW if link.gives else NO_OUTFLOW):
                tableau[rows - 1, 0] = 0.0
        if mover.priority != _NO_PRIORITY:
            rows = _new_row(state, rows, count + column, count)
            tableau[rows - 1, column + 1] = -1.0
    for place in stores:
        store = state.stores[place]
        for side in (EMPTY, FULL):
            if store.bound & side:
                rows = _new_row(state, rows, 2 * count + rows, count)
                for index in range(store.first_link, store.end_link):
                    link = state.links[index]
                    sign = 1.0 if link.gives == (side == FULL) else -1.0
                    tableau[rows - 1, state.movers[link.mover].column + 1] += sign * link.amount
    return rows


@inline
def _new_row(state: State, row: int, label: int, count: int) -> int:
    """Start a row of zeros with this basic variable, and return the new number of rows."""
    state.basic[row] = label
    for column in range(count + 1):
        state.tableau[row, column] = 0.0
    return row + 1


@inline
def _raise_fair_shares(state: State, movers: Indices, priority: int, rows: int, new: int) -> bool:
    """Make the objective a new variable that raises the fair shares of one priority. Say if any mover has it."""
    count, tableau = len(movers), state.tableau
    largest = 0.0
    for index in movers:
        if state.movers[index].priority == priority:
            largest = max(largest, state.movers[index].capacity)
    if largest == 0.0:
        return False
    for row in range(rows):
        tableau[row, new] = _weight(state, movers, state.basic[row] - count, priority) / largest
    for column in range(1, new):
        tableau[0, column] = 0.0
        weight = _weight(state, movers, state.nonbasic[column] - count, priority) / largest
        if weight > 0.0:
            for row in range(1, rows):
                tableau[row, new] += weight * tableau[row, column]
    tableau[0, new], state.nonbasic[new] = -1.0, 2 * count + rows + new
    return True


@inline
def _weight(state: State, movers: Indices, column: int, priority: int) -> float:
    """Return the weight with which a variable's fair share rises at this priority: its mover's capacity, or 0."""
    rising = 0 <= column < len(movers) and state.movers[movers[column]].priority == priority
    return state.movers[movers[column]].capacity if rising else 0.0


@inline
def _fix_optimum(state: State, movers: Indices, rows: int, columns: int) -> None:
    """Keep at 0 every variable that would lower the optimum just found. A competitor so held rises no further."""
    for column in range(1, columns):
        if state.tableau[0, column] > _ZERO:
            if 0 <= state.nonbasic[column] - len(movers) < len(movers):
                state.movers[movers[state.nonbasic[column] - len(movers)]].priority = _NO_PRIORITY
            state.nonbasic[column] = _FIXED
            for row in range(rows):
                state.tableau[row, column] = 0.0


@inline
def _set_total_objective(state: State, count: int, rows: int, columns: int) -> None:
    """Make the objective the sum of all rates."""
    for column in range(1, columns):
        state.tableau[0, column] = -1.0 if 0 <= state.nonbasic[column] < count else 0.0
    for row in range(1, rows):
        if state.basic[row] < count:
            for column in range(1, columns):
                state.tableau[0, column] += state.tableau[row, column]


@routine
def _maximise(tableau: Floats, basic: Indices, nonbasic: Indices, rows: int, columns: int) -> None:
    """Pivot by Bland's rule, which cannot cycle though nearly every vertex here is degenerate."""
    for _ in range(100 * rows):
        entering = leaving = INT_ZERO
        for column in range(1, columns):
            if tableau[0, column] < -_ZERO and (not entering or nonbasic[column] < nonbasic[entering]):
                entering = column
        if not entering:
            return
        least = math.inf
        for row in range(1, rows):
            if tableau[row, entering] > _ZERO:
                ratio = max(tableau[row, 0], 0.0) / tableau[row, entering]
                if ratio < least or (ratio == least and basic[row] < basic[leaving]):
                    least, leaving = ratio, row
        if not leaving:
            return
        _pivot(tableau, rows, columns, leaving, entering)
        basic[leaving], nonbasic[entering] = nonbasic[entering], basic[leaving]


@inline
def _pivot(tableau: Floats, rows: int, columns: int, leaving: int, entering: int) -> None:
    """Exchange a basic and a nonbasic variable. Go by columns, as the pivot's row is mostly zeros."""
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
