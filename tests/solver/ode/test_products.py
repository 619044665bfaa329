"""Several currents, against closed forms and against scipy on the equations as the manual writes them."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from tests.building import block, chain, exponential, wire
from tests.solver.ode.shops import OUT, by_product, job_shop, run, shop


def close(value):
    return pytest.approx(value, rel=1e-6, abs=1e-8)


def integrate(slopes, size, until, start=None):
    start = np.zeros(size) if start is None else start
    return solve_ivp(lambda t, y: slopes(t, y), (0, until), start, method="DOP853", rtol=1e-12, atol=1e-12).y[:, -1]


def shared(wip, k):
    return wip * k / max(wip.sum(), k)


def lathe(rate=6, products="AB", queue=None, **machine):
    machine = {"k": 4, "te": by_product(A=0.5, B=2)} | machine
    feed = block("Feed", "source", rate=rate, mix={"A": 2, "B": 1})
    return shop(
        [feed, block("Q", "capacitor", **queue or {}), block("M", "transistor", **machine), OUT], None, products
    )


def test_below_saturation_each_step_holds_its_rate_times_its_time():
    got = run(job_shop(2), 200, 100)
    gear = 0.5 + 1.75 / 0.8
    assert [got.products["Gear"][key] for key in ("wip", "throughput", "time_in_system_mean")] == close([gear, 1, gear])
    assert (got.products["Shaft"]["wip"], got.blocks["Lathe"]["busy"]) == close((1.5, (1 + 0.25 / 0.8) / 2))
    assert (got.system["wip"], got.blocks["Mill"]["throughput"]) == close((gear + 1.5, 2.25))


def test_a_job_shop_through_a_rush_follows_its_equations():
    def slopes(t, y):
        rate = (4 + 4 * math.sin(t / 3)) / 2
        g1, g3, s2 = shared(y[[0, 2, 4]], 2) / [0.5, 0.25, 0.5]
        g2, s1 = shared(y[[1, 3]], 4) / [1.5, 1]
        return [rate - g1, g1 + 0.2 * g3 - g2, g2 - g3, rate - s1, s1 - s2, 0.8 * g3, s2]

    exact, got = integrate(slopes, 7, 25), run(job_shop("4 + 4 * sin(t / 3)"), 25)
    assert [got.products[name]["total"] for name in ("Gear", "Shaft")] == close(exact[5:])
    assert got.blocks["M"]["level"] == close(exact[1] + exact[3] - 4)


def test_an_overloaded_station_is_shared_in_proportion_to_wip():
    """In the end each WIP grows at a steady rate, and the shares of the machines are those of the growth."""
    growth = brentq(lambda total: 4 / (total + 8) + 2 / (total + 2) - 1, 0.1, 6)
    got = run(lathe(), 2e5, 1e5)
    assert (got.products["A"]["throughput"], got.blocks["M"]["busy"]) == close((4 * 8 / (growth + 8), 1))
    exact = integrate(lambda t, y: [4, 2] - shared(y, 4) / [0.5, 2], 2, 10)
    assert [run(lathe(), 10).products[name]["total"] for name in "AB"] == close([40, 20] - exact)


def test_priority_and_patience():
    def slopes(t, y):
        at_work = np.array([min(y[0], 4), min(y[1], max(4 - y[0], 0))])
        leaks = (y[:2] - at_work) / [3, 5]
        return [*(np.array([2, 1]) * (5 if t < 6 else 1) - at_work / [0.5, 2] - leaks), *leaks]

    ranked = [{"name": "A", "priority": 1}, {"name": "B", "priority": 2}]
    queue = {"patience": by_product(A=exponential(3), B=exponential(5))}
    got, exact = run(lathe({"steps": [[0, 15], [6, 3]]}, ranked, queue), 12), integrate(slopes, 4, 12)
    assert [got.products[name]["gave_up"] for name in "AB"] == close(exact[2:])
    assert (got.blocks["Q"]["level"], got.blocks["Q"]["gave_up"]) == close((exact[:2].sum(), exact[2:].sum()))
    steady = run(lathe(6, ranked, queue), 300, 200).products  # A takes two machines, and B has the other two.
    assert [steady[name][key] for name in "AB" for key in ("throughput", "wip")] == close([4, 2, 1, 2 + 5])


def test_a_full_store_and_cards_keep_the_mix():
    got = run(lathe(queue={"capacity": 10}), 300, 200)  # The mean time is 1.
    assert (got.products["A"]["throughput"], got.blocks["Feed"]["lost"]) == close((8 / 3, 200))
    assert (got.products["A"]["wip"], got.blocks["Q"]["p_full"]) == close((10 / 3, 1))
    blocks = [block("Feed", "source", rate="unlimited", mix={"A": 2, "B": 1}), block("Cards", "cards", count=3), OUT]
    blocks += [block("M", "transistor", k=4, te=by_product(A=0.5, B=2), **{"yield": 0.75})]
    blocks += [block("Pack", "transistor", k=9, te=1)]
    got = run(shop(blocks, [*chain("Feed", "M", "Pack", "Out"), *chain("Pack", "Cards", "M")], "AB"), 300, 200)
    assert (got.blocks["M"]["throughput"], got.products["B"]["scrapped"]) == close((3 / 1.75, 25 / 1.75))


def test_a_blocked_station_is_busy_by_the_utilisation_law():
    blocks = [block("Feed", "source", rate="unlimited", mix={"A": 2, "B": 1})]
    blocks += [block("M", "transistor", k=4, te=by_product(A=0.5, B=2)), block("Slow", "transistor", te=1), OUT]
    got = run(shop(blocks, None, "AB"), 300, 200)
    assert [got.blocks["M"][key] for key in ("throughput", "busy", "blocked")] == close([1, 0.25, 0.75])
    assert got.products["B"]["throughput"] == close(1 / 3)


def test_control_and_failures_stop_every_current():
    failures = {"mtbf": 3, "mttr": 1, "clock": "work"}
    got = run(lathe(queue={"capacity": 8, "initial": 8}, te=by_product(A=1, B=1), control=0.5, failures=failures), 40)
    assert [got.blocks["M"][key] for key in ("total", "down", "busy")] == close([60, 0.25, 0.75])
    assert run(lathe(3, control={"steps": [[0, 1], [5, 0]]}), 9).products["B"]["total"] == close(3 + 2 * math.exp(-2.5))


def test_makes_becomes_and_a_demand_for_each_product():
    saw = block("Saw", "transistor", te=by_product(Log=0.5), makes=4, becomes="Plank", **{"yield": 0.5})
    sales = block("Sales", "demand", rate=4, mix={"Plank": 3, "Log": 1}, when_empty="lose")
    got = run(
        shop([block("Feed", "source", rate=1), saw, block("Stock", "buffer"), sales], None, ["Log", "Plank"]), 90, 50
    )
    assert (got.products["Plank"]["throughput"], got.products["Log"]["scrapped"]) == close((2, 20))
    assert (got.blocks["Sales"]["lost"], got.blocks["Saw"]["scrapped"]) == close((80, 20))
    assert "time_in_system_mean" not in got.products["Plank"]


def test_a_flexible_machine_helps_a_dedicated_one():
    blocks = [block("Feed", "source", rate=3, mix={"A": 2, "B": 1}), block("Q", "buffer"), OUT]
    blocks += [block("Only", "transistor", te=1), block("Any", "transistor", te=1, k=3)]
    wires = [*chain("Feed", "Q", "Any", "Out"), wire("Q", "Only", products=["A"]), wire("Only", "Out")]
    got = run(shop(blocks, wires, "AB"), 90, 50)
    assert [got.blocks[name]["throughput"] for name in ("Only", "Any")] == close([0.5, 2.5])
    assert (got.products["A"]["wip"], got.blocks["Q"]["level"]) == close((2, 0))


def test_a_machine_of_no_time_sorts_the_products():
    blocks = [block("Feed", "source", rate=3, sequence=["A", "A", "B"]), block("Sort", "transistor", te=0), OUT]
    wires = [wire("Feed", "Sort"), wire("Sort", "Out", products=["A"]), wire("Sort", "Bin", products=["B"])]
    got = run(shop([*blocks, block("Bin", "ground", scrap=True)], wires, "AB"), 50)
    assert (got.products["A"]["total"], got.products["B"]["scrapped"]) == close((100, 50))


def test_set_ups_and_batches_take_their_mean_times():
    got = run(lathe(2, setup=0.9), 200, 100).blocks["M"]  # The family changes for 4 parts in 9.
    assert [got[key] for key in ("busy", "setup", "starved")] == close([0.5, 0.2, 0.3])
    assert run(lathe(30, te=1, batch={"max": 5}), 200, 100).blocks["M"]["throughput"] == close(20)
