"""A small shop that uses every way in which one value can name another."""

from tests.building import block, chain, diagram, exponential, wire


def shop(**fields):
    gamma = {"dist": "gamma", "mean": "slow", "sd": 0.5, "shift": 0.25}
    sorter = {
        "inputs": ["in"],
        "outputs": ["out"],
        "variables": {"last": 0},
        "states": [{"name": "idle"}, {"name": "busy", "lifetime": "1 + (last == Pin) + elapsed"}],
        "transitions": [
            {"from": "idle", "to": "busy", "on": "in", "set": {"last": "value"}},
            {"from": "busy", "to": "idle", "guard": "t >= 0", "send": {"out": "Pin"}},
        ],
    }
    blocks = [
        block("Feed", "source", rate="demand", arrivals="poisson", mix={"Gear": "gears", "Shaft": 1}),
        block("Orders", "source", when_full="wait", orders=[{"time": 2, "product": "Pin", "quantity": 3, "due": 30}]),
        block("Extras", "source", interarrival=16, sequence=["Pin", "Shaft"], group=exponential(2), limit=9),
        block("Queue", "buffer", discipline=["edd", "spt"], patience={"by_product": {"Pin": 8}}, target=4),
        block(
            "Lathe", "transistor", k={"steps": [[0, 2], [32, 1]], "repeat": 64}, load=0.25,
            te={"by_product": {"Shaft": gamma, "*": 1}},
            setups=[{"from": "Gear", "to": "Shaft", "time": 2}, {"to": "hard", "time": 0.5}],
            failures=[
                {"name": "jam", "mtbf": exponential(64), "mttr": 2, "each": True},
                {"name": "tool", "mtbf": 20, "mttr": "slow", "clock": "parts", "each": True},
            ],
        ),
        block("Rack", "buffer"),
        block("Oven", "transistor", te=4, batch={"max": "shelves", "min": 2, "wait": 8}, **{"yield": 0.9}),
        block("Belt", "conveyor", time=2, capacity=4),
        block("Pack", "transistor", te=0.5, becomes="Pin", control="if(t < 128, 1, 2)"),
        block("Move", "delay", time={"dist": "empirical", "values": [0.5, 1], "weights": [3, 1]}),
        block("Crew", "operators", count=2),
        block("Sorter", "atomic", **sorter),
        block("Out", "ground"),
        block("Spare", "ground"),
    ]  # fmt: skip
    wires = [
        *(wire(source, "Queue") for source in ("Feed", "Orders", "Extras")),
        *chain("Queue", "Lathe"),
        wire("Lathe", "Rack", when="Rack < shelves and t > 1"),
        wire("Lathe", "Belt"),
        wire("Lathe", "Sorter", products=["Pin"], share=0.25),
        *chain("Rack", "Oven", "Out"),
        *chain("Belt", "Pack", "Out"),
        *chain("Sorter", "Spare"),
        wire("Crew", "Lathe", to_port="gate", **{"for": ["load", "repair"]}),
    ]
    route = [
        {"at": "Lathe", "te": exponential(2), "family": "hard"},
        {"at": "Oven", "priority": 0},
        {"at": "Lathe", "te": "slow", "rework": {"to": 2, "share": 0.125}},
        {"at": "Out"},
    ]
    whole = {
        "products": [
            {"name": "Gear", "priority": 1, "due": 64, "between": "Move", "route": route},
            {"name": "Shaft"},
            {"name": "Pin"},
        ],
        "parameters": {"demand": 0.25, "gears": 2, "slow": 1.5, "shelves": 4},
        "run": {"engine": "devs", "until": 256, "warmup": 16},
        "measures": {"Cost": "60*Lathe.down + gears*products.Gear.wip + throughput"},
        "scenarios": [{"name": "Fast", "set": {"Oven.te": "slow", "Lathe.te.by_product.Shaft.mean": 1, "demand": 0.5}}],
        "assumptions": [{"text": "The oven's time is a guess.", "blocks": ["Oven"]}],
        "sliders": [
            {"set": "Gear.route.3.te", "low": 1, "high": 2},
            {"set": "Feed.mix.Shaft", "low": 0, "high": 4},
            {"set": "Lathe.failures.jam.mttr", "low": 1, "high": 4},
        ],
        "studies": {
            "scope": {"show": [["Rack", "level"]]},
            "sweep": {"x": "Oven.batch.wait", "x_from": 1, "x_to": 8, "first": ["Queue", "mean_level"]},
        },
    }
    return diagram(blocks, wires, **whole | fields)
