"""Which part goes next, which way it takes, and who is served first. Nothing here moves a part."""

import math
from collections import defaultdict
from typing import NamedTuple

from solver.netlist.primitives import Holds
from solver.netlist.tasks import Routing, Rule
from tests.solver.devs.reference.values import by_weight, exact, read, time_of


class Start(NamedTuple):
    part: object
    machine: object
    candidates: list
    size: int
    victim: object


def holds(shop, formula):
    return read(formula, shop.now, [place.level for place in shop.places])[0] != 0


def cards_for(actor):
    return min((place.count // n for place, n in actor.inputs if place.store.holds is Holds.CARDS), default=math.inf)


def wanted_by(actor, number):
    """The parts at one input that a taker could have."""
    material = sum(count for place, count in actor.inputs if place.store.holds is not Holds.CARDS)
    resumes = actor.is_station and not actor.batch and material == 1
    return [
        part
        for part in actor.inputs[number][0].within_reach
        if part.kind in actor.mover.accepts[number]
        and (resumes if part.share_left is not None else cards_for(actor) > 0)
        and (not actor.is_terminal or {None, part.product} & {*actor.orders})
    ]


def next_part(shop, actor, number, candidates, machine):
    place = actor.inputs[number][0]
    waiting = [part for part in place.queue if part in candidates]
    if not waiting:
        return next(part for part in place.offered if part in candidates)

    def scores(part):
        task, own = actor.tasks.get(part.kind) if number == actor.mover.lead else None, shop.classes[part.kind]
        known = {
            Rule.PRIORITY: own.priority,
            Rule.SPT: time_of(task.time) if task else 0,
            Rule.EDD: part.due,
            Rule.LEAST_SETUP: actor.setup(machine, task, own.family),
            Rule.LIFO: -part.turn,
            Rule.RANDOM: 0,
        }
        return [known[rule] for rule in place.store.discipline]

    tied = [part for part in waiting if scores(part) == min(map(scores, waiting))]
    if Rule.RANDOM not in place.store.discipline:
        return min(tied, key=lambda part: part.turn)
    return sorted(tied, key=lambda part: (part.share_left is not None, part.kind, part.turn))[
        int(place.luck * len(tied))
    ]


def _ready(shop, actor):
    """Return how many jobs a taker has parts for, and the parts that could lead the next, with their batch."""
    if not all(holds(shop, formula) for formula in actor.mover.starts_when):
        return 0, {}
    lead, cards, batch = actor.mover.lead, cards_for(actor), actor.batch
    parts = wanted_by(actor, lead)
    if not batch:
        resumed = sum(part.share_left is not None for part in parts)
        counts = [resumed + min(cards, (len(parts) - resumed) // actor.inputs[lead][1])]
        for number, (place, quantity) in enumerate(actor.inputs):
            if number != lead and place.store.holds is not Holds.CARDS:
                counts.append(len(wanted_by(actor, number)) // quantity)
        return min(counts), {part: [part] for part in parts}
    families, count, ready = defaultdict(list), 0, {}
    for part in parts:
        families[None if batch.mixes_families else shop.classes[part.kind].family].append(part)
    for family in families.values():
        usable = min(cards, len(family))
        if usable >= batch.least or min(part.since for part in family) + exact(batch.wait) <= shop.now:
            count += max(1, usable // batch.most + (usable % batch.most >= batch.least))
            ready |= dict.fromkeys(family, family)
    return count, ready


def _chooser(actor):
    return next((machine for machine in actor.idle if not machine.repair), actor.idle[0]) if actor.idle else None


def can_staff(shop, actor, machine, phase, leaving=None):
    crew, freed = actor.crew(phase), actor.crew(leaving)
    is_up = phase == "repair" or (actor.can_work and not (machine and machine.repair))
    return not crew or (
        is_up and all(shop.at_work(pool) - freed[pool] + n <= shop.duty[pool] for pool, n in crew.items())
    )


def _start(shop, actor, ready):
    def priority(part):
        return shop.classes[part.kind].priority

    machine, victim, candidates = _chooser(actor), None, list(ready)
    if not actor.places_free:
        running = [job for job in actor.jobs if job.working and job.phase == "run"]
        victim = max(running, key=lambda job: (priority(job.parts[0]), job.turn), default=None)
        urgency = min(map(priority, candidates))
        if not getattr(actor.mover, "preempt", False) or not victim or priority(victim.parts[0]) <= urgency:
            return None
        machine, candidates = victim.machine, [part for part in candidates if priority(part) == urgency]
    part = next_part(shop, actor, actor.mover.lead, candidates, machine)
    task, family = actor.tasks[part.kind], shop.classes[part.kind].family
    if not victim and actor.setup(machine, task, family):
        alike = (other for other in actor.idle if bool(other.repair) == bool(machine.repair))
        machine = next((other for other in alike if not actor.setup(other, task, family)), machine)
    size = min(actor.batch.most, cards_for(actor), len(ready[part])) if actor.batch else 1
    return Start(part, machine, ready[part], size, victim)


def _priority(actor, phase):
    return min((need.priority for need in actor.mover.needs if phase in need.phases), default=math.inf)


def options(shop, actor):
    """Yield all that an actor could do now, each after its place in the order of service."""
    for job in (*actor.jobs, *(unit.repair for unit in (*actor.machines, actor.whole) if unit.repair)):
        if job.phase and not job.working and actor.crew(job.phase) and can_staff(shop, actor, job.machine, job.phase):
            since = math.inf if job.phase == "unload" else -1
            yield (3, _priority(actor, job.phase), job.asked, since, actor.number, job.turn), job
    if not actor.inputs:
        return
    rivals = [other for other in shop.actors if {*dict(other.inputs)} & {*dict(actor.inputs)}]
    staffed = any(need.phases - {"repair"} for rival in rivals for need in rival.mover.needs)
    count, ready = _ready(shop, actor)
    if staffed:
        idle = sum(not machine.repair for machine in actor.idle) if actor.is_station else actor.places_free
        asking = min(count, idle) if actor.can_work else 0
        actor.asking = (actor.asking + [shop.now] * asking)[:asking]
    start = _start(shop, actor, ready) if count else None
    if not start:
        return
    task, family = actor.tasks[start.part.kind], shop.classes[start.part.kind].family
    since = shop.now if start.victim else _chooser(actor).idle_since if actor.is_station else actor.since
    phase = actor.phases(start.machine, task, family)[0][0]
    if staffed:
        if can_staff(shop, actor, start.machine, phase, "run" if start.victim else None):
            yield (3, _priority(actor, phase), [*actor.asking, shop.now][0], since, actor.number), start
    elif len(rivals) > 1:
        yield (2, since, actor.number), start
    else:
        transfer = getattr(actor.mover, "transfer", 0)
        instant = not actor.is_terminal and any(task.work + transfer == 0 for task in actor.mover.tasks)
        yield (0 if instant else 1, actor.number), start


def _can_take(shop, way):
    place = shop.places[way.store]
    room, own = place.store.capacity - place.level - len(place.offered), shop.classes[way.part]
    for actor in shop.actors if place.store.holds is not Holds.WIP else ():
        for number, (source, quantity) in enumerate(actor.inputs):
            if source is place and way.part in actor.mover.accepts[number] and actor.places_free:
                task, machine = actor.tasks.get(way.part) if number == actor.mover.lead else None, _chooser(actor)
                phase = actor.phases(machine, task, own.family)[0][0] if task else "run"
                if all(holds(shop, when) for when in actor.mover.starts_when) and can_staff(
                    shop, actor, machine, phase
                ):
                    free = (
                        sum(order in (None, own.product) for order in actor.orders)
                        if actor.orders
                        else actor.places_free
                    )
                    room += min(free * (actor.batch.most if actor.batch else 1), cards_for(actor)) * quantity
    return room > 0


def deliberates(part):
    ways = part.task.ways
    first_free = part.giver.mover.routing is Routing.FIRST_FREE and len(ways) > 1
    return not part.way and (first_free or not ways or any(way.when is not None for way in ways))


def open_ways(shop, part):
    ways = [way for way in part.task.ways if way.when is not None and holds(shop, way.when)]
    ways = ways or [way for way in part.task.ways if way.when is None]
    if part.giver.mover.routing is Routing.FIRST_FREE and deliberates(part):
        return [way for way in ways if _can_take(shop, way)][:1]
    return ways


def pick_way(shop, part):
    def length(way):
        place = shop.places[way.store]
        behind = sum(len(actor.parts) for actor in shop.actors if place in dict(actor.inputs))
        return place.level + (len(place.offered) + behind) * place.store.hidden

    actor, ways, every = part.giver, open_ways(shop, part), part.task.ways
    routing = actor.mover.routing
    if routing is Routing.ROUND_ROBIN:
        ends = tuple(way.store for way in every)
        way = next(way for way in every[actor.turns[ends] :] + every if way in ways)
        actor.turns[ends] = every.index(way) + 1
        return way
    if routing is Routing.SHORTEST_QUEUE:
        ways = [way for way in ways if length(way) == min(map(length, ways))]
    return by_weight(ways, [way.share if routing is Routing.SHARE else 1 for way in ways], actor.streams["routes"])
