"""Formulas: text in, a small tree out. Nothing here is ever passed to ``eval``."""

import math
import operator
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

from palette.values.errors import BadValue, shown, suggest

MAX_LENGTH = 4000
MAX_DEPTH = 100


@dataclass(frozen=True, slots=True)
class Name:
    """A name as written, before it is known what it stands for."""

    text: str


@dataclass(frozen=True, slots=True)
class Time:
    """The simulated time ``t``."""


@dataclass(frozen=True, slots=True)
class Slot:
    """A quantity that changes during a run: a store's level, or a variable of an atomic model."""

    index: int


@dataclass(frozen=True, slots=True)
class Call:
    """An operator or a function, applied. Once parsed, ``min`` and ``max`` have two arguments."""

    op: str
    args: tuple["Node", ...]
    depth: int = 1


Node = float | Name | Time | Slot | Call

OPERATIONS: dict[str, Callable[..., float]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": math.pow,
    "<": operator.lt, "<=": operator.le, "==": operator.eq, "!=": operator.ne, ">": operator.gt, ">=": operator.ge,
    "neg": operator.neg, "min": min, "max": max, "abs": abs, "floor": math.floor,
    "exp": math.exp, "log": math.log, "sqrt": math.sqrt, "sin": math.sin, "cos": math.cos,
    "if": lambda condition, yes, no: yes if condition else no,
}  # fmt: skip
COMPARISONS = ("<", "<=", "==", "!=", ">", ">=")
_ARITY = {"min": 2, "max": 2, "mod": 2, "if": 3} | dict.fromkeys(
    ("abs", "exp", "log", "sqrt", "sin", "cos", "floor"), 1
)
_SPELLINGS = {"**": "^", "=": "==", "<>": "!=", "≤": "<=", "≥": ">=", "≠": "!=", "×": "*", "·": "*", "−": "-"}
_WORDS = ("and", "or", "not")
_IDENTIFIER = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
        |(?P<name>{_IDENTIFIER}|\[(?:[^\]]|\]\])+\])
        |(?P<sign>\*\*|<=|>=|==|!=|<>|[-+*/^<>=(),≤≥≠×·−])
        |(?P<stray>\S))""",
    re.VERBOSE,
)
_FIRST_PART = rf"(?:{_IDENTIFIER}|\[(?:[^\]]|\]\])+\])"
_LATER_PART = r"(?:\w+|\[(?:[^\]]|\]\])+\])"
DOTTED = re.compile(rf"(?<![\w.])(?>{_FIRST_PART}(?:\.{_LATER_PART})*)(?!\s*\()")
"""A name in a measure, which may have several parts: ``[Big loom].down``."""


def call(op: str, *args: Node) -> Call:
    """Build a ``Call``, within the limit on depth that keeps every walk over a tree safe."""
    depth = 1 + max((arg.depth for arg in args if isinstance(arg, Call)), default=0)
    if depth > MAX_DEPTH:
        raise BadValue(f"the formula is more than {MAX_DEPTH} operations deep.")
    return Call(op, args, depth)


def _unbracketed(token: str) -> str:
    return token[1:-1].replace("]]", "]").strip() if token.startswith("[") else token


class _Parser:
    """Recursive descent, a method for each level of precedence."""

    def __init__(self, text: str) -> None:
        self.tokens = [(str(match.lastgroup), match.group().strip()) for match in _TOKEN.finditer(text.strip())]
        self.tokens.append(("end", ""))
        self.position = 0
        self.nesting = 0

    def take(self, *wanted: str) -> str | None:
        text = self.tokens[self.position][1]
        text = _SPELLINGS.get(text, text)
        if text not in wanted:
            return None
        self.position += 1
        return text

    def unexpected(self, wanted: str) -> BadValue:
        kind, text = self.tokens[self.position]
        found = "the formula ends" if kind == "end" else f"found {shown(text)}"
        hint = " In a formula, write decimals with a point." if text == "," else ""
        return BadValue(f"expected {wanted}, but {found}.{hint}")

    def nested(self, rule: Callable[[], Node]) -> Node:
        self.nesting += 1
        if self.nesting > MAX_DEPTH // 2:
            raise BadValue(f"the formula is nested more than {MAX_DEPTH // 2} deep.")
        node = rule()
        self.nesting -= 1
        return node

    def either(self) -> Node:
        node = self.both()
        while self.take("or"):
            node = call("if", node, 1.0, call("!=", self.both(), 0.0))
        return node

    def both(self) -> Node:
        node = self.comparison()
        while self.take("and"):
            node = call("if", node, call("!=", self.comparison(), 0.0), 0.0)
        return node

    def comparison(self) -> Node:
        if self.take("not"):
            return call("==", self.nested(self.comparison), 0.0)
        left = self.sum()
        chain: Node | None = None  # 8 < t < 17 means that both hold.
        while op := self.take(*COMPARISONS):
            right = self.sum()
            test = call(op, left, right)
            chain, left = test if chain is None else call("if", chain, test, 0.0), right
        return left if chain is None else chain

    def sum(self) -> Node:
        node = self.product()
        while op := self.take("+", "-"):
            node = call(op, node, self.product())
        return node

    def product(self) -> Node:
        node = self.power()
        while op := self.take("*", "/"):
            node = call(op, node, self.power())
        return node

    def power(self) -> Node:
        if op := self.take("-", "+"):
            node = self.nested(self.power)
            return call("neg", node) if op == "-" else node
        node = self.atom()
        return call("^", node, self.nested(self.power)) if self.take("^") else node

    def atom(self) -> Node:
        if self.take("("):
            node = self.nested(self.either)
            self.close()
            return node
        kind, text = self.tokens[self.position]
        if kind not in ("number", "name") or text in _WORDS:
            raise self.unexpected("a number or a name")
        self.position += 1
        if kind == "number":
            return float(text)
        return self.function(text) if self.take("(") else Name(_unbracketed(text))

    def function(self, written: str) -> Node:
        name = written.lower()
        if name not in _ARITY:
            raise BadValue(f"{shown(written)} is not a function.{suggest(name, _ARITY)}")
        args = [self.nested(self.either)]
        while self.take(","):
            args.append(self.nested(self.either))
        self.close()
        while name in ("min", "max") and len(args) > 2:
            args[:2] = [call(name, *args[:2])]
        if len(args) != _ARITY[name]:
            raise BadValue(f"{name}() takes {_ARITY[name]} value(s), not {len(args)}.")
        if name == "mod":  # Spelt out, so that its jumps are found like those of any floor().
            return call("-", args[0], call("*", args[1], call("floor", call("/", *args))))
        return call(name, *args)

    def close(self) -> None:
        if not self.take(")"):
            raise self.unexpected('")"')


@lru_cache(maxsize=4096)
def parse(text: str) -> Node:
    """Parse a formula. A leading ``=``, as in a spreadsheet, is allowed."""
    if len(text) > MAX_LENGTH:
        raise BadValue(f"the formula is longer than {MAX_LENGTH} characters.")
    parser = _Parser(text.strip().removeprefix("="))
    node = parser.either()
    if parser.tokens[parser.position][0] != "end":
        raise parser.unexpected("an operator")
    for count, _ in enumerate(walk(node)):  # mod() and chained comparisons repeat their arguments.
        if count > 4 * MAX_LENGTH:
            raise BadValue("the formula has too many terms.")
    return node


def parse_dotted(text: str) -> Node:
    """Parse a formula whose names may have several parts."""

    def joined(match: re.Match[str]) -> str:
        _, parts = parts_of(match.group())
        return quoted(".".join(parts)) if len(parts) > 1 else match.group()

    return parse(DOTTED.sub(joined, text) if len(text) <= MAX_LENGTH else text)


def parts_of(dotted: str) -> tuple[list[str], list[str]]:
    """Return the parts of a name as they are written, and without their brackets."""
    written = re.findall(_LATER_PART, dotted)
    return written, list(map(_unbracketed, written))


def walk(node: Node) -> Iterator[Node]:
    """Yield every node of a tree, arguments before the call that takes them."""
    if isinstance(node, Call):
        for arg in node.args:
            yield from walk(arg)
    yield node


def bind(node: Node, meaning: Callable[[str], Node]) -> Node:
    """Replace each name by its meaning, and work out whatever is then constant."""
    if isinstance(node, Name):
        return meaning(node.text)
    if isinstance(node, float) and not math.isfinite(node):
        raise BadValue("a number is too large.")
    if not isinstance(node, Call):
        return node
    first = bind(node.args[0], meaning)
    if node.op == "if" and isinstance(first, float):  # The branch not taken may divide by zero.
        return bind(node.args[1 if first else 2], meaning)
    args = (first, *(bind(arg, meaning) for arg in node.args[1:]))
    if not all(isinstance(arg, float) for arg in args):
        return call(node.op, *args)
    try:
        value = float(OPERATIONS[node.op](*args))
    except ZeroDivisionError:
        raise BadValue("the formula divides by zero.") from None
    except (ValueError, OverflowError):
        value = math.nan
    if not math.isfinite(value):
        raise BadValue(f"{node.op} of {', '.join(f'{arg:g}' for arg in args)} has no finite value.")
    return value


def quoted(name: str) -> str:
    """Write a name as a formula needs it: in brackets unless it is one plain word."""
    plain = re.fullmatch(_IDENTIFIER, name) and name not in _WORDS
    return name if plain else f"[{name.replace(']', ']]')}]"


def renamed(text: str, new_name: Callable[[str], str]) -> str:
    """Rewrite the names in a formula, and leave the rest as it was typed."""

    def replace(match: re.Match[str]) -> str:
        token = match["name"]
        if not token or token in _WORDS or text[match.end() :].lstrip().startswith("("):
            return match.group()
        old = _unbracketed(token)
        new = new_name(old)
        return match.group() if new == old else match.group().replace(token, quoted(new))

    return _TOKEN.sub(replace, text)
