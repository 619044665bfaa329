"""Seeded random shops beside the plain simulator in exact fractions, part for part."""

from collections import defaultdict

import pytest

from solver.diagram.problems import InputError
from solver.engine import meters as m
from solver.run.driver import Run
from tests.solver.devs.random_shops import random_shop
from tests.solver.devs.reference.shop import Shop

COLUMNS = {
    "stores": "LEVEL_AREA WAITING_AREA EMPTY FULL GAVE_UP WAITS WAIT_TIME WAITED IN_TARGET",
    "movers": "TOTAL LOST BUSY STARVED BLOCKED DOWN OFF SETUP UNSTAFFED SCRAPPED HELD_AREA BACKLOG_AREA",
    "pools": "AT_WORK_AREA ON_DUTY_AREA",
    "products": "FINISHED IN_SYSTEM_AREA ABANDONED REJECTED STAY_TIME WITH_DUE ON_TIME TARDINESS",
}


def by_mover(starts):
    found = defaultdict(list)
    for mover, time, product in starts:
        found[mover].append((round(float(time), 8), product))
    return found


def check_against_reference(shop):
    """Return how many parts were compared."""
    run = Run(shop, samples=1)
    try:
        run.advance(shop.settings.until)
    except InputError:
        with pytest.raises(RecursionError, match="a loop takes no time"):
            Shop(shop).run()
        return 0
    expected = Shop(shop).run()
    reading, log = run.engine.read(), run.engine.detail().events
    names = [product.name for product in shop.products]
    rows = map(log.row, range(len(log)))
    starts = [(mover, time, names.index(value)) for time, mover, port, value in rows if port == "starts"]
    assert by_mover(starts) == by_mover(expected.starts)
    meters = {
        "stores": [place.meters for place in expected.places],
        "movers": [actor.meters for actor in expected.actors],
        "pools": expected.pools,
        "products": expected.products,
    }
    for table, columns in COLUMNS.items():
        for block, ours, theirs in zip(getattr(shop, table), getattr(reading, table), meters[table], strict=True):
            for column in columns.split():
                assert ours[getattr(m, column)] == pytest.approx(float(theirs[column]), abs=1e-8), (block.name, column)
    if expected.exits:
        stays = sorted(float(time - entered) for time, _, entered in expected.exits)
        assert run.result().system["time_in_system_p50"] == pytest.approx(
            stays[(len(stays) - 1) // 2], rel=0.01, abs=1e-9
        )
        assert run.result().system["makespan"] == pytest.approx(float(expected.exits[-1][0]))
    return len(starts)


@pytest.mark.parametrize("first", range(0, 45, 15))
def test_random_shops_follow_the_plain_rules(first):
    assert sum(check_against_reference(random_shop(seed)) for seed in range(first, first + 15)) > 150
