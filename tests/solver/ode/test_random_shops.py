"""What must hold in any shop, on seeded random ones."""

import pytest

from solver.engine import meters as m
from solver.run.driver import Run
from tests.building import netlist
from tests.solver.ode.shops import random_shop


def check(seed):
    line = netlist(random_shop(seed), "ode", until=40)
    run = Run(line)
    run.advance(40)
    got, end = run.result(), run.engine.read()
    inside = end.stores[
        [s for s, store in enumerate(line.stores) if store.name not in ("Out", "Cards")], m.WAITING
    ].sum()
    products = end.products.sum(axis=0)
    gone = products[[m.FINISHED, m.ABANDONED, m.REJECTED]].sum()
    assert products[m.IN_SYSTEM] + gone == pytest.approx(got.blocks["Feed"]["total"], rel=1e-6, abs=1e-6)
    assert inside <= products[m.IN_SYSTEM] + 1e-6
    assert sum(each["wip"] for each in got.products.values()) == pytest.approx(got.system["wip"], rel=1e-6, abs=1e-6)
    for station in line.stations:
        shares = [got.blocks[station.name][key] for key in m.SHARES | m.SHOP_SHARES]
        assert sum(shares) == pytest.approx(1) and min(shares) > -1e-7
    for store, index in line.store_index.items():
        assert got.blocks[store].get("level", 0) <= line.stores[index].capacity + 1e-6
    assert got.blocks.get("Crew", {}).get("busy", 0) <= 1 + 1e-6
    return run


@pytest.mark.parametrize("seed", range(23, 48))
def test_no_part_and_no_time_is_lost(seed):
    check(seed)
