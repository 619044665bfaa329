"""The tape: one array of floats that holds a model's durations, tables, formulas and modes.

Kernels read a value by its place on the tape, so no edit ever waits for the compiler. The layouts are:

- duration: family, then its ``shape`` (a constant has its value; measured values have their count first;
  weighted ones are followed by their cumulative probabilities, and a shift by the place of its base)
- constant signal: CONSTANT, value
- table: STEPS or POINTS, n, repeat, n times, n values
- formula: FORMULA, n, then n pairs of an operation and its operand, in postfix order
- modes: n, then the place of each mode; a mode is its speed, n, and n of (to, on work, place of the duration)
"""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from palette.values.distributions import Duration
from palette.values.formula import MAX_DEPTH, OPERATIONS, Call, Slot, Time, walk
from palette.values.modes import Mode
from palette.values.signals import Signal, Table
from solver.diagram.problems import InputError
from solver.engine.meters import Floats
from solver.engine.notes import Kind, Note
from solver.netlist.primitives import Primitive

# The tape starts with the place of a formula that had no value, that of one that went negative, and a stack.
UNDEFINED, NEGATIVE, STACK = range(3)
_HEADER = STACK + 4 * MAX_DEPTH + 8

CONSTANT, STEPS, POINTS, FORMULA = range(4)
FIXED, EXPONENTIAL, GAMMA, LOGNORMAL, WEIBULL, UNIFORM, TRIANGULAR, EMPIRICAL = range(8)
NORMAL, PERT, WEIGHTED, SHIFTED = range(8, 12)
_FAMILIES = {"lognormal": LOGNORMAL, "weibull": WEIBULL, "uniform": UNIFORM, "triangular": TRIANGULAR}
_FAMILIES |= {"normal": NORMAL, "pert": PERT}

# Operations, by the number of values that they take: none, one, two, three.
NUMBER, TIME, SLOT, NEG, ABS, FLOOR, EXP, LOG, SQRT, SIN, COS = range(11)
ADD, SUB, MUL, DIV, POW, MIN, MAX, LT, LE, GT, GE, EQ, NE, IF = range(11, 25)
_CODES = dict(enumerate(("neg", "abs", "floor", "exp", "log", "sqrt", "sin", "cos"), NEG))
_CODES |= dict(enumerate(("+", "-", "*", "/", "^", "min", "max", "<", "<=", ">", ">=", "==", "!=", "if"), ADD))
_OPCODES = {name: code for code, name in _CODES.items()}
assert _OPCODES.keys() == OPERATIONS.keys()


class Tape:
    """Writes values and returns their places. ``array`` then gives the tape, which one run has to itself."""

    def __init__(self) -> None:
        self._cells: list[float] = [0.0] * _HEADER
        self._owners: dict[int, Primitive] = {}

    def array(self) -> Floats:
        return np.array(self._cells, dtype=np.float64)

    def duration(self, duration: Duration) -> int:
        shape = duration.shape
        if duration.family == "constant":
            return self._write(FIXED, duration.mean)
        if duration.family == "empirical":
            return self._write(EMPIRICAL, len(shape), *shape)
        if duration.family == "weighted":
            return self._write(WEIGHTED, len(shape), *shape, *accumulate(duration.probabilities))
        if duration.base is not None:
            return self._write(SHIFTED, *shape, self.duration(duration.base))
        if duration.family in _FAMILIES:
            return self._write(_FAMILIES[duration.family], *shape)
        return self._write(EXPONENTIAL, shape[1]) if shape[0] == 1 else self._write(GAMMA, *shape)

    def signal(self, signal: Signal, owner: Primitive) -> int:
        if isinstance(signal, float):
            return self._write(CONSTANT, signal)
        if isinstance(signal, Table):
            kind = POINTS if signal.linear else STEPS
            return self._write(kind, len(signal.times), signal.repeat, *signal.times, *signal.values)
        code: list[float] = []
        for node in walk(signal):
            if isinstance(node, Call):
                code += (_OPCODES[node.op], 0)
            elif isinstance(node, Slot):
                code += (SLOT, node.index)
            else:
                code += (NUMBER, node) if isinstance(node, float) else (TIME, 0)
                assert isinstance(node, float | Time)
        self._owners[len(self._cells)] = owner
        return self._write(FORMULA, len(code) // 2, *code)

    def modes(self, modes: Sequence[Mode]) -> int:
        places = []
        for mode in modes:
            ways = [(switch.to, switch.on_work, self.duration(switch.after)) for switch in mode.switches]
            places.append(self._write(mode.speed, len(ways), *(cell for way in ways for cell in way)))
        return self._write(len(modes), *places)

    def findings(self, array: Floats, time: float) -> list[Note]:
        """After running a kernel: raise if a formula had no value, and return a note if one went negative."""
        if array[UNDEFINED]:
            message = f"its formula has no finite value at or just before t = {time:g}. Does it divide by a level of 0?"
            raise InputError(self._owners[int(array[UNDEFINED])].problem(message))
        if array[NEGATIVE]:
            owner = self._owners[int(array[NEGATIVE])]
            return [Note.about(Kind.WARNING, [owner], "where its formula is negative, it counts as 0.")]
        return []

    def _write(self, *cells: float) -> int:
        place = len(self._cells)
        self._cells.extend(cells)
        return place
