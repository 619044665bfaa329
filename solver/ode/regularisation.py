"""Regularisation of discontinuous formulas: makes a formula continuous in the levels.

A rule such as ``if(Stock < 5, 10, 0)`` would switch without end once the stock is at 5. What it means for a fluid
is the sliding mode: the flow that holds the stock there. So each jump that depends on a level becomes a very steep
ramp, on the side that leaves the answer at the threshold itself as written.
"""

from palette.values.formula import COMPARISONS, Call, Node
from palette.values.signals import Signal, Table, levels_used, uses_time
from solver.ode.tolerances import RAMP


def ramped(signal: Signal) -> Signal:
    return signal if isinstance(signal, Table) else _ramped(signal)


def duty(control: Signal) -> Node:
    """Return the share of time that a control above 0 is on. Part way up a ramp from 0, it is off for the rest."""
    if not isinstance(control, Call) or not levels_used(control):
        return 1.0
    if _is_truth(control):
        return _ramped(control)
    if control.op == "*":
        return _call("*", *map(duty, control.args))
    if control.op != "if":
        return 1.0
    yes, no = (0.0 if branch == 0.0 else duty(branch) for branch in control.args[1:])
    return _call("+", no, _call("*", _truth(control.args[0]), _call("-", yes, no)))


def timed_part(signal: Signal) -> Signal:
    """Return a signal that jumps whenever this one does by the clock alone."""
    if isinstance(signal, Table):
        return signal
    return _sum(_timed_terms(signal)) if levels_used(signal) else signal


def _timed_terms(node: Node) -> list[Node]:
    if not levels_used(node):
        return [node] if uses_time(node) else []
    return [term for arg in node.args for term in _timed_terms(arg)] if isinstance(node, Call) else []


def _call(op: str, *args: Node) -> Node:
    return Call(op, args)


def _sum(terms: list[Node]) -> Node:
    return _call("+", terms[0], _sum(terms[1:])) if terms[1:] else terms[0] if terms else 0.0


def _ramped(node: Node) -> Node:
    if not isinstance(node, Call) or not levels_used(node):
        return node
    if node.op in COMPARISONS:
        return _comparison(node.op, *node.args)
    if node.op == "if" and levels_used(node.args[0]):
        return _choice(*node.args)
    args = tuple(map(_ramped, node.args))
    if node.op == "floor":
        whole = _call("floor", *args)
        return _call("+", whole, _not(_below(args[0], _call("+", whole, 1.0))))
    return _call(node.op, *args)


def _comparison(op: str, left: Node, right: Node) -> Node:
    if op in ("==", "!=") and right == 0.0 and _is_truth(left):  # How "and", "or" and "not" are spelt.
        return _ramped(left) if op == "!=" else _not(_ramped(left))
    left, right = _ramped(left), _ramped(right)
    if op in ("==", "!="):
        differ = _call("+", _below(left, right), _below(right, left))
        return differ if op == "!=" else _not(differ)
    strict = _below(left, right) if op in ("<", ">=") else _below(right, left)
    return strict if op in ("<", ">") else _not(strict)


def _truth(condition: Node) -> Node:
    return _ramped(_call("!=", condition, 0.0))


def _choice(condition: Node, yes: Node, no: Node) -> Node:
    truth = _truth(condition)
    if yes == 1.0 and _is_truth(no):
        return _not(_call("*", _not(truth), _not(_ramped(no))))
    terms = [_weighted(weight, branch) for weight, branch in ((truth, yes), (_not(truth), no)) if branch != 0.0]
    return _sum(terms)


def _weighted(weight: Node, branch: Node) -> Node:
    """A branch that is not taken may have no value, and 0 times that is not 0."""
    term = _call("*", weight, _ramped(branch))
    return term if not isinstance(branch, Call) or _is_truth(branch) else _call("if", weight, term, 0.0)


def _below(left: Node, right: Node) -> Node:
    """1 where left < right, and 0 from equality on."""
    size = next((abs(side) for side in (left, right) if isinstance(side, float)), None)
    width = _call("*", RAMP, _call("max", 1.0, _call("abs", right))) if size is None else RAMP * max(1.0, size)
    return _call("min", 1.0, _call("max", 0.0, _call("/", _call("-", right, left), width)))


def _not(truth: Node) -> Node:
    return _call("-", 1.0, truth)


def _is_truth(node: Node) -> bool:
    if not isinstance(node, Call):
        return node in (0.0, 1.0)
    return node.op in COMPARISONS or (node.op == "if" and all(map(_is_truth, node.args[1:])))
