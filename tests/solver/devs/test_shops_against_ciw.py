"""Seeded random shops beside Ciw. Both get the same arrivals and fixed times, so they must agree to the last part."""

import random
from itertools import accumulate

import ciw
import pytest

from solver.run.driver import solve
from tests.building import block, diagram, netlist, wire

PRODUCTS = ("A", "B", "C")
STATIONS = 3
ARRIVALS = 60
NEVER = 1e9


class Shop:
    def __init__(self, seed, *, priorities=False, preempt=False, patience=False, lifo=False):
        draw = random.Random(seed)
        self.preempt, self.lifo = preempt, lifo
        self.k = [1 if preempt else draw.randint(1, 3) for _ in range(STATIONS)]
        self.gaps = {name: [draw.expovariate(0.25) for _ in range(ARRIVALS)] for name in PRODUCTS}
        self.times = {name: [draw.uniform(0.3, 1.9) * k for k in self.k] for name in PRODUCTS}
        self.routes = {name: [draw.randrange(STATIONS) for _ in range(draw.randint(1, 4))] for name in PRODUCTS}
        self.priority = dict(zip(PRODUCTS, draw.sample(range(3), 3) if priorities else (0, 0, 0), strict=True))
        self.patience = {name: draw.uniform(1, 5) for name in PRODUCTS} if patience else {}

    def drawing(self):
        orders = [{"time": time, "product": name} for name in PRODUCTS for time in accumulate(self.gaps[name])]
        blocks = [block("Orders", "source", orders=orders), block("Out", "ground")]
        queue = {"discipline": "lifo"} if self.lifo else {}
        queue |= {"patience": {"by_product": self.patience}} if self.patience else {}
        for place, k in enumerate(self.k):
            times = {"by_product": {name: self.times[name][place] for name in PRODUCTS}}
            blocks.append(block(f"Q{place}", "buffer", **queue))
            blocks.append(block(f"M{place}", "transistor", k=k, te=times, preempt=self.preempt))
        steps = {
            name: [*({"at": f"M{place}"} for place in route), {"at": "Out"}] for name, route in self.routes.items()
        }
        products = [{"name": name, "priority": self.priority[name], "route": steps[name]} for name in PRODUCTS]
        return diagram(blocks, [wire(f"Q{place}", f"M{place}") for place in range(STATIONS)], products=products)

    def by_ciw(self):
        """Return, for each product, the finished parts' times in the system, and how many gave up."""

        def arrivals(name):
            gaps = ciw.dists.Sequential([*self.gaps[name], NEVER])
            return [gaps if place == self.routes[name][0] else None for place in range(STATIONS)]

        def route(name):
            return ciw.routing.ProcessBased(lambda *_: [place + 1 for place in self.routes[name][1:]])

        impatient = {name: [ciw.dists.Deterministic(time)] * STATIONS for name, time in self.patience.items()}
        network = ciw.create_network(
            arrival_distributions={name: arrivals(name) for name in PRODUCTS},
            service_distributions={name: list(map(ciw.dists.Deterministic, self.times[name])) for name in PRODUCTS},
            number_of_servers=self.k,
            routing={name: route(name) for name in PRODUCTS},
            priority_classes=(self.priority, ["resume" if self.preempt else False] * STATIONS),
            service_disciplines=[ciw.disciplines.LIFO if self.lifo else ciw.disciplines.FIFO] * STATIONS,
            **{"reneging_time_distributions": impatient} if impatient else {},
        )
        simulation = ciw.Simulation(network)
        simulation.simulate_until_max_time(NEVER / 2)
        stays, gave_up = {name: [] for name in PRODUCTS}, dict.fromkeys(PRODUCTS, 0)
        for part in simulation.nodes[-1].all_individuals:
            first, last = part.data_records[0], part.data_records[-1]
            if last.record_type == "renege":
                gave_up[part.customer_class] += 1
            else:
                stays[part.customer_class].append(last.exit_date - first.arrival_date)
        return stays, gave_up


def without_immediate_repeats(shop):
    """A part that comes straight back meets a tie with the queue, which Ciw settles in its own way."""
    for name, route in shop.routes.items():
        shop.routes[name] = [place for place, before in zip(route, [None, *route], strict=False) if place != before]
    return shop


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "features",
    [(), ("priorities",), ("priorities", "preempt"), ("patience",), ("priorities", "patience"), ("lifo",)],
    ids=str,
)
def test_a_job_shop_agrees_with_ciw(features, seed):
    shop = without_immediate_repeats(Shop(seed, **dict.fromkeys(features, True)))
    stays, gave_up = shop.by_ciw()
    products = solve(netlist(shop.drawing(), "devs", until="empty")).products
    for name in PRODUCTS:
        assert len(stays[name]) + gave_up[name] == ARRIVALS
        assert (products[name]["total"], products[name]["gave_up"]) == (len(stays[name]), gave_up[name])
        assert products[name].get("time_in_system_mean", 0) * len(stays[name]) == pytest.approx(
            sum(stays[name]), rel=1e-9
        )
