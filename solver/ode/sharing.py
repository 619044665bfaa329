"""Which pumps the empty and the full places cut.

An empty place gives no more than it gets, and a full one gets no more than it gives. What there is goes to
the pumps in proportion to their weights, and what one cannot use goes to the others. Pumps that are joined
by such places are a cluster, and the place that cuts a pump is its binder.
"""

import math

from solver.kernels.jit import inline, routine
from solver.ode import tolerances
from solver.ode.cuts import close_rings, order_cuts, spread
from solver.ode.meters import bound_scale
from solver.ode.records import GIVERS, MAX_TEARS, NONE, SHUT, TAKERS, Net, Record

_MAX_ATTEMPTS = 300


@inline
def is_empty(place: Record) -> bool:
    return place.floored and place.level <= tolerances.PINNED * bound_scale(place)


@inline
def is_full(place: Record) -> bool:
    return place.level >= place.capacity - tolerances.PINNED * bound_scale(place)


@routine
def find_binders(net: Net, cluster: Record) -> bool:
    """Given each pump's ``limit``, set its ``binder`` and ``flow``. Return False if no way was found.

    The places ration their pumps in turn, to and fro, until none has news. That is soon over unless cuts form
    a ring, where it may creep or swing. So a ring that shows is solved exactly, and rationing goes on from there.
    """
    pins = cluster.last_pin - cluster.first_pin
    for position in range(cluster.first_pin, cluster.last_pin):
        _release(net, net.places[net.pins[position]])
    turn, visits = 0, 6 * pins
    for attempt in range(_MAX_ATTEMPTS):
        quiet, settled = 0, pins == 0
        for _ in range(visits):
            position = cluster.first_pin + min(turn, 2 * pins - 1 - turn)
            quiet = 1 if _ration(net, net.places[net.pins[position]], attempt & 16 != 0) else quiet + 1
            turn = turn + 1 if turn + 1 < 2 * pins else 0
            settled = quiet >= pins and (turn == 0 or turn == pins)
            if settled:
                break
        _choose_binders(net, cluster)
        order_cuts(net, cluster)
        visits = 2 * pins + attempt % (3 * pins + 1)  # A swing is then caught at each of its stages in turn.
        if cluster.tears == 0 and settled:
            return True
        if 0 < cluster.tears <= MAX_TEARS:
            determinant = close_rings(net, cluster)
            if determinant > 0.0 or (determinant == 0.0 and not settled):
                _grant_flows(net, cluster)
                if settled:
                    return True
            elif settled:  # The ring has outlived its cause. Let it form again if it must.
                released = False
                for position in range(cluster.first_pin, cluster.last_cut):
                    released |= net.places[net.cuts[position]].torn
                    if released:
                        _release(net, net.places[net.cuts[position]])
    return False


@inline
def _grant_flows(net: Net, cluster: Record) -> None:
    """Grant exactly the flows that the present binders give."""
    for position in range(cluster.first_pump, cluster.last_pump):
        pump = net.pumps[net.patch_pumps[position]]
        pump.flow = pump.limit if pump.binder == NONE else 0.0
    spread(net, cluster)
    for position in range(cluster.first_pump, cluster.last_pump):
        pump = net.pumps[net.patch_pumps[position]]
        for tie in range(pump.first, pump.last):
            link = net.links[net.ties[tie]]
            if link.place == pump.binder:
                link.grant = pump.flow if pump.flow > 0.0 else 0.0


@routine
def _release(net: Net, place: Record) -> None:
    for index in range(place.first, place.last):
        link = net.links[index]
        link.weight = link.priority * net.pumps[net.pumps[link.pump].boss].weight
        link.grant = 0.0 if link.amount * place.outside > 0.0 else math.inf


@inline
def _ration(net: Net, place: Record, damped: bool) -> bool:
    """Set what a place grants its pumps, given what their other places do. Say whether that is news.

    If ``damped``, a grant rises only slowly, which keeps all the cuts of a swinging ring in force at once.
    """
    given = taken = 0.0
    for index in range(place.first, place.last):
        link = net.links[index]
        pump = net.pumps[link.pump]
        want = 0.0 if link.amount * place.outside > 0.0 else pump.limit
        for tie in range(pump.first, pump.last):
            if net.ties[tie] != index:
                want = min(want, net.links[net.ties[tie]].grant)
        link.want = want
        if link.amount > 0.0:
            given += link.amount * want
        elif link.amount < 0.0:
            taken -= link.amount * want
    side, tide = 0, math.inf
    if taken > given * (1.0 + tolerances.SHORTAGE) and is_empty(place):
        side = TAKERS
    elif given > taken * (1.0 + tolerances.SHORTAGE) and is_full(place):
        side = GIVERS
    if side != 0:
        tide = _tide(net, place, side, min(given, taken))
    news = False
    for index in range(place.first, place.last):
        link = net.links[index]
        if link.amount * place.outside <= 0.0:
            grant = link.weight * tide if link.amount * side > 0.0 else math.inf
            if damped:
                grant = min(grant, 1.05 * link.grant + 0.01 * min(given, taken) / abs(link.amount) + 1e-9)
            if link.want <= grant * (1.0 + 0.5 * tolerances.SHORTAGE):
                grant = math.inf  # A tie must not take a pump away from the place that really holds it back.
            rounding = 0.2 * tolerances.SHORTAGE * min(given, taken) / abs(link.amount) if link.amount else 0.0
            news |= grant != link.grant and abs(grant - link.grant) > rounding
            link.grant = grant
    return news


@inline
def _tide(net: Net, place: Record, side: int, available: float) -> float:
    """Return the flow for each unit of weight at which the pumps on one side use up what is available."""
    tide = 0.0
    while True:
        left, weights = available, 0.0
        for index in range(place.first, place.last):
            link = net.links[index]
            if link.amount * side > 0.0:
                if link.want <= link.weight * tide:
                    left -= abs(link.amount) * link.want
                else:
                    weights += abs(link.amount) * link.weight
        if weights == 0.0 or not left / weights > tide:
            return tide
        tide = left / weights


@inline
def _choose_binders(net: Net, cluster: Record) -> None:
    for position in range(cluster.first_pin, cluster.last_pin):
        place = net.places[net.pins[position]]
        place.side, place.span = 0, 0.0
    for position in range(cluster.first_pump, cluster.last_pump):
        pump = net.pumps[net.patch_pumps[position]]
        pump.flow, pump.binder = pump.limit, NONE
        tightest = NONE
        for tie in range(pump.first, pump.last):
            link = net.links[net.ties[tie]]
            if link.amount * net.places[link.place].outside > 0.0:
                pump.flow, pump.binder, tightest = 0.0, SHUT, NONE
            elif link.grant < pump.flow:
                pump.flow, tightest = link.grant, net.ties[tie]
        if tightest != NONE:
            link = net.links[tightest]
            place = net.places[link.place]
            pump.binder, pump.portion = link.place, link.weight
            if place.side == 0 or link.weight > net.links[place.lead].weight:
                place.lead = tightest
            place.side = GIVERS if link.amount > 0.0 else TAKERS
            place.span += link.amount * link.weight
