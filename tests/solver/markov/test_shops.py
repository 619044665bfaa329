"""Shops, against closed forms and small chains that are written out by hand."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import expm, null_space
from scipy.stats import binom

from solver.engine.interface import Refusal
from solver.engine.notes import Kind
from solver.engine.progress import Cancelled, Progress
from solver.run.driver import Run, solve
from tests.building import block, chain, diagram, exponential, netlist, wire
from tests.solver.markov.queues import birth_and_death, failures, machine, poisson, steady, transient
from tests.solver.markov.random_shops import deviations, exact_run, random_shop

OUT, SUPPLY = block("Out", "ground"), block("Supply", "source", rate="unlimited")
RANKED = [{"name": "Hot", "priority": 1}, {"name": "Usual", "priority": 2}]
EQUALS = [{"name": "Hot"}, {"name": "Usual"}]


def shop(blocks, wires=None, **fields):
    return diagram(blocks, wires, version=2, **fields)


def two_products(products, rate=0.7, queue=None, **mill):
    te = {"by_product": {"Hot": exponential(0.5), "Usual": exponential(1.2)}}
    feed = poisson("Feed", rate, mix={"Hot": 3, "Usual": 4})
    return shop(
        [feed, block("Queue", "buffer", **queue or {}), machine("Mill", 1, te=te, **mill), OUT], products=products
    )


def stationary(rates):
    """Solve a chain that is given as a rate for each pair of states."""
    states = sorted({state for pair in rates for state in pair})
    generator = np.zeros((len(states), len(states)))
    for (source, target), rate in rates.items():
        generator[states.index(source), states.index(target)] += rate
    p = null_space((generator - np.diag(generator.sum(axis=1))).T)[:, 0]
    return dict(zip(states, p / p.sum(), strict=True))


@pytest.mark.parametrize("preempt", [False, True])
def test_priorities_follow_cobham(preempt):
    hot, usual = 0.3 * 0.25, 0.4 * 1.44  # The work that each is expected to have left.
    stays = {"Hot": 0.5 + (hot + usual * (not preempt)) / 0.85}
    stays["Usual"] = 1.2 / (0.85 if preempt else 1) + (hot + usual) / (0.85 * 0.37)
    products = steady(two_products(RANKED, preempt=preempt)).products
    assert {name: figures["time_in_system_mean"] for name, figures in products.items()} == approx(stays, rel=1e-7)


def test_a_short_first_come_queue_keeps_its_order():
    rates, arrivals, services = {}, {"H": 0.3, "U": 0.4}, {"H": 2, "U": 1 / 1.2}
    states = [""]
    for state in states:
        longer = [state + part for part in "HU" if len(state) < 4]
        rates |= {(state, each): arrivals[each[-1]] for each in longer}
        rates |= {(state, state[1:]): services[state[0]]} if state else {}
        states += longer
    result = steady(two_products(EQUALS, queue={"capacity": 3}))
    assert result.products["Hot"]["wip"] == approx(sum(p * state.count("H") for state, p in stationary(rates).items()))
    assert (result.system["states"], result.notes) == (len(states), ())


def test_a_long_first_come_queue_of_several_products_is_an_approximation_with_a_note():
    result = steady(two_products(EQUALS))
    assert [note.blocks for note in result.notes if note.kind is Kind.APPROXIMATION] == [(("Queue",),)]
    assert result.blocks["Queue"]["wait_mean"] == approx((0.3 * 0.25 + 0.4 * 1.44) / 0.37, rel=1e-7)


def test_a_route_with_rework_and_a_delay_between_has_a_product_form():
    route = [{"at": "Lathe"}, {"at": "Mill", "rework": {"to": 1, "share": 0.2}}, {"at": "Out"}]
    blocks = [
        poisson("Feed", 0.4),
        block("A", "buffer"),
        machine("Lathe", 2),
        block("B", "buffer"),
        machine("Mill", 2.5),
    ]
    blocks += [block("Truck", "delay", time=exponential(0.1)), OUT]
    products = [{"name": "Gear", "route": route, "between": "Truck"}]
    figures = steady(shop(blocks, chain("A", "Lathe") + chain("B", "Mill"), products=products))
    assert figures.blocks["Truck"]["mean_level"] == approx(0.06)
    assert figures.system["wip"] == approx(1 / 3 + 1 / 4 + 0.06)


@pytest.mark.parametrize(("looms", "fitters"), [(5, 1), (40, 3)])
def test_machines_that_share_repairers_are_counted(looms, fitters):
    blocks = [SUPPLY, machine("Looms", 1, k=looms, failures=failures(10, 1) | {"each": True}), OUT]
    wires = [*chain("Supply", "Looms", "Out"), wire("Fitters", "Looms", **{"for": ["repair"]})]
    result = steady(shop([*blocks, block("Fitters", "operators", count=fitters)], wires))
    down = np.arange(looms + 1)
    p = np.cumprod(np.append(1, (looms - down[:-1]) / 10 / np.minimum(down[1:], fitters)))
    assert result.blocks["Looms"]["down"] == approx(p @ down / p.sum() / looms)
    assert result.blocks["Fitters"]["mean_busy"] == approx(p @ np.minimum(down, fitters) / p.sum())
    assert result.system["states"] == looms + 1


def test_a_cycle_of_phases_and_failures_of_three_kinds_by_renewal_reward():
    """Each part takes 1.5 of work and, every other time, a set-up of 0.4."""
    kinds = [failures(20, 2) | {"name": "power"}, failures(10, 1, "work") | {"name": "jam"}]
    kinds.append({"name": "tool", "mtbf": 3, "mttr": exponential(0.6), "clock": "parts"})
    times = {"load": exponential(0.2), "unload": exponential(0.3), "setup": exponential(0.4), "yield": 0.9}
    feed = SUPPLY | {"sequence": ["Hot", "Hot", "Usual", "Usual"]}
    figures = steady(shop([feed, machine("M", 1, failures=kinds, makes=2, **times), OUT], products=EQUALS)).blocks
    cycle = 1.7 * 1.1 + 1.5 * 0.1 + 0.2
    assert [figures["M"][key] * cycle for key in ("throughput", "busy", "setup")] == approx([1, 1.5, 0.2])
    assert figures["Out"]["throughput"] == approx(1.8 / cycle)


def test_one_operator_who_loads_two_machines():
    blocks = [SUPPLY, machine("M", 1, k=2, load=exponential(0.5)), OUT, block("Crew", "operators", count=1)]
    figures = steady(shop(blocks, [*chain("Supply", "M", "Out"), wire("Crew", "M", **{"for": ["load"]})])).blocks
    p = stationary({(0, 1): 2, (1, 0): 2, (1, 2): 1, (2, 1): 2})  # By the machines that do not run.
    assert (figures["Crew"]["busy"], figures["M"]["unstaffed"]) == approx((1 - p[0], p[2] / 2))


def test_bulk_service():
    """A state is the parts that wait, and whether the oven is busy."""
    rates = {((n, 1), (n + 1, 1)): 1 for n in range(6)} | {((0, 0), (1, 0)): 1, ((1, 0), (0, 1)): 1}
    rates |= {((n, 1), (n, 0) if n < 2 else (max(0, n - 4), 1)): 0.4 for n in range(7)}
    blocks = [poisson("Feed", 1), block("Rack", "buffer", capacity=6), machine("Oven", 0.4, batch={"min": 2, "max": 4})]
    level = sum(state[0] * p for state, p in stationary(rates).items())
    assert steady(shop([*blocks, OUT])).blocks["Rack"]["mean_level"] == approx(level)


def test_a_delay_holds_a_poisson_number_and_a_limit_a_binomial_one():
    delay = block("Dry", "delay", time={"dist": "erlang", "mean": 2, "phases": 2})
    assert transient(shop([poisson("Feed", 3), delay, OUT]), 2).blocks["Dry"]["level"] == approx(6 - 12 * math.exp(-2))
    stock = block("Stock", "buffer", patience=exponential(2))
    line = shop([SUPPLY | {"limit": 9}, stock, machine("M", 1, control=0), OUT])
    assert transient(line, 1).blocks["Stock"]["p"] == approx(binom.pmf(range(9), 8, math.exp(-0.5)))


def test_the_shortest_queue():
    rates = {}
    for state in np.ndindex(3, 3):
        shortest = [lane for lane in (0, 1) if state[lane] == min(state) < 2]
        for lane, step in enumerate(np.eye(2, dtype=int)):
            rates |= {(state, tuple(state + step)): 1.5 / len(shortest)} if lane in shortest else {}
            rates |= {(state, tuple(state - step)): 1 + lane} if state[lane] else {}
    blocks = [poisson("Feed", 1.5, routing="shortest_queue"), machine("M0", 1), machine("M1", 2), OUT]
    blocks += [block(f"Q{lane}", "capacitor", capacity=2) for lane in (0, 1)]
    figures = steady(shop(blocks, chain("Feed", "Q0", "M0", "Out") + chain("Feed", "Q1", "M1", "Out"))).blocks
    assert figures["Q0"]["mean_level"] == approx(sum(state[0] * p for state, p in stationary(rates).items()))


def test_a_rising_table_for_k_is_a_birth_and_death_chain():
    agents = machine("Agents", 1, k={"steps": [[0, 1], [2, 3]]})
    line = shop([poisson("Feed", 2), block("Queue", "capacitor", capacity=8), agents, OUT])
    p, area = birth_and_death(lambda n, t: 2, lambda n, t: np.minimum(n, 1 if t < 2 else 3), 8, [2, 5])
    figures = transient(line, 5).blocks
    assert figures["Queue"]["p"] == approx(p, abs=1e-9)
    assert (figures["Queue"]["mean_level"], figures["Agents"]["off"]) == approx((area @ range(9) / 5, 4 / 15))
    assert steady(line).blocks["Agents"]["off"] == 0


@pytest.mark.parametrize("by_operators", [False, True])
def test_work_in_hand_is_finished_when_a_shift_ends(by_operators):
    shift = {"steps": [[0, 2], [1, 0]]}
    blocks = [SUPPLY, machine("M", 1, k=2 if by_operators else shift), OUT, block("Crew", "operators", count=shift)]
    wires = chain("Supply", "M", "Out") + (chain("Crew", "M") if by_operators else [])
    assert transient(shop(blocks, wires), 3).blocks["Out"]["total"] == approx(2 + 2 * (1 - math.exp(-2)))


def test_a_wire_that_opens_at_a_time():
    wires = [wire("Feed", "Late", when="t >= 2"), wire("Feed", "Out")]
    figures = transient(shop([poisson("Feed", 3), block("Late", "ground"), OUT], wires), 5).blocks
    assert (figures["Out"]["total"], figures["Late"]["total"]) == approx((6, 9))


def test_a_live_change_goes_on_from_the_present_distribution():
    def line(agents, patience):
        queue = block("Queue", "capacitor", capacity=6, patience=exponential(patience))
        return netlist(shop([poisson("Feed", 3), queue, machine("Agents", 1, k=agents), OUT]), "markov", until=3)

    def deaths(agents, patience):
        return lambda n, t: np.minimum(n, agents) + np.maximum(n - agents, 0) / patience

    run = Run(line(1, 2))
    run.advance(2)
    run.change(line(3, 0.5), "")
    run.advance(3)
    start, _ = birth_and_death(lambda n, t: 3, deaths(1, 2), 6, [2])
    p, _ = birth_and_death(lambda n, t: 3, deaths(3, 0.5), 6, [1], start)
    assert run.result().blocks["Queue"]["p"] == approx(p, abs=1e-9)


def test_changes_of_phases_capacity_and_failures_reach_the_new_long_run():
    def line(phases, capacity, k):
        time = {"dist": "erlang", "mean": 0.5, "phases": phases}
        kinds = {"mtbf": time | {"mean": 6}, "mttr": time, "each": True}
        return two_products(RANKED, queue={"capacity": capacity}, k=k, setup=time, failures=kinds)

    run = Run(netlist(line(2, 2, 3), "markov", until=150))
    run.advance(3)
    run.change(netlist(line(1, 3, 2), "markov", until=150), "")
    run.advance(150)
    assert run.result().blocks["Queue"]["p"] == approx(steady(line(1, 3, 2)).blocks["Queue"]["p"], abs=1e-7)


def test_a_truncation_does_not_deadlock_a_shared_operator():
    blocks = [poisson("Feed", 0.3), block("A", "buffer"), machine("M1", 2), block("B", "buffer"), machine("M2", 2), OUT]
    wires = [
        *chain("Feed", "A", "M1", "B", "M2", "Out"),
        wire("Crew", "M1", priority=1),
        wire("Crew", "M2", priority=2),
    ]
    result = steady(shop([*blocks, block("Crew", "operators", count=1)], wires))
    assert result.blocks["Crew"]["busy"] == approx(0.3, rel=1e-7)


@pytest.mark.parametrize("products", [RANKED, EQUALS])
def test_an_overloaded_shop_has_no_long_run(products):
    with pytest.raises(Refusal, match=r"Queue: .*overloaded"):
        steady(two_products(products, rate=1.4))


@pytest.mark.parametrize(
    ("mill", "words"),
    [
        ({"k": {"steps": [[0, 1], [1, 2]]}, "setup": exponential(1)}, "together with set-ups"),
        ({"batch": {"max": 3, "wait": 2}}, "longest wait"),
        ({"k": {"steps": [[0, 1], [1, 2]], "repeat": 2}}, "no long run"),
    ],
)
def test_what_has_no_chain_is_refused_with_its_block(mill, words):
    with pytest.raises(Refusal, match=f"Mill: .*{words}"):
        steady(two_products(RANKED, **mill))


def test_stop_works_while_a_shop_is_searched():
    progress = Progress(lambda _, text: len(text) > len("Building the chain: 999 states") and progress.cancel())
    with pytest.raises(Cancelled):
        solve(netlist(two_products(EQUALS, queue={"capacity": 14}), "markov"), progress=progress)


def test_the_level_network_says_what_each_state_is_and_has_the_same_curves():
    result = transient(two_products(RANKED, queue={"capacity": 1}, setup=exponential(1)), 2)
    network = result.detail.network
    assert "Queue holds 1 (1 Usual waiting); Mill: 1 setting up with Hot" in [level.meaning for level in network.levels]
    generator = np.zeros((network.states, network.states))
    for rate in network.rates:
        generator[rate.source, [rate.target, rate.source]] += rate.value, -rate.value
    p = np.array([level.initial for level in network.levels]) @ expm(2 * generator)
    assert p @ [level.column for level in network.levels] == approx(
        result.blocks["Queue"]["level"] + p @ _working(network)
    )


def _working(network):
    return ["idle" not in level.meaning for level in network.levels]


def test_random_shops_agree_with_devs():
    compared = 0
    for seed in range(12):
        drawing = random_shop(seed)
        if not isinstance(exact := exact_run(drawing, 0.1), str):
            compared += 1
            assert {key: row for key, row in deviations(drawing, exact, 60).items() if abs(row[0]) > 4.5} == {}, seed
    assert compared >= 4
