"""How the fluid differs from the diagram as drawn."""

from collections.abc import Iterable

from palette.values.errors import some_of
from palette.values.signals import is_stepwise, levels_used
from solver.flow.clocks import SIGNAL_TOLERANCE
from solver.flow.critical_times import LEVEL_TOLERANCE
from solver.flow.layout import is_unlimited
from solver.netlist.primitives import Holds, Netlist, Primitive


def approximations(netlist: Netlist) -> list[str]:
    terminals = [terminal for terminal in (*netlist.sources, *netlist.demands) if not is_unlimited(terminal)]
    signals = [(station, station.control) for station in netlist.stations] + [(item, item.rate) for item in terminals]
    notes: dict[str, Iterable[Primitive]] = {
        "random processing times are replaced by their means.": (s for s in netlist.stations if s.te.cv > 0),
        "random arrivals are replaced by an even flow at their mean rate.": (t for t in terminals if t.gap.cv > 0),
        "no fluid stays on a machine, so a capacitor reports only what waits, and holds at most its capacity less "
        "the places on its machines.": (s for index, s in enumerate(netlist.stores) if netlist.machine_places(index)),
        "no fluid stays on a machine, so cards limit only the material in stores.": (
            store for store in netlist.stores if store.holds is Holds.CARDS
        ),
        "a value that varies continuously is approximated by steps, each at its mean over a change of about "
        f"{SIGNAL_TOLERANCE:.1%} of its peak. The ode engine follows it closely.": (
            owner for owner, signal in signals if not is_stepwise(signal)
        ),
        "a formula of levels is approximated: it reads a level again each time that this has moved by "
        f"{LEVEL_TOLERANCE:.1%}, or by {LEVEL_TOLERANCE:g} parts if that is more.": (
            owner for owner, signal in signals if levels_used(signal)
        ),
    }
    return [
        f"{names}: {text}" for text, blocks in notes.items() if (names := some_of([block.name for block in blocks]))
    ]
