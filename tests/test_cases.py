"""The reference diagrams and sheets, through the command line. Each entry of an expected.json says why it is right."""

import json
from functools import reduce

import pytest

from tests.building import CASES
from tests.commands import wipscope

EXPECTED = [
    pytest.param(path.parent, case, id=f"{case['diagram']} {case['args']}")
    for path in sorted(CASES.rglob("expected.json"))
    for case in json.loads(path.read_text(encoding="utf-8"))
]


@pytest.mark.parametrize(("folder", "case"), EXPECTED)
def test_a_known_answer_holds(folder, case):
    command, *options = (word.replace("{folder}", str(folder)) for word in case["args"].split())
    done = wipscope(command, folder / case["diagram"], *options, "--json")
    if "refuse" in case:
        assert done.status == 2
        assert case["diagram"] in done.err
        assert all(word.lower() in done.err.replace(case["diagram"], "").lower() for word in case["refuse"])
        return
    result = done.json()
    if "note" in case:
        assert case["note"].lower() in " ".join(result["notes"]).lower()
    for path, wanted in case.get("expect", {}).items():
        found = reduce(lambda part, key: part[int(key) if isinstance(part, list) else key], path.split("."), result)
        assert found == (pytest.approx(wanted[0], abs=wanted[1], rel=0) if isinstance(wanted, list) else wanted), path
