"""As a shop is scaled up, with more machines and more arrivals, whole parts close in on the fluid."""

import pytest

from tests.building import block, chain, exponential, wire
from tests.solver.ode.shops import OUT, by_product, route, run, shop


def job_shop(scale):
    """Routes, rework, a yield, a delay between steps, and shared operators, all below saturation."""
    times = [exponential(mean) for mean in (0.5, 1.5, 1)]
    back = {"at": "Lathe", "te": times[0], "rework": {"to": 2, "share": 0.2}}
    products = [
        route("Gear", ("Lathe", times[0]), ("Mill", times[1]), back, "Out", between="Cart"),
        route("Shaft", ("Mill", times[2]), ("Lathe", times[0]), "Out"),
    ]
    blocks = [block("Feed", "source", rate=2 * scale, arrivals="poisson", mix={"Gear": 1, "Shaft": 1}), OUT]
    blocks += [block("L", "buffer"), block("Lathe", "transistor", k=2 * scale, load=0.05), block("M", "buffer")]
    blocks += [
        block("Mill", "transistor", k=4 * scale, **{"yield": 0.9}),
        block("Cart", "delay", time=exponential(0.3)),
    ]
    blocks += [block("Crew", "operators", count=scale)]
    return shop(blocks, [wire("L", "Lathe"), wire("M", "Mill"), wire("Crew", "Lathe", **{"for": ["load"]})], products)


def call_centre(scale):
    """Pre-emption, patience and a staffing table, overloaded for half of each day."""
    feed = block("Feed", "source", rate=3 * scale, arrivals="poisson", mix={"Gear": 1, "Shaft": 2})
    staff = {"steps": [[0, 2 * scale], [5, 4 * scale]], "repeat": 10}
    agents = block(
        "M", "transistor", k=staff, preempt=True, te=by_product(Gear=exponential(0.5), Shaft=exponential(1.5))
    )
    blocks = [feed, block("Q", "buffer", patience=exponential(2)), agents, OUT]
    return shop(blocks, chain("Feed", "Q", "M", "Out"), [{"name": "Gear", "priority": 1}, {"name": "Shaft"}])


def gap(drawing, until):
    fluid, parts = (run(drawing, until + 20, 20, engine, noise=True).products for engine in ("ode", "devs"))
    return max(abs(parts[name][key] / fluid[name][key] - 1) for name in fluid for key in ("wip", "throughput"))


@pytest.mark.parametrize("drawing", [job_shop, call_centre])
def test_whole_parts_close_in_on_the_fluid(drawing):
    small, middling, large = gap(drawing(1), 2000), gap(drawing(10), 1000), gap(drawing(300), 200)
    assert small > 0.1 and small > middling > large and large < 0.02
