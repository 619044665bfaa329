"""The reference diagrams, through the command line. Each entry of expected.json says where its answer is from."""

import json
from functools import reduce

import pytest

from tests.building import CASES
from tests.commands import wipscope

EXPECTED = json.loads((CASES / "expected.json").read_text())


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: f"{case['diagram']} {case['args']}")
def test_a_known_answer_holds(case):
    command, *options = case["args"].split()
    done = wipscope(command, CASES / case["diagram"], *options, "--json")
    if "refuse" in case:
        assert done.status == 2
        assert case["diagram"] in done.err
        assert all(word.lower() in done.err.replace(case["diagram"], "").lower() for word in case["refuse"])
        return
    result = done.json()
    if "note" in case:
        assert case["note"] in " ".join(result["notes"]).lower()
    for path, wanted in case.get("expect", {}).items():
        found = reduce(lambda part, key: part[int(key) if isinstance(part, list) else key], path.split("."), result)
        assert found == (pytest.approx(wanted[0], abs=wanted[1], rel=0) if isinstance(wanted, list) else wanted), path
