"""Which pumps the empty and the full places cut, and the flows that follow.

An empty place gives no more than it gets, and a full one gets no more than it gives. What there is goes to
the pumps in proportion to their weights, and what one cannot use goes to the others. Pumps that are joined
by such places are a cluster. Once each pump's binder is known, the flows are linear in the limits.
"""

import math

from solver.kernels.jit import inline, routine
from solver.ode import tolerances
from solver.ode.meters import bound_scale
from solver.ode.records import GIVERS, NONE, SHUT, TAKERS, Net, Record

_MAX_SWEEPS = 400


@inline
def is_empty(place: Record) -> bool:
    return place.floored and place.level <= tolerances.PINNED * bound_scale(place)


@inline
def is_full(place: Record) -> bool:
    return place.level >= place.capacity - tolerances.PINNED * bound_scale(place)


@routine
def find_binders(net: Net, cluster: Record) -> None:
    """Given each pump's ``limit``, set its ``binder`` and ``flow``, and list the cuts in their order of cause."""
    pins = cluster.last_pin - cluster.first_pin
    for position in range(cluster.first_pin, cluster.last_pin):
        _release(net, net.places[net.pins[position]])
    for attempt in range(3):
        settled = 0
        for visit in range(_MAX_SWEEPS * pins):  # To and fro, so that a cut runs along a chain either way.
            sweep, step = divmod(visit, pins)
            position = cluster.last_pin - 1 - step if sweep & 1 else cluster.first_pin + step
            if _ration(net, net.places[net.pins[position]]):
                settled = 0
            settled += 1
            if step == pins - 1 and settled >= pins:
                break
        _choose_binders(net, cluster)
        _order_cuts(net, cluster)
        if not cluster.cyclic or attempt == 2:
            return
        # A ring of cuts can keep itself going after its cause has gone. Let it form again if it must.
        for position in range(cluster.first_pin, cluster.last_pin):
            if net.places[net.pins[position]].pending > 0:
                _release(net, net.places[net.pins[position]])


@inline
def spread(net: Net, cluster: Record) -> None:
    """Given the ``flow`` of each pump that runs at its limit, and 0 for the others, set theirs."""
    for _ in range(20_000 if cluster.cyclic else 1):
        settled = True
        for position in range(cluster.first_pin, cluster.last_cut):
            index = net.cuts[position]
            place = net.places[index]
            rest = 0.0
            for link in range(place.first, place.last):
                pump = net.pumps[net.links[link].pump]
                if pump.binder != index:
                    rest += net.links[link].amount * pump.flow
            tide = -rest / place.span
            for link in range(place.first, place.last):
                pump = net.pumps[net.links[link].pump]
                if pump.binder == index:
                    flow = pump.portion * tide
                    if cluster.cyclic:  # Half way, as a ring may swing.
                        settled &= abs(flow - pump.flow) <= 1e-15 * abs(flow)
                        flow = 0.5 * (flow + pump.flow)
                    pump.flow = flow
        if settled:
            return


@inline
def _release(net: Net, place: Record) -> None:
    for index in range(place.first, place.last):
        link = net.links[index]
        link.weight = link.priority * net.pumps[net.pumps[link.pump].boss].weight
        link.grant = 0.0 if link.amount * place.outside > 0.0 else math.inf


@inline
def _ration(net: Net, place: Record) -> bool:
    """Set what a place grants its pumps, given what their other places do. Say whether that is news."""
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
            news |= max(grant, link.grant) > min(grant, link.grant) * (1.0 + 0.1 * tolerances.SHORTAGE)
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
        place.side, place.span, place.pending = 0, 0.0, 0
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


@inline
def _order_cuts(net: Net, cluster: Record) -> None:
    """List each place that cuts after those that cut its other pumps. A ring of them goes last."""
    listed = cluster.first_pin
    for position in range(cluster.first_pin, cluster.last_pin):
        index = net.pins[position]
        place = net.places[index]
        if place.side != 0:
            for link in range(place.first, place.last):
                binder = net.pumps[net.links[link].pump].binder
                place.pending += binder >= 0 and binder != index and net.links[link].amount != 0.0
            if place.pending == 0:
                net.cuts[listed] = index
                listed += 1
    done = cluster.first_pin
    while done < listed:
        index = net.cuts[done]
        done += 1
        for link in range(net.places[index].first, net.places[index].last):
            pump = net.pumps[net.links[link].pump]
            if pump.binder != index:
                continue
            for tie in range(pump.first, pump.last):
                onward = net.links[net.ties[tie]]
                place = net.places[onward.place]
                if onward.amount != 0.0 and place.side != 0 and onward.place != index:
                    place.pending -= 1
                    if place.pending == 0:
                        net.cuts[listed] = onward.place
                        listed += 1
    for position in range(cluster.first_pin, cluster.last_pin):
        if net.places[net.pins[position]].pending > 0:
            net.cuts[listed] = net.pins[position]
            listed += 1
    cluster.cyclic, cluster.last_cut = listed > done, listed
