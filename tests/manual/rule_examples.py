"""The small diagrams behind the examples in the reference. The pages hold the answers, worked out from the rules."""

from tests.building import block, chain, diagram, wire

OUT, SUPPLY = block("Out", "ground"), block("Feed", "source", rate="unlimited")


def line(until, *blocks, wires=None, engine="devs", warmup=0, **fields):
    return diagram(list(blocks), wires, version=2, run={"engine": engine, "until": until, "warmup": warmup}, **fields)


def feed(rate, name="Feed", **values):
    return block(name, "source", rate=rate, **values)


def orders(*rows):
    """Each row is a time, a product and a quantity."""
    listed = [dict(zip(("time", "product", "quantity"), row, strict=True)) for row in rows]
    return block("Feed", "source", orders=listed, when_full="wait")


def buffer(name="Queue", **values):
    return block(name, "buffer", **values)


def machine(te, name="M", **values):
    return block(name, "transistor", te=te, **values)


def named(*names):
    return [{"name": name} for name in names]


def split(source, *branches, until=10, engine="ode", kind="ground", **values):
    """A source with a wire to each of A, B and so on. Each branch is that wire's values."""
    ends = [block(name, kind, **values.get(name, {})) for name, _ in zip("ABC", branches, strict=False)]
    wires = [wire("Feed", end["name"], **branch) for end, branch in zip(ends, branches, strict=True)]
    return line(until, source, *ends, wires=wires, engine=engine)


def side_by_side(source, first, second, *others, wires=()):
    """A source that is wired to the machines A and B."""
    both = [*chain(source["name"], "A", "Out"), *chain(source["name"], "B", "Out"), *wires]
    return line(60, source, machine(first, "A"), machine(second, "B"), OUT, *others, wires=both)


def three_jobs(discipline):
    products = [
        {"name": "A", "due": 20, "priority": 1},
        {"name": "B", "due": 30, "priority": 3},
        {"name": "C", "due": 4, "priority": 2},
    ]
    jobs, press = orders((0, "A", 1), (0, "B", 1), (0, "C", 1)), machine({"by_product": {"A": 5, "B": 1, "C": 3}})
    return line("empty", jobs, buffer(discipline=discipline), press, OUT, products=products)


def one_product(count, *blocks, wires=None):
    return line("empty", orders((0, "Part", count)), *blocks, OUT, wires=wires, products=named("Part"))


def one_operator(**first):
    wires = [wire("Crew", "A", to_port="gate"), wire("Crew", "B", to_port="gate", **first)]
    return side_by_side(buffer(initial=200), 1, 1, block("Crew", "operators"), wires=wires)


def going_home(rule):
    crew = block("Crew", "operators", count={"steps": [[0, 1], [6, 0], [20, 1]]}, at_shift_end=rule)
    wires = [*chain("Feed", "M", "Out"), wire("Crew", "M", to_port="gate")]
    return one_product(1, machine(10), crew, wires=wires)


def failing(supply, te=1, **failures):
    return line(600, feed(supply), machine(te, failures=failures), OUT)


_BATCHER = {
    "inputs": ["in"],
    "outputs": ["out"],
    "variables": {"n": 0},
    "states": [{"name": "waiting"}, {"name": "working", "lifetime": 0}],
    "transitions": [
        {"from": "waiting", "to": "working", "on": "in", "guard": "n == 4", "set": {"n": 0}},
        {"from": "waiting", "to": "waiting", "on": "in", "set": {"n": "n + 1"}},
        {"from": "working", "to": "waiting", "send": {"out": 1}},
    ],
}
_GEAR = [{"at": "Lathe", "te": 4}, {"at": "Mill"}, {"at": "Lathe", "te": 2}, {"at": "Out"}]
_AGAIN = [{"at": "M", "rework": {"to": 1, "share": 0.1}}, {"at": "Out"}]
_MODES = [
    {"name": "new", "speed": 1, "next": [{"to": "worn", "after": 30}]},
    {"name": "worn", "speed": 0.5},
]

