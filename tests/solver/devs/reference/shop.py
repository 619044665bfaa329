"""A shop's instants: what is due, what is chosen, and what the time between them does to the work and the meters."""

import math
from collections import Counter
from fractions import Fraction

from solver.netlist.primitives import Holds
from tests.solver.devs.reference.choosing import can_staff, deliberates, open_ways, options, pick_way
from tests.solver.devs.reference.moves import Floor
from tests.solver.devs.reference.things import Job, Part
from tests.solver.devs.reference.values import exact, read, time_of

GRID = Fraction(1, 10)  # Schedules, orders and conditions may change only at multiples of this.


class Shop(Floor):
    """The meters of each place, actor, pool and product go by the names of the engine's columns."""

    def __init__(self, netlist):
        super().__init__(netlist)
        self.pools = [Counter() for _ in netlist.pools]
        for place in self.places:
            for _ in range(int(place.store.initial) * (place.store.holds is not Holds.CARDS)):
                self.enter(place, Part((place.store.entering or [0])[0], 0, self.now, self.allowed(0)))
        self.levels = [place.level for place in self.places]
        for actor in self.actors:
            if actor.is_terminal and actor.mover.rate == math.inf:
                self.hold_out(actor)
            elif actor.is_terminal:
                self.play_orders(actor)
        self.set_speeds()

    def run(self):
        until = exact(self.netlist.settings.until)
        while True:
            self.instant()
            if self.now == until:
                return self
            self.pass_time(min(until - self.now, GRID - self.now % GRID, *self.spans()))

    def instant(self):
        self.fire()
        for _ in range(2_000):
            self.move_parts()
            self.set_speeds()
            if not (self.fire() or self.choose() or self.publish() or self.lose_patience() or self.lose_arrivals()):
                return
        raise RecursionError("a loop takes no time")

    # What is due.

    def fire(self):
        fired = False
        for actor in self.actors:
            for job in [job for job in actor.jobs if job.working and not job.phases[0][1] and actor.speed]:
                self.end_phase(job)
                fired = True
            if actor.gap == 0:
                self.arrive(actor)
                actor.gap, fired = 1, True
            if actor.clock == 0:
                actor.enter_mode(actor.mode.switches[0].to)
                fired = True
        while any(timer() for timer in (self.fail_or_recover, self.follow_tables, self.run_belts)):
            fired = True
        for actor in self.actors:
            if actor.is_terminal:
                self.play_orders(actor)
        return fired

    def fail_or_recover(self):
        for actor in self.actors:
            for unit in (*actor.machines, actor.whole):
                repaired = unit.repair and unit.repair.working and not unit.repair.phases[0][1]
                if repaired:
                    unit.repair, unit.clocks[unit.failure] = None, actor.new_clocks()[unit.failure]
                due = [number for number, left in enumerate(unit.clocks) if left <= 0 and not unit.repair]
                if due:
                    phases = [["repair", time_of(actor.failures[due[0]].repair)]]
                    unit.failure, unit.repair = due[0], Job(actor, unit, next(self.turns), phases=phases)
                    self.carry_on(unit.repair)
                if unit.job and unit.job.phases and due:
                    unit.job.working, unit.job.stays = False, None
                elif unit.job and unit.job.phases and repaired:
                    self.carry_on(unit.job)
                if repaired or due:
                    return True
        return False

    def follow_tables(self):
        before = [*self.duty, *(actor.staff for actor in self.actors)]
        for number, pool in enumerate(self.netlist.pools):
            self.duty[number] = read(pool.count, self.now, ())[0]
            while pool.pauses and self.at_work(number) > self.duty[number]:
                users = (job for job in self.all_jobs() if job.working and job.actor.crew(job.phase)[number])
                max(users, key=lambda job: job.served).working = False
        for actor in filter(lambda actor: actor.is_station, self.actors):
            actor.staff = read(actor.mover.staffing or actor.mover.k, self.now, ())[0]
            while actor.idle and len(actor.idle) + len(actor.jobs) > actor.staff:
                actor.idle.pop(0).off = True
            while len(actor.idle) + len(actor.jobs) < actor.staff:
                actor.idle.append(next(machine for machine in actor.machines if machine.off))
                actor.idle[-1].off, actor.idle[-1].idle_since = False, self.now
        return before != [*self.duty, *(actor.staff for actor in self.actors)]

    def run_belts(self):
        for actor in filter(lambda actor: actor.is_belt, self.actors):
            self.open_belt(actor)
            if actor.belt and not actor.at_exit and actor.belt[0].position == time_of(actor.belt[0].task.time):
                actor.at_exit = actor.belt[0]
                self.done.append(actor.at_exit)
                return True
        return False

    def play_orders(self, actor):
        for order in actor.mover.orders[actor.arrivals :]:
            if exact(order.time) <= self.now and actor.arrivals < actor.mover.limit:
                actor.arrivals += 1
                self.bring(actor, order.product, order.quantity, exact(order.due))

    def move_parts(self):
        while True:
            if roomy := [place for place in self.places if place.offers and place.level < place.store.capacity]:
                part = roomy[0].offered[0]
                self.accept(roomy[0], part)
                self.enter(roomy[0], part)
            elif unsent := self.done or self.arrived:
                part = unsent.pop(0)
                if deliberates(part):
                    self.undecided.append(part)
                else:
                    self.offer(part, part.way or pick_way(self, part))
            else:
                return

    def set_speeds(self):
        for actor in self.actors:
            could_work, mover = actor.can_work, actor.mover
            if actor.is_terminal:
                paced = mover.rate != math.inf and actor.arrivals < mover.limit
                actor.speed = read(mover.rate, self.now, self.levels)[0] if paced else 0
            elif actor.is_station:
                actor.control = read(mover.control, self.now, self.levels)[0]
                actor.speed = 0 if actor.whole.repair else actor.control * exact(actor.mode.speed)
            for job in actor.jobs if actor.can_work != could_work else ():
                if job.phases and actor.crew(job.phase) and job.stays is None:
                    job.working, job.asked = False, self.now

    # What is chosen, once nothing is due.

    def choose(self):
        if staying := [job for job in self.all_jobs() if job.stays is not None]:
            job = min(staying, key=lambda job: (job.stays, job.turn))
            job.stays = None
            if can_staff(self, job.actor, job.machine, job.phase):
                self.work(job)
        elif part := next((part for part in self.undecided if open_ways(self, part)), None):
            self.offer(part, pick_way(self, part))
            self.undecided.remove(part)
        elif able := [(*option, actor) for actor in self.actors for option in options(self, actor)]:
            _, action, actor = min(able, key=lambda option: option[0])
            if isinstance(action, Job):
                self.work(action)
            else:
                self.start(actor, action)
        else:
            return False
        return True

    def publish(self):
        before, self.levels = self.levels, [place.level for place in self.places]
        return before != self.levels

    def lose_patience(self):
        late = [(part.turn, place, part) for place in self.places for part in place.queue if part.gives_up <= self.now]
        if late:
            self.give_up(*min(late)[1:])
        return bool(late)

    def lose_arrivals(self):
        terminals = [actor for actor in self.actors if actor.is_terminal and actor.mover.rate != math.inf]
        losing = [actor for actor in terminals if not actor.mover.waits and self.outside(actor)]
        for actor in losing:
            actor.meters["LOST"] += self.outside(actor)
            self.undecided = [part for part in self.undecided if part.giver is not actor]
            for place in self.places:
                place.offers = [offer for offer in place.offers if offer is not actor]
            actor.orders = []
            actor.backlog.clear()
        return bool(losing)

    # The time between instants.

    def clocks(self):
        """Yield all that runs down, as its list or dictionary, its key there, and its rate."""
        for actor in self.actors:
            yield from ((job.phases[0], 1, actor.speed) for job in actor.jobs if job.working)
            if actor.is_terminal:
                yield vars(actor), "gap", actor.speed
            elif actor.clock < math.inf:
                yield vars(actor), "clock", actor.wear if actor.mode.switches[0].on_work else 1
            for unit in (*actor.machines, actor.whole):
                if unit.repair:
                    yield unit.repair.phases[0], 1, int(unit.repair.working)
                    continue
                busy = unit.job and unit.job.working and unit.job.phase != "setup" and actor.can_work
                for number in range(len(unit.clocks)):
                    wear = actor.wear if unit is actor.whole else int(bool(busy))
                    yield unit.clocks, number, {"time": 1, "work": wear, "parts": 0}[actor.failures[number].clock]

    def spans(self):
        yield from (holder[key] / Fraction(rate) for holder, key, rate in self.clocks() if rate)
        moments = [part.gives_up for place in self.places for part in place.queue]
        for actor in self.actors:
            for place, _ in actor.inputs if actor.batch else ():
                moments += [part.since + exact(actor.batch.wait) for part in place.within_reach]
            if actor.belt:
                travel = time_of(actor.belt[0].task.time)
                moments.append(self.now + travel - actor.belt[0].position)
                moments.append(self.now + travel / int(actor.mover.capacity) - actor.belt[-1].position)
        yield from (moment - self.now for moment in moments if moment > self.now)

    def pass_time(self, span):
        self.meter(span)
        for holder, key, rate in list(self.clocks()):
            holder[key] -= span * rate
        for actor in self.actors:
            if actor.belt and (actor.mover.accumulating or not actor.at_exit):
                farthest = travel = time_of(actor.belt[0].task.time)
                for part in actor.belt:
                    part.position = min(part.position + span, farthest)
                    farthest = part.position - travel / int(actor.mover.capacity)
        self.now += span

    def meter(self, span):
        for place in self.places:
            waiting = len(place.queue) + place.count * (place.store.holds is Holds.CARDS)
            levels = {"LEVEL_AREA": place.level, "WAITING_AREA": waiting, "EMPTY": place.level == 0}
            levels["FULL"] = place.level >= place.store.capacity
            place.meters.update({key: level * span for key, level in levels.items()})
        for actor in self.actors:
            actor.meters["HELD_AREA"] += span * len(actor.parts)
            if actor.is_terminal and actor.mover.rate != math.inf:
                actor.meters["BACKLOG_AREA"] += span * self.outside(actor)
            asking = [machine for machine in actor.idle if not machine.repair][: len(actor.asking)]
            for machine in actor.machines:
                actor.meters[_state(actor, machine, machine in asking)] += span / actor.mover.k
        for number, pool in enumerate(self.pools):
            at_work = self.at_work(number)
            pool.update(AT_WORK_AREA=span * at_work, ON_DUTY_AREA=span * max(at_work, self.duty[number]))
        for holder in (*(place.queue for place in self.places), *(actor.parts for actor in self.actors)):
            for part in holder:
                self.products[part.product]["IN_SYSTEM_AREA"] += span


def _state(actor, machine, asks):
    if machine.off or not actor.control:
        return "OFF"
    if machine.repair or not actor.speed:
        return "DOWN"
    if not machine.job:
        return "UNSTAFFED" if asks else "STARVED"
    if not machine.job.phases:
        return "BLOCKED"
    return "UNSTAFFED" if not machine.job.working else "SETUP" if machine.job.phase == "setup" else "BUSY"
