import json
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

from palette.catalog import BLOCK_TYPES
from solver.diagram.files.line_file import dumps, load, loads, save
from solver.diagram.problems import InputError
from solver.diagram.targets import get_value, set_value, targets
from solver.netlist.compiler import check
from tests.building import CASES, block, case, diagram

VERSION_1 = Path(__file__).with_name("every_block_v1.line")
TEXT = VERSION_1.read_text(encoding="utf-8")
VERSION_2 = Path(__file__).with_name("every_feature_v2.line")


def test_a_version_1_file_opens_whole():
    opened = load(VERSION_1)
    assert {item.type for _, item in opened.sheet.walk()} == set(BLOCK_TYPES) - {"operators", "delay", "conveyor"}
    assert json.loads(dumps(opened)) == json.loads(TEXT) | {"version": 2}
    assert [problem.block for problem in check(opened).problems] == [("Scrap",)]  # It is not marked as scrap.


def test_a_version_2_file_opens_whole():
    opened = load(VERSION_2)
    assert json.loads(dumps(opened)) == json.loads(VERSION_2.read_text(encoding="utf-8"))
    assert check(opened).problems == ()
    blocks = [item for path in (VERSION_1, VERSION_2) for _, item in load(path).sheet.walk()]
    assert {item.type for item in blocks} == set(BLOCK_TYPES)
    declared = {parameter.key for kind in BLOCK_TYPES.values() for parameter in kind.parameters}
    assert declared <= {key for item in blocks for key in item.values}


@pytest.mark.parametrize(
    "path", [p for p in sorted(CASES.glob("*.line")) if p.stem != "bad-newer"], ids=lambda p: p.stem
)
def test_saving_then_loading_changes_nothing_even_with_errors(path, tmp_path):
    save(load(path), tmp_path / "copy.line")
    assert load(tmp_path / "copy.line") == load(path)


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r").encode(),
        f"```json\n{TEXT}```\n".encode(),
        TEXT.replace('"type": "buffer"', '" Type": "BUFFER "').replace('"gamma"', '"Gamma"').encode(),
        TEXT.replace('"to": "Queue"', '"TO": " queue"').encode(),
        TEXT.replace('"to": "Down"}', '"to": "Down",}, // The "last" wire.\n /* None follow. */').encode(),
    ],
    ids=["bom", "utf-16", "no mark", "cp1252", "cr", "fence", "case", "wire end", "commas and comments"],
)
def test_a_file_edited_by_hand_means_the_same(data, tmp_path):
    (tmp_path / "edited.line").write_bytes(data)
    assert load(tmp_path / "edited.line") == load(VERSION_1)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "empty"),
        (TEXT.replace('"count": 5', '"count" 5'), "line 32, column"),
        (TEXT.replace('"transfer": 0.1', '"transfer": 0,1'), "line 16.*decimal comma"),
        (TEXT[: TEXT.index('  "blocks"')], "ends too early"),
        (TEXT.replace('"count": 5', '"count": 5, "Count": 6'), '"count" of "Kanban" is given twice'),
        (TEXT.replace('"time_unit"', '"timeunit"'), 'Did you mean "time_unit"'),
        (TEXT.replace('"name": "Bin"', '"name": "Queue"'), "Queue: two blocks have this name"),
        (TEXT.replace('"version": 1', '"version": 3'), "version 3"),
        ("[" * 100_000, "nested too deeply"),
        ("9" * 100_000, "too many digits"),
    ],
    ids=lambda value: value[:24].strip("{\n "),
)
def test_a_damaged_file_says_where(text, complaint):
    with pytest.raises(InputError, match=complaint):
        loads(text)


def test_limits_are_stated():
    with pytest.raises(InputError, match="20,000 blocks"):
        diagram([block(f"B{n}", "buffer") for n in range(20_001)], [])
    nested = block("Core", "buffer")
    for _ in range(51):
        nested = block("Zone", "subsystem", blocks=[nested])
    with pytest.raises(InputError, match="more than 50 deep"):
        diagram([nested])


def test_a_full_disk_leaves_the_old_file_whole(tmp_path, monkeypatch):
    path = tmp_path / "line.line"
    save(case("mm1"), path)

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        save(case("tandem"), path)
    assert load(path) == case("mm1")
    assert list(tmp_path.iterdir()) == [path]


def test_a_kill_during_a_save_leaves_the_old_file_whole(tmp_path):
    path = tmp_path / "line.line"
    save(case("mm1"), path)
    script = (
        "import os, sys, solver\n"
        "os.fsync = lambda descriptor: os._exit(9)\n"
        "solver.load('booster-cable').save(sys.argv[1])"
    )
    assert subprocess.run([sys.executable, "-c", script, path], cwd=CASES.parents[1]).returncode == 9
    assert load(path) == case("mm1")


def test_every_target_can_be_read_and_set():
    opened = load(VERSION_1)
    assert {"half", "Cut.te.mean", "Cut.failures.mttr.cv", "Zone/Join.modes.blunt.speed"} <= set(targets(opened))
    for target in targets(opened):
        assert get_value(set_value(opened, target, 0.125), target) == 0.125
    assert opened == load(VERSION_1)
    assert get_value(opened, "Join.k") == 1


@pytest.mark.parametrize("path", [VERSION_1, VERSION_2], ids=lambda path: path.stem)
def test_any_file_gives_a_diagram_or_a_clear_error(path):
    junk = [
        None,
        True,
        -1,
        0,
        1e308,
        10**40,
        float("nan"),
        "",
        "t",
        "Queue",
        "unlimited",
        [],
        [[]],
        [1, 2],
        {},
        {"dist": []},
        {"by_product": {}},
        {"steps": [[0, 0]]},
        "Gear",
        0.5,
    ]
    draw, outcomes = random.Random(1), set()
    for _ in range(600):
        raw = json.loads(path.read_text(encoding="utf-8"))
        places = list(_places(raw))
        for holder, key in draw.sample(places, draw.randint(1, 2)):
            other, other_key = draw.choice(places)
            holder[key] = draw.choice([*junk, json.loads(json.dumps(other[other_key]))])
        text = json.dumps(raw)
        if draw.random() < 0.1:
            cut = draw.randrange(len(text))
            text = text[:cut] + draw.choice('"{}[],\\\n/') + text[cut + draw.randint(0, 3) :]
        try:
            opened = loads(text)
        except InputError:
            outcomes.add("unreadable")
            continue
        outcomes.add("runs" if check(opened).netlist else "has errors")
        assert dumps(loads(dumps(opened))) == dumps(opened)
    assert outcomes == {"unreadable", "has errors", "runs"}


def _places(holder):
    for key in holder if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from _places(holder[key])
