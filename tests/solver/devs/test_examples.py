"""The paper's two case studies, and the couplings that are listed for them."""

import pytest

from solver.devs.network import Network
from solver.devs.report.couplings import couplings, models
from solver.diagram.targets import set_value
from solver.run.driver import solve
from tests.building import case, netlist
from tests.solver.devs.watching import example


@pytest.mark.parametrize(
    ("name", "assembly_time", "expected"),
    [
        ("booster-cable", 21, (1890, 292, 485, 821)),
        ("booster-cable", 26, (2132, 534, 243, 821)),
        ("booster-cable-enhanced", 21, (1598, 0, 0, 1596)),
    ],
)
def test_the_booster_cable_line_ends_its_shift_as_in_tables_2_and_3(name, assembly_time, expected):
    found = solve(netlist(set_value(example(name), "assembly_time", assembly_time))).blocks
    levels = [found[store]["level"] for store in ("Assembly/CableWait", "Assembly/ClipWait", "Packaging/PackageIn")]
    assert (*levels, found["Out"]["total"]) == expected


def test_zones_change_nothing():
    nested = solve(netlist(example("booster-cable"))).blocks
    flat = solve(netlist(case("booster-cable"), "devs", until=28800)).blocks
    flat["Cables"] = flat.pop("Cable")
    assert {name.split("/")[-1]: figures for name, figures in nested.items()} == flat


@pytest.mark.parametrize(("press_time", "response"), [(0.8, 10 * 0.8 - 5), (0.3, 0.5 + 1)])
def test_an_order_waits_for_the_press_or_only_for_post_and_truck(press_time, response):
    found = solve(netlist(set_value(example("pharmaceutical-factory"), "press_time", press_time))).blocks
    assert found["Distributor"]["response_time"] == pytest.approx(response)


def test_the_warehouse_discards_what_it_has_no_room_for():
    result = solve(netlist(set_value(example("pharmaceutical-factory"), "order_gap", 40)), samples=720)
    raw, finished, discarded = (
        result.trace.curve("Factory/Warehouse", key) for key in ("raw", "finished", "discarded")
    )
    assert (raw.max(), finished.max()) == (80, 20)
    assert raw[-1] + finished[-1] + discarded[-1] + 4 * 10 == 20 + 17 * 20  # Four orders, and 17 deliveries.


def test_the_booster_cable_line_has_the_papers_eighteen_models_and_its_exit():
    network = Network(netlist(example("booster-cable")))
    kinds = [model.kind for model in models(network) if model.name != "Out"]
    assert [kinds.count(kind) for kind in ("Source", "Buffer", "Station", "Controller")] == [2, 8, 7, 1]
    assert [coupling[:4] for coupling in couplings(network) if "controller" in coupling.target] == [
        ("Assembly/Assemble", "done", "Assembly/Assemble (controller)", "request"),
        ("Assembly/CableWait", "level", "Assembly/Assemble (controller)", "level"),
        ("Assembly/ClipWait", "level", "Assembly/Assemble (controller)", "level"),
    ]


@pytest.mark.parametrize("name", ["booster-cable", "pharmaceutical-factory"])
def test_the_messages_of_a_run_leave_by_the_listed_couplings(name):
    line = netlist(example(name), until=180)
    log = solve(line, samples=1).detail.events
    used = {log.row(index)[1:3] for index in range(len(log))}
    listed = {coupling[:2] for coupling in couplings(Network(line))}
    unlogged = ("state", "level", "accepted")  # The log has states and all levels, and "done" stands for "accepted".
    assert {port for port in used if port[1] not in unlogged} == {port for port in listed if port[1] not in unlogged}
