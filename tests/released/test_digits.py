"""A released result keeps its digits for a given seed.

The diagrams here are examples as commit 2868a6c saved them, and ``digits.json`` has what it answered with two
replications. Neither is ever edited, except to correct a result that was wrong.
"""

import json
from pathlib import Path

import pytest

from tests.commands import wipscope

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "digits.json").read_text())
LAST_BITS = {"rel": 1e-10, "abs": 1e-12}  # Another processor's exp and log may round differently.


@pytest.mark.parametrize("released", RELEASED, ids=lambda row: f"{row['diagram']}-{row['engine']}")
def test_a_released_result_keeps_its_digits(released):
    options = ("--engine", released["engine"], "--replications", 2, "--workers", 1, "--json")
    answer = wipscope("run", HERE / f"{released['diagram']}.line", *options).json()
    blocks = {f"{name}.{key}": value for name, figures in answer["blocks"].items() for key, value in figures.items()}
    assert {key: blocks[key] for key in released["blocks"]} == pytest.approx(released["blocks"], **LAST_BITS)
    assert {key: answer["system"][key] for key in released["system"]} == pytest.approx(released["system"], **LAST_BITS)
