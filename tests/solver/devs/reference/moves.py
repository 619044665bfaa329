"""How a shop's parts move: in and out of places, on to machines, and through their cycles."""

import math
from collections import Counter
from itertools import count

from solver.netlist.primitives import Holds
from tests.solver.devs.reference.choosing import next_part, wanted_by
from tests.solver.devs.reference.things import PLENTY, Actor, Job, Part, Place, copies
from tests.solver.devs.reference.values import by_weight, exact, time_of


class Floor:
    """``starts`` lists each part that a mover takes, and ``exits`` each good one that leaves."""

    def __init__(self, netlist):
        self.netlist, self.classes, self.now, self.turns = netlist, netlist.classes, exact(0), count(1)
        self.places = [Place(store, netlist.settings.seed) for store in netlist.stores]
        self.actors = [Actor(*mover, self.places, netlist.settings.seed) for mover in enumerate(netlist.movers)]
        self.duty = [0] * len(netlist.pools)
        self.products = [Counter() for _ in netlist.products]
        self.done, self.arrived, self.undecided, self.starts, self.exits = [], [], [], [], []

    def all_jobs(self):
        repairs = [unit.repair for actor in self.actors for unit in (*actor.machines, actor.whole) if unit.repair]
        return repairs + [job for actor in self.actors for job in actor.jobs]

    def at_work(self, pool):
        return sum(job.actor.crew(job.phase)[pool] for job in self.all_jobs() if job.working)

    def give_cards(self, links, parts=1):
        for store, amount in links:
            self.places[store].count += int(amount) * parts

    def allowed(self, product):
        return exact(self.netlist.products[product].due)

    # Terminals.

    def outside(self, source):
        unsent = [part for part in self.arrived + self.undecided if part.giver is source]
        return len(source.orders) + len(unsent) + sum(map(len, source.backlog.values()))

    def arrive(self, actor):
        mover, product = actor.mover, None if actor.inputs else 0
        if mover.sequence:
            product = mover.sequence[actor.arrivals % len(mover.sequence)]
        elif mover.mix:
            products = [product for product, weight in enumerate(mover.mix) if weight]
            product = by_weight(products, [mover.mix[product] for product in products], actor.streams["products"])
        actor.arrivals += 1
        self.bring(actor, product, int(time_of(mover.group)) if mover.group else 1)

    def bring(self, actor, product, quantity, due=math.inf):
        if actor.inputs:
            actor.since, actor.orders = actor.since if actor.orders else self.now, actor.orders + [product] * quantity
        else:
            self.arrived += copies(Part(product, product, due=due, giver=actor, task=actor.tasks[product]), quantity)

    def hold_out(self, actor):
        """An unlimited source holds out what its taker needs to start, or plenty if its parts are all alike."""
        mover, ways = actor.mover, [way for task in actor.mover.tasks for way in task.ways]
        alike = not (mover.mix or mover.sequence) if actor.inputs else len(ways) == 1 and ways[0].when is None
        ahead = PLENTY if alike and not mover.group and not mover.sequence else 1
        for taker in self.actors if len({way.store for way in ways}) == 1 else ():
            kinds = 1 if not taker.batch or taker.batch.mixes_families else len(self.products)
            size = (taker.batch.most - 1) * kinds + 1 if taker.batch else 1
            ahead = max(ahead, size * dict(taker.inputs).get(self.places[ways[0].store], 0))
        while self.outside(actor) < ahead and actor.arrivals < mover.limit:
            self.arrive(actor)
            if ahead == PLENTY and actor.meters["TOTAL"] and not actor.inputs:  # It has been there all along.
                part = self.arrived.pop()
                self.offer(part, ways[0])
                part.since = 0

    # Places.

    def offer(self, part, way):
        place, source = self.places[way.store], part.giver
        part.kind, part.way, part.since = way.part, way, self.now
        if source.is_terminal:
            place.offers += [] if source.backlog[place] else [source]
            source.backlog[place].append(part)
        else:
            place.offers.append(part)

    def accept(self, place, part):
        giver, part.way = part.giver, None
        if giver.is_terminal:
            giver.backlog[place].remove(part)
            place.offers.remove(giver)
            place.offers += [giver] if giver.backlog[place] else []
            part.entered, part.due = (
                self.now,
                self.now + self.allowed(part.product) if part.due == math.inf else part.due,
            )
            giver.meters["TOTAL"] += 1
            if giver.mover.rate == math.inf:
                self.hold_out(giver)
            return
        place.offers.remove(part)
        if giver.is_belt:
            giver.belt.remove(part)
            giver.at_exit = None
            self.count_done(giver)
            self.open_belt(giver)
        else:
            part.job.parts.remove(part)
            if getattr(giver.mover, "makes", 1) == 1:
                self.count_done(giver, part.job)
            self.close(part.job)

    def enter(self, place, part):
        if place.store.holds is Holds.EXITS:
            place.count += 1
            if place.store.scrap:
                self.products[part.product]["REJECTED"] += 1
            else:
                self.ship(part)
            return
        patience = place.store.patience[part.product] if place.store.patience else None
        part.since, part.turn = self.now, next(self.turns)
        part.gives_up = self.now + time_of(patience) if patience else math.inf
        place.queue.append(part)

    def ship(self, part):
        self.exits.append((self.now, part.product, part.entered))
        self.products[part.product].update(FINISHED=1, STAY_TIME=self.now - part.entered)
        if part.due < math.inf:
            self.products[part.product].update(
                WITH_DUE=1, ON_TIME=self.now <= part.due, TARDINESS=max(0, self.now - part.due)
            )

    def hand_out(self, place, actor, part):
        if part in place.queue:
            place.queue.remove(part)
            place.held += actor.is_station and place.store.holds is Holds.WIP
        else:
            self.accept(place, part)
            part.since, part.turn = self.now, next(self.turns)
        wait, target = self.now - part.since, place.store.target
        place.meters["WAIT_TIME"] += wait
        if part.share_left is None:
            place.meters.update(WAITS=1, WAITED=wait > 0, IN_TARGET=target is None or wait <= exact(target))
        place.luck, part.gives_up = next(place.order), math.inf

    def give_up(self, place, part):
        place.queue.remove(part)
        place.meters.update(GAVE_UP=1, WAITS=1, WAITED=self.now > part.since, WAIT_TIME=self.now - part.since)
        self.products[part.product]["ABANDONED"] += 1
        self.give_cards(place.store.cards_on_loss)
        way = place.store.gave_up[part.product] if place.store.gave_up else None
        if way and self.places[way.store].level < self.places[way.store].store.capacity:
            part.kind = way.part
            self.enter(self.places[way.store], part)

    # Takers.

    def start(self, actor, start):
        lead, machine, parts = actor.mover.lead, start.machine, [start.part]
        asked, actor.asking, actor.since = [*actor.asking, self.now][0], actor.asking[1:], self.now
        if actor.is_station and not start.victim:
            actor.idle.remove(machine)
            machine.job = True
        self.hand_out(actor.inputs[lead][0], actor, start.part)
        for number, (place, quantity) in enumerate(actor.inputs):
            for _ in range(0 if place.store.holds is Holds.CARDS else quantity - (number == lead)):
                other = next_part(self, actor, number, wanted_by(actor, number), machine)
                self.hand_out(place, actor, other)
                start.part.entered = min(start.part.entered, other.entered)
        while len(parts) < start.size:
            parts.append(next_part(self, actor, lead, start.candidates, machine))
            self.hand_out(actor.inputs[lead][0], actor, parts[-1])
        if start.part.share_left is None:
            for place, quantity in actor.inputs:
                place.count -= quantity * len(parts) * (place.store.holds is Holds.CARDS)
            self.give_cards(actor.mover.cards_on_start, len(parts))
        for part in parts:
            part.giver, part.task = actor, actor.tasks[part.kind]
            self.starts += [] if actor.is_terminal else [(actor.mover.name, self.now, part.product)]
        if actor.is_terminal:
            actor.orders.remove(None if None in actor.orders else start.part.product)
            self.count_done(actor)
            self.ship(start.part)
            if actor.mover.rate == math.inf:
                self.hold_out(actor)
        elif actor.is_belt:
            actor.belt.append(start.part)
            start.part.position, actor.open = 0, False
        else:
            self.begin(actor, start, parts, asked)

    def begin(self, actor, start, parts, asked):
        machine, task, family = start.machine, parts[0].task, self.classes[parts[0].kind].family
        if victim := start.victim:
            place, part = actor.inputs[actor.mover.lead][0], victim.parts[0]
            whole = dict(actor.phases(machine, part.task, None))["run"]
            part.share_left, part.since = victim.phases[0][1] / whole if whole else 0, self.now
            place.queue.append(part)
            place.held -= place.store.holds is Holds.WIP
            actor.jobs.remove(victim)
        phases = actor.phases(machine, task, family, parts[0].share_left)
        job = Job(actor, machine, next(self.turns), parts, phases, task, len(parts), asked=asked)
        for part in parts:
            part.job, part.share_left = job, None
        actor.jobs.append(job)
        if machine:
            machine.job, machine.family = job, family
        if not (machine and machine.repair):
            self.work(job)

    def work(self, job):
        job.working, job.served = True, next(self.turns)

    def carry_on(self, job):
        job.working, job.asked = False, self.now
        if not job.actor.crew(job.phase):
            self.work(job)

    def end_phase(self, job):
        actor, old = job.actor, job.actor.crew(job.phases.pop(0)[0])
        if job.phases:
            self.carry_on(job)
            new = actor.crew(job.phase)
            job.stays = bool(new - old) if old & new else None
            return
        job.working, unit = False, job.machine if actor.singly else actor.whole
        for number, kind in enumerate(actor.failures):
            unit.clocks[number] -= job.units * (kind.clock == "parts")
        taken, job.parts = job.parts, []
        for part in taken:
            job.parts += self.outcome(actor, job, part)
        self.done += job.parts
        self.close(job)

    def outcome(self, actor, job, part):
        task, chances = part.task, actor.streams["yield"]
        if task.good < 1 and next(chances) >= task.good:
            actor.meters["SCRAPPED"] += 1
            self.products[part.product]["REJECTED"] += 1
            self.count_done(actor, job)
            self.give_cards(actor.mover.cards_on_loss)
            return []
        if task.rework and next(chances) < task.rework.share:
            part.way = task.rework
            return [part]
        part.product = self.classes[task.ways[0].part].product if task.ways else part.product
        part.due = part.entered + self.allowed(part.product) if part.due == math.inf else part.due
        return copies(part, getattr(actor.mover, "makes", 1))

    def count_done(self, actor, job=None):
        actor.meters["TOTAL"] += 1
        self.give_cards(actor.mover.cards_on_finish)
        for place, quantity in actor.inputs:
            place.held -= quantity * (actor.is_station and place.store.holds is Holds.WIP)
        if job:
            job.units -= 1

    def close(self, job):
        """Free a machine if the last of its parts has gone."""
        actor, machine = job.actor, job.machine
        if job.parts:
            return
        while job.units:
            self.count_done(actor, job)
        actor.jobs.remove(job)
        if machine:
            machine.job, machine.idle_since = None, self.now
            machine.off = sum(not other.off for other in actor.machines) > actor.staff
            actor.idle += [] if machine.off else [machine]

    def open_belt(self, actor):
        pitch = time_of(actor.mover.tasks[0].time) / int(actor.mover.capacity) if actor.tasks else 0
        clear = len(actor.belt) < actor.mover.capacity and all(part.position >= pitch for part in actor.belt)
        if clear and not actor.open:
            actor.open, actor.since = True, self.now