# fmt: off
RULE_EXAMPLES = {
    # The rules of a line.
    "merge": line(10, feed(2, "A"), feed(3, "B"), buffer(), wires=[wire("A", "Queue"), wire("B", "Queue")]),
    "parallel": side_by_side(buffer(initial=200), 1, 2),
    "assembly": line(
        60, buffer("Frames", initial=10), buffer("Wheels", initial=12), machine(1), OUT,
        wires=[wire("Wheels", "M", quantity=2), *chain("Frames", "M", "Out")],
    ),
    "split": split(feed(10), {"share": 0.2}, {"share": 0.8}),
    "blanks": split(feed(10), {"share": 0.2}, {}, {}),
    "scaled": split(feed(10), {"share": 0.3}, {"share": 0.3}),
    "rigid": line(110, SUPPLY, machine(1, "A"), machine(2, "B"), OUT, warmup=10),
    "cards": line(
        66, SUPPLY, *(machine(1, name) for name in "ABC"), OUT, block("Cards", "cards", count=2), warmup=6,
        wires=[*chain("Feed", "A", "B", "C", "Out"), *chain("C", "Cards", "A")],
    ),
    "capacitor": line(10, SUPPLY, block("WIP", "capacitor", capacity=5), machine(1, k=2), OUT),
    "off": line(10, buffer(initial=3), machine(1, control=0), OUT),
    "even": line(10, feed(0.25), OUT),
    "lose": line(60, feed(2), machine(1), OUT),
    "wait": line(60, feed(2, when_full="wait"), machine(1), OUT),
    "unlimited": line(10, SUPPLY, buffer(capacity=20)),
    "control": line(60, SUPPLY, machine(9, transfer=1, control=0.5), OUT),
    "worn": line(60, SUPPLY, machine(1, modes=_MODES), OUT),
    "time-clock": failing(0, mtbf=9, mttr=1, clock="time"),
    "work-clock": failing(0, mtbf=9, mttr=1, clock="work"),
    "half-busy": line(10, feed(0.5), machine(1), OUT, engine="flow"),
    "instant": line(60, feed(1), machine(1), OUT),
    "window": line(10, feed(1), OUT, warmup=2),
    "rounded": line(10, SUPPLY, buffer(capacity=2.7)),
    "scrap": split(feed(10), {"share": 0.2}, {}, A={"scrap": True}),
    # Shops.
    "route": line(
        "empty", orders((0, "Gear", 1)), machine(1, "Lathe"), machine(3, "Mill"), block("Forklift", "delay", time=1),
        OUT, wires=[], products=[{"name": "Gear", "between": "Forklift", "route": _GEAR}],
    ),
    "rework": line(
        60, feed(9), block("WIP", "capacitor"), machine(1, k=20), OUT, wires=chain("WIP", "M"), engine="ode",
        warmup=30, products=[{"name": "Part", "route": _AGAIN}],
    ),
    "mix": line(10, feed(8, mix={"A": 3, "B": 1}), OUT, engine="ode", products=named("A", "B")),
    "sequence": line(60, feed(1, sequence=["A", "A", "B"], limit=7), OUT, products=named("A", "B")),
    "group": line(10, feed(1, group=4, limit=1), buffer(capacity=3)),
    "orders": one_product(3, buffer(), machine(2)),
    **{rule: three_jobs(rule) for rule in ("priority", "fifo", "lifo", "spt", "edd")},
    "patience": one_product(3, buffer(patience=2), machine(2)),
    "makes": one_product(5, buffer(), machine(1, makes=4)),
    "yield": line(60, feed(10), machine(0.05, **{"yield": 0.9}), OUT, engine="ode", warmup=30),
    "when": split(feed(1), {"when": "A < 3"}, {}, engine="devs", kind="buffer"),
    "shortest": split(
        feed(1, routing="shortest_queue"), {}, {}, until=3, engine="devs", kind="buffer", A={"initial": 3}
    ),
    "turns": side_by_side(feed(0.5, routing="round_robin", limit=10), 1, 1),
    "first-free": side_by_side(feed(0.5, routing="first_free", limit=10), 1, 1),
    "cycle": line(
        "empty", orders((0, "A", 2), (0, "B", 1)), buffer(), machine(3, setup=5, load=1, unload=1), OUT,
        products=named("A", "B"),
    ),
    "batch": one_product(2, buffer(), machine(60, batch={"max": 6, "min": 3, "wait": 30})),
    "preempt": line(
        "empty", orders((0, "Routine", 1), (4, "Urgent", 1)), buffer(),
        machine({"by_product": {"Routine": 10, "Urgent": 2}}, preempt=True), OUT,
        products=[{"name": "Urgent", "priority": 1}, {"name": "Routine", "priority": 2}],
    ),
    "staffing": line(60, SUPPLY, machine(1, k={"steps": [[0, 2], [30, 1]]}), OUT),
    "tool": failing("unlimited", mtbf=10, mttr=5, clock="parts"),
    "operator": one_operator(),
    "operator-first": one_operator(priority=1),
    "finish": going_home("finish"),
    "pause": going_home("pause"),
    "delay": one_product(10, buffer(), block("Cool", "delay", time=10)),
    "conveyor": one_product(10, buffer(), block("Belt", "conveyor", time=10, capacity=5)),
    # The file, and drawn models.
    "formula": line(10, feed("demand * 1.2"), OUT, engine="ode", parameters={"demand": 5}),
    "if": line(24, feed("if(8 <= t < 17, 10, 2)"), OUT, engine="ode"),
    "steps": line(10, feed({"steps": [[0, 4], [5, 12]]}), OUT, engine="ode"),
    "points": line(10, feed({"points": [[0, 4], [5, 12]]}), OUT, engine="ode"),
    "shift": line(48, SUPPLY, machine(1, control={"steps": [[8, 1], [17, 0]], "repeat": 24}), OUT),
    "batcher": line(100, feed(8), block("Batcher", "atomic", **_BATCHER), OUT),
}
# fmt: on
