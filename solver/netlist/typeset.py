"""Names, numbers, formulas and tables as LaTeX, for the engines' equations."""

import math
import re

from palette.values.formula import Call, Node, Slot
from palette.values.signals import Signal, Table
from solver.netlist.primitives import Netlist

TEXT = re.compile(r"\\text\{([^{}]*)\}")
"""Matches what ``text`` writes. No escape has a brace in it, so a name can never end its own group."""

_ESCAPES = {sign: f"\\{sign}" for sign in "#$%&_"} | {
    sign: f"\\text{word} "
    for sign, word in zip(
        "\\{}^~<>|→",
        ("backslash", "braceleft", "braceright", "asciicircum", "asciitilde", "less", "greater", "bar", "rightarrow"),
        strict=True,
    )
}
_SIGNS = {escape: sign for sign, escape in _ESCAPES.items()} | {"\\ ": " "}
_ESCAPE = re.compile("|".join(map(re.escape, _SIGNS)))

_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_INFIX = {"+": ("+", _SUM), "-": ("-", _SUM), "*": (r"\cdot", _PRODUCT)} | {
    op: (sign, _COMPARISON)
    for op, sign in {"<": "<", "<=": r"\le", "==": "=", "!=": r"\ne", ">": ">", ">=": r"\ge"}.items()
}
_FENCES = {"abs": (r"\left|", r"\right|"), "floor": (r"\left\lfloor ", r"\right\rfloor "), "sqrt": (r"\sqrt{", "}")}
_TABLE_ROWS = 6


def escaped(words: str) -> str:
    """Return a user's words as LaTeX for running text, on one line."""
    printable = " ".join("".join(sign if sign.isprintable() else " " for sign in words).split())
    return "".join(_ESCAPES.get(sign, sign) for sign in printable).replace("  ", " \\ ")


def unescaped(latex: str) -> str:
    return _ESCAPE.sub(lambda match: _SIGNS[match.group()], latex)


def text(words: str) -> str:
    """Return a user's words, such as a block's name, for use in an equation."""
    return f"\\text{{{escaped(words)}}}"


def number(value: float) -> str:
    if value == math.inf:
        return r"\infty"
    digits, _, exponent = f"{value:.6g}".partition("e")
    return f"{digits} \\times 10^{{{int(exponent)}}}" if exponent else digits


def signal(value: Signal, netlist: Netlist, *, factor: bool = False) -> str:
    """Return a rate or a control. As a ``factor``, a sum is put in brackets."""
    if isinstance(value, Table):
        return _table(value)
    return _within(value, netlist, _PRODUCT) if factor else _formula(value, netlist)[0]


def _table(table: Table) -> str:
    rows = [f"{number(time)} \\mapsto {number(value)}" for time, value in zip(table.times, table.values, strict=True)]
    if len(rows) > _TABLE_ROWS:
        rows[_TABLE_ROWS - 2 : -1] = [r"\ldots"]
    time = "t" if table.repeat == math.inf else f"t \\ {text('mod')} \\ {number(table.repeat)}"
    listed = ",\\ ".join(rows)
    return f"{text('points' if table.linear else 'steps')}\\left({time};\\ {listed}\\right)"


def _within(node: Node, netlist: Netlist, least: int) -> str:
    """Return an operand, in brackets if it binds less tightly than ``least``. A truth counts as 1 or 0."""
    latex, binds = _formula(node, netlist)
    if binds >= least:
        return latex
    return f"\\left[{latex}\\right]" if binds == _COMPARISON else f"\\left({latex}\\right)"


def _formula(node: Node, netlist: Netlist) -> tuple[str, int]:
    if isinstance(node, float):
        return number(node), _SUM if node < 0 else _PRODUCT if "times" in number(node) else _ATOM
    if isinstance(node, Slot):
        return text(netlist.stores[node.index].name), _ATOM
    if not isinstance(node, Call):
        return "t", _ATOM
    if node.op in _INFIX:
        sign, binds = _INFIX[node.op]
        left, right = node.args
        return f"{_within(left, netlist, max(binds, _SUM))} {sign} {_within(right, netlist, binds + 1)}", binds
    if node.op == "neg":
        return f"-{_within(node.args[0], netlist, _PRODUCT)}", _SUM
    if node.op == "^":
        return f"{{{_within(node.args[0], netlist, _ATOM)}}}^{{{_formula(node.args[1], netlist)[0]}}}", _POWER
    args = [_formula(arg, netlist)[0] for arg in node.args]
    if node.op == "/":
        return f"\\frac{{{args[0]}}}{{{args[1]}}}", _POWER
    if node.op in _FENCES:
        return args[0].join(_FENCES[node.op]), _ATOM
    name = text("if") if node.op == "if" else r"\ln" if node.op == "log" else f"\\{node.op}"
    listed = ",\\ ".join(args)
    return f"{name}\\left({listed}\\right)", _ATOM
