"""What holds in every shop, and what must not change a run: slices, readings, watching and larger tables."""

import random
from dataclasses import replace

import numpy as np
import pytest

from palette.values.distributions import Duration
from solver.devs import engine
from solver.devs.engine import DevsEngine
from solver.devs.report.timeline import Activity
from solver.devs.shop import build
from solver.diagram.problems import InputError
from solver.engine import meters as m
from solver.engine.progress import Progress
from solver.netlist.primitives import Holds
from tests.benchmarks.devs import JOB_SHOP, job_shop, long_queue, nodes_used, series
from tests.building import netlist
from tests.shops import shop as shop_of_everything
from tests.solver.devs.random_lines import random_line
from tests.solver.devs.random_shops import random_shop

UNTIL = 60
SHARES = [*m.SHARES.values(), *m.SHOP_SHARES.values()]


def with_random_times(shop):
    """Ties are then rare, so that most events can take the short way."""

    def loosened(mover):
        times = (
            Duration("exponential", t.time.mean, 1.0, (1.0, t.time.mean)) if t.time.mean else t.time
            for t in mover.tasks
        )
        return replace(
            mover, tasks=tuple(replace(task, time=time) for task, time in zip(mover.tasks, times, strict=True))
        )

    return replace(shop, stations=tuple(map(loosened, shop.stations)))


def ran(shop, watched=False, stops=()):
    run = DevsEngine(shop, 0, Progress())
    if watched:
        run.watch()
    for stop in (*stops, shop.settings.until):
        while run.time < stop:
            run.advance(stop)
        run.read(), run.findings()
    return run


def drawn(make, seeds):
    """The netlists from these seeds that run. Some have an endless supply, or a loop that takes no time."""
    for seed in seeds:
        try:
            shop = make(seed)
            ran(shop)
        except InputError:
            continue
        yield shop


@pytest.fixture(scope="module")
def shops():
    fixed = list(drawn(lambda seed: random_shop(seed, UNTIL), range(100, 130)))
    loose = list(drawn(lambda seed: with_random_times(random_shop(seed, UNTIL)), range(130, 190)))
    assert len(fixed) + len(loose) > 80
    return [*fixed, *loose, job_shop(JOB_SHOP, 300), job_shop(JOB_SHOP, 300, operators=3)]


def outcome(run):
    reading = run.read()
    times = {subject: (found.bins.tolist(), found.sums.tolist()) for subject, found in run.histograms().items()}
    return (
        [getattr(reading, table).tolist() for table in ("stores", "movers", "pools", "products")],
        times,
        run.summary(),
    )


def test_slices_readings_and_watching_change_no_digit(shops):
    lines = drawn(lambda seed: with_random_times(netlist(random_line(seed), "devs", until=UNTIL)), range(60))
    for shop in (*shops, *lines, series(4, 500), series(4, 500, capacity=1), netlist(shop_of_everything(), "devs")):
        stops = sorted(random.Random(1).randint(1, 10 * UNTIL) / 10 for _ in range(8))
        assert outcome(ran(shop)) == outcome(ran(shop, stops=stops)) == outcome(ran(shop, watched=True))


def test_larger_tables_change_no_digit(monkeypatch):
    queue = long_queue("edd", 200)
    small = ran(queue)
    monkeypatch.setattr(build, "_FIRST_SPARE_NODES", 200_000)
    assert small._tables.sim.spare < 100_000 < small.read().stores[:, m.WAITING].sum() + 200
    assert outcome(small) == outcome(ran(queue))


def test_parts_are_conserved_and_shares_add_up(shops):
    for shop in shops:
        run = ran(shop, watched=True)
        reading, stations = run.read(), len(shop.stations)
        assert reading.movers[:stations, SHARES].sum(1) == pytest.approx(shop.settings.until)
        queues = [number for number, store in enumerate(shop.stores) if store.holds in (Holds.WAITING, Holds.WIP)]
        inside = reading.stores[queues, m.WAITING].sum() + run._tables.state.movers["held"].sum()
        assert reading.products[:, m.IN_SYSTEM].sum() == inside
        assert reading.totals_by_product.sum(1).tolist() == reading.movers[:, m.TOTAL].tolist()
        parts = [number for number, store in enumerate(shop.stores) if store.holds is not Holds.CARDS]
        assert reading.levels_by_product.sum(1)[parts].tolist() == reading.stores[parts, m.LEVEL].tolist()
        joins = any(sum(amount for store, amount in mover.inputs if store in parts) > 1 for mover in shop.movers)
        retries = any(any(store.gave_up) for store in shop.stores)
        if not joins and not retries and all(station.makes == 1 for station in shop.stations):
            entered = reading.movers[stations : stations + len(shop.sources), m.TOTAL].sum()
            entered += sum(shop.stores[number].initial for number in queues)
            assert entered == inside + reading.products[:, [m.FINISHED, m.ABANDONED, m.REJECTED]].sum()


def test_the_timeline_agrees_with_the_meters_and_nobody_is_in_two_places(shops):
    columns = dict.fromkeys((Activity.LOAD, Activity.RUN, Activity.UNLOAD), m.BUSY) | {Activity.SETUP: m.SETUP}
    columns |= {Activity.REPAIR: m.DOWN, Activity.DOWN: m.DOWN, Activity.BLOCKED: m.BLOCKED}
    columns |= {Activity.UNSTAFFED: m.UNSTAFFED, Activity.OFF: m.OFF}
    for shop in (*shops, *drawn(lambda seed: netlist(random_line(seed), "devs"), range(20))):
        run = ran(shop, watched=True)
        reading, bars = run.read(), run.detail().timeline
        same_lane = bars.lane[1:] == bars.lane[:-1]
        assert (bars.start[1:] >= bars.end[:-1])[same_lane].all()
        blocks, lengths = np.array([lane.block for lane in bars.lanes])[bars.lane], bars.end - bars.start
        for station, meters in zip(shop.stations, reading.movers, strict=False):
            for column in set(columns.values()):
                shown = np.isin(bars.activity, [activity for activity in columns if columns[activity] == column])
                assert lengths[shown & (blocks == station.name)].sum() / station.k == pytest.approx(
                    meters[column], abs=1e-7
                )
        for pool, meters in zip(shop.pools, reading.pools, strict=True):
            at_work = (blocks == pool.name) & (bars.activity != Activity.OFF)
            assert lengths[at_work].sum() == pytest.approx(meters[m.AT_WORK_AREA], abs=1e-7)


def test_a_change_to_the_same_values_changes_nothing(shops):
    for shop in shops[:30]:
        changed = DevsEngine(shop, 0, Progress())
        for stop in (7.03, 31.07, UNTIL):
            while changed.time < stop:
                changed.advance(stop)
            changed.change(shop)
        assert changed.read().movers == pytest.approx(ran(shop).read().movers, abs=1e-7)


def test_a_plain_line_has_the_same_figures_when_it_is_run_as_a_shop(monkeypatch):
    lines = [series(5, 2000), series(5, 2000, capacity=1)]
    plain = [ran(line).read() for line in lines]
    monkeypatch.setattr(engine, "is_shop", lambda _: True)
    for line, expected in zip(lines, plain, strict=True):
        reading = ran(line).read()
        assert len(reading.products)
        assert reading.stores == pytest.approx(expected.stores)
        assert reading.movers == pytest.approx(expected.movers)


def test_memory_does_not_grow_with_a_stable_run():
    assert nodes_used(job_shop(JOB_SHOP, 40_000, operators=4)) < 2 * nodes_used(job_shop(JOB_SHOP, 4_000, operators=4))
