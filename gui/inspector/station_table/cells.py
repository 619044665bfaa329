"""The station table's rows and columns: which value of the diagram each cell shows."""

from contextlib import suppress
from dataclasses import dataclass, replace

from gui.common.document import Document
from gui.forms.cells import Cells
from gui.forms.entries import Amount, BlockName, Entry
from gui.forms.places import Blocks, Place, Whole, as_mapping, value_at
from gui.inspector.editors.either import MTBF, MTTR
from gui.inspector.station_table.entries import DECLARED, Cv, FailureMean, Mean
from palette.block_type import Role
from palette.blocks.buffer import BUFFER
from palette.blocks.capacitor import CAPACITOR
from palette.parameters import Parameter
from palette.values.errors import BadValue
from palette.values.signals import Scope
from solver.diagram.model import Diagram
from solver.diagram.problems import BlockPath, InputError
from solver.netlist.flatten import connections

_COLUMNS = {
    "name": ("Station", "The transistor's name. Formulas and wires follow a new one."),
    "k": ("Machines", DECLARED["k"].help),
    "te": ("Processing\ntime ({time})", "The mean time of one part on one machine."),
    "cv": (
        "Spread\n(cv)",
        "The standard deviation of that time over its mean. Given for a fixed time, it makes it gamma.",
    ),
    "transfer": ("Transfer\n({time})", DECLARED["transfer"].help),
    "limit": ("WIP\nlimit", "The capacity of the capacitor that feeds the station."),
    "buffer": ("Buffer\nafter", "The capacity of the buffer that the station feeds."),
    "mtbf": ("MTBF\n({time})", "The mean time between failures. Left empty, with MTTR, the station never fails."),
    "mttr": ("MTTR\n({time})", "The mean time to repair."),
    "top": ("Top rate\n(parts/{time})", "What the station could make if never starved or blocked, less its failures."),
}


@dataclass
class _Row(Blocks):
    """Finding a block's own scope means a walk through the diagram, so the rows share the top sheet's."""

    shared: Whole

    def scope(self, diagram: Diagram) -> Scope:
        scope = self.shared.scope(diagram)
        try:
            return replace(scope, machines=int(DECLARED["k"].read(value_at(self.read(diagram), (0, "k")), scope)))
        except BadValue:
            return scope


class Stations(Cells):
    def __init__(self, document: Document) -> None:
        self.document = document
        self.paths: list[BlockPath] = []
        self._stores: dict[tuple[str, BlockPath], list[BlockPath]] = {}
        self._wiring: object = None
        self._whole = Whole()

    def survey(self) -> None:
        """Find the stations, and the stores beside them. Only a change of wiring calls for that again."""
        diagram = self.document.diagram
        blocks = list(diagram.sheet.walk())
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

    def _place(self, path: BlockPath) -> Place:
        return Place(self.document, _Row(path[:-1], path[-1:], self._whole))

    def cell(self, row: int, column: int) -> Entry | str:
        path, key = self.paths[row], list(_COLUMNS)[column]
        place = self._place(path)
        if key == "name":
            return BlockName(place, Blocks.at(path))
        if key in ("k", "transfer"):
            return Amount(place / key, DECLARED[key])
        if key in ("limit", "buffer"):
            stores = self._stores.get((key, path), [])
            capacity = (CAPACITOR if key == "limit" else BUFFER).parameter("capacity")
            if len(stores) != 1 or capacity is None:
                return "several" if stores else ""
            return Amount(self._place(stores[0]) / "capacity", capacity)
        if key in ("te", "cv"):
            return _timing(place / "te", DECLARED["te"], key) or (
                Mean(place / "te", DECLARED["te"]) if key == "te" else Cv(place / "te")
            )
        if key == "top":
            return _top_rate(place)
        if (place / "modes").value is not None:
            return "modes"
        parameter = MTBF if key == "mtbf" else MTTR
        return _timing(place / "failures" / key, parameter, key) or FailureMean(place / "failures" / key, parameter)


def _timing(place: Place, parameter: Parameter, key: str) -> str:
    """Return the mean or cv of a distribution given by limits or measurements, which one number cannot set."""
    if not as_mapping(place.value).keys() & {"low", "mode", "high", "values"}:
        return ""
    try:
        duration = parameter.read(place.value, place.scope)
    except BadValue:
        return "?"
    return f"{duration.cv if key == 'cv' else duration.mean:.4g}"


def _top_rate(place: Place) -> str:
    try:
        values = {key: DECLARED[key].read((place / key).value, place.scope) for key in DECLARED}
        rate = values["k"] / (values["te"].mean + values["transfer"])
        if values["failures"]:
            up, down = (mode.switches[0].after.mean for mode in values["failures"])
            rate *= up / (up + down)
    except (BadValue, ZeroDivisionError):
        return ""
    return (
        "varies" if values["modes"] or not isinstance(values["control"], float) else f"{rate * values['control']:.4g}"
    )
