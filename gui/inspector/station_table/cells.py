"""The station table's rows and columns: which value of the diagram each cell shows."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace

from gui.common.document import Document
from gui.forms.cells import Rows
from gui.forms.entries import Amount, Entry
from gui.forms.names import BlockName
from gui.forms.places import Blocks, Place, Whole, as_mapping, value_at
from gui.inspector.station_table.entries import DECLARED, Cv, FailureMean, Mean
from gui.inspector.station_table.top_rate import top_rate
from palette.block_type import Role
from palette.blocks.buffer import BUFFER
from palette.blocks.capacitor import CAPACITOR
from palette.fields import FAILURE
from palette.parameters import Parameter
from palette.values.by_product import ByProduct
from palette.values.errors import BadValue
from palette.values.signals import Scope, Table, peak
from solver.diagram.edits.routes import timed_by_steps
from solver.diagram.edits.stations import add_station, remove_station, swap_stations
from solver.diagram.model import Diagram
from solver.diagram.problems import BlockPath, InputError
from solver.netlist.flatten import connections

_COLUMNS = {
    "name": ("Station", "The transistor's name. Formulas and wires follow a new one."),
    "k": ("Machines", DECLARED["k"].help),
    "te": ("Processing\ntime ({time})", "The mean time of one part on one machine. You can type a rate, such as 83/h."),
    "cv": (
        "Spread\n(cv)",
        "The standard deviation of that time over its mean. Given for a fixed time, it makes it gamma.",
    ),
    "transfer": ("Transfer\n({time})", DECLARED["transfer"].help),
    "limit": ("WIP\nlimit", "The capacity of the capacitor that feeds the station."),
    "buffer": ("Buffer\nafter", "The capacity of the buffer that the station feeds."),
    "mtbf": ("MTBF\n({time})", "The mean time between failures. Left empty, with MTTR, the station never fails."),
    "mttr": ("MTTR\n({time})", "The mean time to repair."),
    "top": ("Top\nrate", "The good parts that it could make if never starved or blocked, less its failures."),
}


@dataclass
class _Row(Blocks):
    """Finding a block's own scope means a walk through the diagram, so the rows share the top sheet's."""

    shared: Whole

    def scope(self, diagram: Diagram) -> Scope:
        scope = self.shared.scope(diagram)
        try:
            return replace(scope, machines=int(peak(DECLARED["k"].read(value_at(self.read(diagram), (0, "k")), scope))))
        except BadValue:
            return scope


class Stations(Rows):
    def __init__(self, document: Document) -> None:
        self.document = document
        self.paths: list[BlockPath] = []
        self._stores: dict[tuple[str, BlockPath], list[BlockPath]] = {}
        self._wiring: object = None
        self._timed_by_steps: dict[BlockPath, bool] = {}
        self._whole = Whole()

    def survey(self, diagram: Diagram) -> None:
        """Find the stations, and the stores beside them. Only a change of wiring calls for that again."""
        blocks = list(diagram.sheet.walk())
        self._timed_by_steps = timed_by_steps(diagram)
        wiring = (
            diagram.sheet.wires,
            [(path, block.type, block.inside and block.inside.wires) for path, block in blocks],
        )
        if wiring == self._wiring:
            return
        self._wiring, self._stores = wiring, {}
        self.paths = [path for path, block in blocks if block.role is Role.MACHINE]
        with suppress(InputError):
            for connection in connections(diagram, Scope(), []):
                source, target = connection.source, connection.target
                if source.block.kind is CAPACITOR:
                    self._stores.setdefault(("limit", target.path), []).append(source.path)
                if target.block.kind is BUFFER:
                    self._stores.setdefault(("buffer", source.path), []).append(target.path)

    def headings(self) -> list[tuple[str, str]]:
        return [(title.format(time=self.document.diagram.time_unit), help) for title, help in _COLUMNS.values()]

    def count(self) -> int:
        return len(self.paths)

    def group(self, row: int) -> str:
        return "/".join(self.paths[row][:-1])[-30:]

    def added(self, diagram: Diagram, place: int) -> Diagram:
        """The rows are those of the new diagram at once, as a paste goes on to fill them."""
        diagram = add_station(diagram, self.paths[place - 1] if place else None).diagram
        self.survey(diagram)
        return diagram

    def removed(self, diagram: Diagram, rows: Collection[int]) -> Diagram:
        for row in sorted(rows):
            diagram = remove_station(diagram, self.paths[row])
        return diagram

    def swapped(self, diagram: Diagram, row: int) -> Diagram:
        return swap_stations(diagram, self.paths[row], self.paths[row + 1])

    def _place(self, path: BlockPath) -> Place:
        return Place(self.document, _Row(path[:-1], path[-1:], self._whole))

    def cell(self, row: int, column: int) -> Entry | str:
        path, key = self.paths[row], list(_COLUMNS)[column]
        place = self._place(path)
        if key == "name":
            return BlockName(place, Blocks.at(path))
        if key == "k" and (staffing := _staffing(place / key)):
            return staffing
        if key in ("k", "transfer"):
            return Amount(place / key, DECLARED[key])
        if key in ("limit", "buffer"):
            stores = self._stores.get((key, path), [])
            capacity = (CAPACITOR if key == "limit" else BUFFER).parameter("capacity")
            if len(stores) != 1 or capacity is None:
                return "several" if stores else ""
            return Amount(self._place(stores[0]) / "capacity", capacity)
        if key in ("te", "cv") and self._timed_by_steps.get(path):
            return "routes"
        if key in ("te", "cv"):
            return _timing(place / "te", DECLARED["te"], key) or (
                Mean(place / "te", DECLARED["te"]) if key == "te" else Cv(place / "te")
            )
        if key == "top":
            return "varies" if path in self._timed_by_steps else top_rate(place)
        if (place / "modes").value is not None:
            return "modes"
        if isinstance(kinds := (place / "failures").value, list) and kinds:
            return f"{len(kinds)} kinds" if len(kinds) > 1 else "1 kind"
        if key == "mtbf" and (place / "failures" / "clock").value == "parts":
            return "by parts"
        parameter = FAILURE[key]
        return _timing(place / "failures" / key, parameter, key) or FailureMean(place / "failures" / key, parameter)


def _staffing(place: Place) -> str:
    """Return the range of a table for k."""
    with suppress(BadValue):
        if isinstance(table := DECLARED["k"].read(place.value, place.scope), Table):
            return f"{min(table.values):g} to {max(table.values):g}"
    return ""


def _timing(place: Place, parameter: Parameter, key: str) -> str:
    """Return the mean or cv of a time that one number cannot set, or their range over the products."""
    if not as_mapping(place.value).keys() & {"low", "mode", "high", "values", "shift", "by_product"}:
        return ""
    try:
        read = parameter.read(place.value, place.scope)
    except BadValue:
        return "?"
    durations = filter(None, read.values) if isinstance(read, ByProduct) else [read]
    numbers = sorted(duration.cv if key == "cv" else duration.mean for duration in durations)
    return " to ".join(dict.fromkeys(f"{number:.4g}" for number in numbers[:1] + numbers[-1:])) or "routes"
