"""The rules of a plain line, whose parts are all alike."""

import math
from collections import Counter
from fractions import Fraction
from itertools import accumulate

from solver.netlist.primitives import Holds, Station
from tests.solver.devs.reference.values import chances, exact, read


class Place:
    def __init__(self, store):
        self.store, self.waiting, self.held = store, int(store.initial), 0
        self.offers = []  # A station once for each blocked machine, and a source once for all its arrivals.
        self.figures = Counter()

    @property
    def level(self):
        return self.waiting + self.held

    @property
    def within_reach(self):
        offered = sum(1 if giver.is_station else giver.backlog[self] for giver in self.offers)
        return self.waiting + (0 if self.store.holds is Holds.WIP else offered)

    def let_in(self, now):
        giver = self.offers.pop(0)
        self.waiting += 1
        giver.figures["total"] += 1
        if giver.is_station:
            giver.blocked -= 1
            giver.idle.append(now)
            for place, quantity in giver.inputs:
                place.held -= quantity * (place.store.holds is Holds.WIP)
            for cards, count in giver.late_cards:
                cards.waiting += count
        else:
            giver.backlog[self] -= 1
            self.offers += [giver] if giver.backlog[self] else []


class Actor:
    def __init__(self, mover, places, seed):
        self.mover, self.is_station = mover, isinstance(mover, Station)
        self.inputs, self.early_cards, self.late_cards = (
            [(places[store], int(amount)) for store, amount in links]
            for links in (mover.inputs, mover.cards_on_start, mover.cards_on_finish)
        )
        self.outputs = [places[link.store] for link in mover.outputs]
        self.chances = chances(seed, mover, "routes")
        self.signal = mover.control if self.is_station else mover.rate
        self.idle = [0] * mover.k if self.is_station else []  # Since when.
        self.jobs = [] if self.is_station or self.signal == math.inf else [1]  # The work left on each.
        self.blocked, self.orders, self.since, self.backlog, self.figures = 0, 0, 0, Counter(), Counter()
        self.enter(0)
        if self.signal == math.inf and self.outputs:
            self.backlog[self.outputs[0]] = math.inf
            self.outputs[0].offers.append(self)
        elif self.signal == math.inf:
            self.orders = math.inf

    def enter(self, number):
        self.mode = self.mover.modes[number] if self.is_station else None
        self.clock = exact(self.mode.switches[0].after.mean) if self.mode and self.mode.switches else math.inf

    def wire(self):
        chance = next(self.chances) if len(self.outputs) > 1 else 0
        passed = sum(chance >= limit for limit in accumulate(link.amount for link in self.mover.outputs))
        return self.outputs[passed]

    def fire(self, now):
        while 0 in self.jobs and self.speed:
            self.jobs.remove(0)
            self.jobs += [] if self.is_station else [1]
            if self.is_station:
                self.blocked += 1
                self.wire().offers.append(self)
            elif self.inputs:
                self.since, self.orders = self.since if self.orders else now, self.orders + 1
            else:
                place = self.wire()
                place.offers += [] if self.backlog[place] else [self]
                self.backlog[place] += 1
        if self.clock == 0:
            self.enter(self.mode.switches[0].to)

    def can_take(self):
        return (self.idle or self.orders) and all(place.within_reach >= count for place, count in self.inputs)

    def take(self, now):
        for place, quantity in self.inputs:
            while place.waiting < quantity:
                place.let_in(now)
            place.waiting -= quantity
            place.held += quantity * (self.is_station and place.store.holds is Holds.WIP)
        for cards, count in self.early_cards + ([] if self.is_station else self.late_cards):
            cards.waiting += count
        if self.is_station:
            self.idle.pop(0)
            self.jobs.append(exact(self.mover.cycle))
        else:
            self.since, self.orders = now, self.orders - 1
            self.figures["total"] += 1

    def refuse(self):
        if not self.is_station and not self.mover.waits and self.signal != math.inf:
            self.figures["lost"] += self.orders + self.backlog.total()
            for place in +self.backlog:
                place.offers.remove(self)
            self.orders, self.backlog = 0, Counter()

    def set_pace(self, now, places):
        """Set the speeds, and return how long they hold or it is until something is done."""
        self.control, holds_for = (
            read(self.signal, now, [place.level for place in places]) if self.signal != math.inf else (0, math.inf)
        )
        self.speed = self.control * (exact(self.mode.speed) if self.mode else 1)
        self.clock_speed = 1
        if self.clock < math.inf and self.mode.switches[0].on_work:
            self.clock_speed = Fraction(len(self.jobs), self.mover.k) if self.control else 0
        waits = [left / self.speed for left in self.jobs if self.speed]
        return min(holds_for, *waits, self.clock / self.clock_speed if self.clock_speed else math.inf)

    def run(self, span):
        self.jobs = [left - span * self.speed for left in self.jobs]
        self.clock -= span * self.clock_speed
        if self.is_station and not self.speed:
            self.figures["down" if self.control else "off"] += span
        elif self.is_station:
            for key, count in (("busy", len(self.jobs)), ("blocked", self.blocked), ("starved", len(self.idle))):
                self.figures[key] += span * count / self.mover.k


def settle(places, actors, now):
    takers = Counter(place for actor in actors for place, _ in actor.inputs)

    def turn(actor):
        contested = any(takers[place] > 1 for place, _ in actor.inputs)
        return contested, actor.idle[0] if actor.is_station else actor.since

    while True:
        if roomy := [place for place in places if place.offers and place.level < place.store.capacity]:
            roomy[0].let_in(now)
        elif able := [actor for actor in actors if actor.inputs and actor.can_take()]:
            min(able, key=turn).take(now)
        else:
            return


def simulate(netlist):
    """Return each block's figures, under the engine's keys."""
    places = [Place(store) for store in netlist.stores]
    actors = [Actor(mover, places, netlist.settings.seed) for mover in netlist.movers]
    now, until = Fraction(0), exact(netlist.settings.until)
    while True:
        settle(places, actors, now)
        span = min(actor.set_pace(now, places) for actor in actors)
        if span:
            for actor in actors:
                actor.refuse()
            if now == until:
                break
        span = min(span, until - now)
        now += span
        for place in places:
            levels = {"mean_level": place.level, "mean_waiting": place.waiting, "p_empty": place.level == 0}
            levels["p_full"] = place.level >= place.store.capacity
            place.figures.update({key: level * span / until for key, level in levels.items()})
        for actor in actors:
            actor.run(span)
            actor.fire(now)
    found = {}
    for actor in actors:
        shares = {key: actor.figures[key] / until for key in ("busy", "starved", "blocked", "down", "off")}
        backlog = actor.orders + actor.backlog.total() if actor.signal != math.inf else 0
        others = shares if actor.is_station else {"lost": actor.figures["lost"], "backlog": backlog}
        found[actor.mover.name] = {"total": actor.figures["total"], **others}
    for place in places:
        own = {"total": place.level} if place.store.holds is Holds.EXITS else {"level": place.level, **place.figures}
        found |= {} if place.store.hidden else {place.store.name: own}
    return found
