"""Classes and families of part, in the user's words."""

from solver.netlist.primitives import Netlist


def class_name(netlist: Netlist, number: int) -> str:
    """Name a class by its product and its step. A plain line's only class has no name."""
    part = netlist.classes[number]
    name = netlist.products[part.product].name if len(netlist.classes) > 1 else ""
    if part.step is None:
        return name
    return f"{name} {'on the way to' if part.travelling else 'at'} step {part.step + 1}"


def family_name(netlist: Netlist, family: int) -> str:
    """Name a family by its product, or else by the first step that is in it."""
    if family < len(netlist.products):
        return netlist.products[family].name or "a part"
    members = [number for number, part in enumerate(netlist.classes) if part.family == family]
    return f"the family of {class_name(netlist, members[0])}" if members else "another family"
