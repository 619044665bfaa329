import pytest

from tests.building import CASES
from tests.commands import wipscope

MM1K = CASES / "mm1k.line"


def test_run_prints_a_readable_table():
    done = wipscope("run", MM1K, "--engine", "markov", "--steady")
    queue = next(line for line in done.out.splitlines() if line.startswith("Queue"))
    assert queue.split()[1:5] == ["1.871", "1.871", "1.209", "33.7%"]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["run", "nowhere.line"], "nowhere.line: the file cannot be read"),
        (["run", "mm2"], 'Did you mean "mm1"'),
        (["run", MM1K, "--engine", "odes"], 'Did you mean "ode"'),
        (["run", MM1K, "--until", "-3"], "until: must be more than 0"),
        (["run", MM1K, "--until", "10m"], 'Write "min"'),
        (["run", MM1K, "--until", "5", "--warmup", "9"], "warmup: 9 leaves nothing"),
        (["run", MM1K, "--set", "Queue.capacty=3"], 'Queue: a capacitor has no parameter "capacty". Did you mean'),
        (["run", MM1K, "--set", "Server.k"], "NAME=VALUE"),
        (["run", MM1K, "--set", "Server.k.mean=2"], "Server: k"),
        (["run", MM1K, "--set", "Server.te={"], "Server: te: line 1"),
        (["run", MM1K, "--workers", "0"], "--workers"),
        (["run", MM1K, "--engine", "devs", "--steady"], "markov"),
        (["optimize", MM1K, "--buffers", "Queue", "--price", "5"], "--holding"),
        (["optimize", MM1K, "--buffers", "Queu", "--total", "5"], "Queue"),
        (["export", MM1K, "--to", "out.docx"], ".xlsx"),
        (["export", MM1K, "--to", CASES / "no folder" / "out.line"], "cannot be written"),
        (["export", CASES / "stations.csv", "--to", CASES / "stations.csv"], "would overwrite"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_gets_status_2_and_its_cause(arguments, complaint):
    done = wipscope(*arguments)
    assert (done.status, done.out) == (2, "")
    assert complaint in done.err


def test_options_take_units():
    blocks = wipscope("run", CASES / "one-station.line", "--until", "1h", "--set", "Feed.rate=120/h", "--json").json()[
        "blocks"
    ]
    assert blocks["Feed"]["total"] == pytest.approx(120)


def test_a_sweep_echoes_its_values_and_follows_the_closed_form():
    points = wipscope(
        "sweep", CASES / "mm1.line", "--engine", "markov", "--steady", "--vary", "Feed.rate=6,min(9,10)"
    ).json()
    assert [point["set"] for point in points] == [{"Feed.rate": 6}, {"Feed.rate": "min(9,10)"}]
    assert [point["blocks"]["Queue"]["level"] for point in points] == pytest.approx([1, 3])


def test_compare_says_why_an_engine_cannot():
    found = wipscope("compare", CASES / "two-levels.line", "--until", "1").json()
    assert found["ode"]["blocks"]["Up"]["level"] == pytest.approx(found["markov"]["blocks"]["Up"]["level"], rel=1e-6)
    assert all("markov" in found[engine]["refused"] for engine in ("flow", "devs"))
