import math
import random

import pytest

from palette.values.errors import BadValue
from palette.values.formula import renamed
from palette.values.signals import Scope, is_stepwise, levels_used, read_number, read_signal, uses_time

SCOPE = Scope({"demand": 8.0, "unit cost": 2.0}, {"Queue": 0, "Cable buffer": 1}.get, ("Queue", "Cable buffer"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3", 7),
        ("(1 + 2) * 3", 9),
        ("8 / 4 / 2", 1),
        ("2 ^ 3 ^ 2", 512),
        ("-2 ** 2", -4),
        ("2 ^ -1", 0.5),
        ("=demand * [unit cost]", 16),
        ("MAX(1, 5, 3) - min(4, 2)", 3),
        ("if(demand > 10, 1 / 0, floor(pi))", 3),
        ("1 < 3 < 2", 0),
        ("demand = 8 and not demand <> 8 or 0", 1),
        ("mod(-1, 24)", 23),
        ("sqrt(abs(-9)) + exp(log(2)) + sin(0) + cos(0)", 6),
        ("4.4e-8", 4.4e-8),
    ],
)
def test_a_formula_has_the_usual_value(text, expected):
    assert read_number(text, SCOPE, low=-math.inf) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("__import__('os')", "not a function"),
        ("demand.real", "expected an operator"),
        ("demnad", 'Did you mean "demand"'),
        ("Queue + 1", "changes during a run"),
        ("1 / (demand - 8)", "divides by zero"),
        ("9 ^ 9 ^ 9 ^ 9", "no finite value"),
        ("1e999", "too large"),
        ("0,5 * demand", "with a point"),
        ("(1 + 2", "the formula ends"),
        ("(" * 1000 + "1" + ")" * 1000, "nested"),
        ("-" * 3000 + "1", "nested"),
        ("+".join(["1"] * 1500), "deep"),
        ("1" * 5000, "longer than"),
        ("mod(" * 20 + "1" + ", 2)" * 20, "too many terms"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_formula_says_why(text, complaint):
    with pytest.raises(BadValue, match=complaint):
        read_number(text, SCOPE)


def test_a_signal_knows_what_it_depends_on():
    balking, shift, wave = (read_signal(text, SCOPE) for text in ("8/([Cable buffer]+1)", "if(t<5, 1, 2)", "2+sin(t)"))
    assert (levels_used(balking), uses_time(balking), is_stepwise(balking)) == ({1}, False, True)
    assert (levels_used(shift), uses_time(shift), is_stepwise(shift)) == (set(), True, True)
    assert not is_stepwise(wave)


@pytest.mark.parametrize(
    ("table", "complaint"),
    [
        ({"steps": []}, "no rows"),
        ({"steps": [[0, 1], [5, 2], [3, 1]]}, "must rise"),
        ({"steps": [[0, -1]]}, "row 1: cannot be negative"),
        ({"steps": [[0, 1], [5, 2]], "repeat": 4}, "before the last row"),
        ({"step": [[0, 1]]}, 'Did you mean "steps"'),
    ],
)
def test_a_bad_table_says_why(table, complaint):
    with pytest.raises(BadValue, match=complaint):
        read_signal(table, SCOPE)


def test_renaming_touches_only_that_name():
    def rename(name):
        return {"min": "x", "Queue": "Ticket [A] queue"}.get(name, name)

    text = renamed("min(Queue,  Queue2) + [Queue]", rename)
    assert text == "min([Ticket [A]] queue],  Queue2) + [Ticket [A]] queue]"
    assert levels_used(read_signal(text, Scope(level={"Ticket [A] queue": 0, "Queue2": 1}.get))) == {0, 1}


def test_any_text_gives_a_value_or_a_clear_error():
    pieces = [
        "t",
        "Queue",
        "demand",
        "[",
        "]",
        "if(",
        "min(",
        "log(",
        "mod(",
        " and ",
        "not ",
        "1e308",
        "0",
        "2.5",
        "²",
    ]
    pieces += list("()+-*/^<=,. é\x00")
    draw, outcomes = random.Random(1), set()
    for _ in range(20_000):
        try:
            outcomes.add(type(read_signal("".join(draw.choices(pieces, k=draw.randint(0, 7))), SCOPE)).__name__)
        except BadValue:
            outcomes.add("refused")
    assert outcomes == {"float", "Call", "Slot", "Time", "refused"}
