"""The flows of a cluster, once it is known which place cuts which pump. They are linear in the limits.

A place's tide is the flow, for each unit of weight, of the pumps that it cuts. Tides are worked out from
cause to effect. Where causes form rings, a few places are torn out, and their tides solved for together.
"""

from solver.engine.meters import Floats
from solver.kernels.jit import inline, routine
from solver.ode.records import MAX_TEARS, Net, Record

_SINGULAR = 1e-13


@inline
def spread(net: Net, cluster: Record) -> None:
    """Given the ``flow`` of each pump that runs at its limit, and 0 for the others, set theirs."""
    _balance(net, cluster)
    if cluster.tears:
        _balance_tears(net, cluster)


@inline
def _balance(net: Net, cluster: Record) -> None:
    """Move the tide of each place that is not torn until the place gains nothing."""
    for position in range(cluster.first_pin, cluster.last_cut):
        index = net.cuts[position]
        if not net.places[index].torn:
            _raise_tide(net, index, _shortfall(net, index))


@routine
def _balance_tears(net: Net, cluster: Record) -> None:
    first = cluster.first_pin
    for tear in range(first, first + cluster.tears):
        net.places[net.tears[tear]].rise = _shortfall(net, net.tears[tear])
    for tear in range(first, first + cluster.tears):
        rise = 0.0
        for other in range(cluster.tears):
            rise += net.rings[tear, MAX_TEARS + other] * net.places[net.tears[first + other]].rise
        _raise_tide(net, net.tears[tear], rise)
    _balance(net, cluster)


@inline
def _shortfall(net: Net, index: int) -> float:
    """Return the rise in its tide that would balance a place, if no other flow changed."""
    place, surplus = net.places[index], 0.0
    for link in range(place.first, place.last):
        surplus += net.links[link].amount * net.pumps[net.links[link].pump].flow
    return -surplus / place.span


@inline
def _raise_tide(net: Net, index: int, rise: float) -> None:
    for link in range(net.places[index].first, net.places[index].last):
        pump = net.pumps[net.links[link].pump]
        if pump.binder == index:
            pump.flow += pump.portion * rise


@routine
def order_cuts(net: Net, cluster: Record) -> None:
    """List each place that cuts after those that cut its other pumps, tearing open any ring of them."""
    listed = done = cluster.first_pin
    cluster.last_cut, cluster.tears = cluster.first_pin, 0
    for position in range(cluster.first_pin, cluster.last_pin):
        index = net.pins[position]
        place = net.places[index]
        place.pending, place.torn = 0, False
        if place.side != 0:
            cluster.last_cut += 1
            for link in range(place.first, place.last):
                place.pending += _cause(net, link) >= 0
            if place.pending == 0:
                net.cuts[listed] = index
                listed += 1
    while done < cluster.last_cut:
        if done == listed:
            net.cuts[listed] = net.tears[cluster.first_pin + cluster.tears] = _tear(net, cluster)
            cluster.tears += 1
            listed += 1
        index = net.cuts[done]
        done += 1
        for link in range(net.places[index].first, net.places[index].last):
            pump = net.pumps[net.links[link].pump]
            for tie in range(pump.first, pump.last):
                onward = net.links[net.ties[tie]].place
                if net.places[onward].side != 0 and _cause(net, net.ties[tie]) == index:
                    net.places[onward].pending -= 1
                    if net.places[onward].pending == 0:
                        net.cuts[listed] = onward
                        listed += 1


@inline
def _cause(net: Net, index: int) -> int:
    """Return the other place that sets the flow on a link, or a number below 0."""
    link = net.links[index]
    binder = net.pumps[link.pump].binder
    return binder if link.amount != 0.0 and binder != link.place else -1


@routine
def _tear(net: Net, cluster: Record) -> int:
    """Choose a place on a ring. Going from cause to cause must end on one."""
    position = cluster.first_pin
    while net.places[net.pins[position]].pending <= 0:
        position += 1
    index = net.pins[position]
    for _ in range(cluster.first_pin, cluster.last_pin):
        place = net.places[index]
        for link in range(place.first, place.last):
            if _cause(net, link) >= 0 and net.places[_cause(net, link)].pending > 0:
                index = _cause(net, link)
    net.places[index].pending, net.places[index].torn = 0, True
    return index


@routine
def close_rings(net: Net, cluster: Record) -> float:
    """Work out how the torn places' tides act on each other, and keep the inverse for ``spread``.

    Return its determinant. That is below 0 if a ring brings back more than it is given, so that its balance
    is unstable. It is 0 if a ring brings back just as much, so that nothing fixes its flow.
    """
    first, size = cluster.first_pin, cluster.tears
    for column in range(size):
        for position in range(cluster.first_pump, cluster.last_pump):
            net.pumps[net.patch_pumps[position]].flow = 0.0
        _raise_tide(net, net.tears[first + column], 1.0)
        _balance(net, cluster)
        for row in range(size):
            net.rings[first + row, column] = -_shortfall(net, net.tears[first + row])
            net.rings[first + row, MAX_TEARS + column] = row == column
    return _invert(net.rings, first, size)


@inline
def _invert(rows: Floats, first: int, size: int) -> float:
    """Gauss-Jordan elimination. A pivot of 0 is taken as just above it, which sends a drifting ring to its end."""
    determinant, singular = 1.0, False
    for column in range(size):
        top = best = first + column
        for row in range(top, first + size):
            best = row if abs(rows[row, column]) > abs(rows[best, column]) else best
        if abs(rows[best, column]) <= _SINGULAR:
            best, singular, rows[top, column] = top, True, _SINGULAR if determinant > 0.0 else -_SINGULAR
        pivot = rows[best, column]
        determinant *= pivot if best == top else -pivot
        for cell in range(2 * MAX_TEARS):
            rows[best, cell], rows[top, cell] = rows[top, cell], rows[best, cell] / pivot
        for row in range(first, first + size):
            factor = rows[row, column] if row != top else 0.0
            for cell in range(2 * MAX_TEARS):
                rows[row, cell] -= factor * rows[top, cell]
    return 0.0 if singular else determinant
