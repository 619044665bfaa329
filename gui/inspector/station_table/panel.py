"""Every station in one table, to edit like a spreadsheet."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QModelIndex
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHeaderView, QVBoxLayout, QWidget

from gui.common.document import Document
from gui.common.playback import Playback
from gui.forms.entries import Amount, BlockName, Entry, Verdict, as_text, plain
from gui.forms.form import Remark
from gui.forms.grid import Cells, Grid
from gui.forms.places import Blocks, Place, Whole, as_mapping, value_at
from gui.inspector.editors.duration import FIXED, PARTS, family_of, mean_of
from gui.inspector.editors.either import MTBF, MTTR
from palette.block_type import Role
from palette.blocks.buffer import BUFFER
from palette.blocks.capacitor import CAPACITOR
from palette.blocks.transistor import TRANSISTOR
from palette.parameters import Parameter
from palette.values.errors import BadValue
from palette.values.signals import Scope
from solver.diagram.model import Diagram, with_entry
from solver.diagram.problems import BlockPath, InputError
from solver.netlist.flatten import connections

_DECLARED = {parameter.key: parameter for parameter in TRANSISTOR.parameters}
_COLUMNS = {
    "name": ("Station", "The transistor's name. Formulas and wires follow a new one."),
    "k": ("Machines", _DECLARED["k"].help),
    "te": ("Processing\ntime ({time})", "The mean time of one part on one machine."),
    "cv": (
        "Spread\n(cv)",
        "The standard deviation of that time over its mean. Given for a fixed time, it makes it gamma.",
    ),
    "transfer": ("Transfer\n({time})", _DECLARED["transfer"].help),
    "limit": ("WIP\nlimit", "The capacity of the capacitor that feeds the station."),
    "buffer": ("Buffer\nafter", "The capacity of the buffer that the station feeds."),
    "mtbf": ("MTBF\n({time})", "The mean time between failures. Left empty, with MTTR, the station never fails."),
    "mttr": ("MTTR\n({time})", "The mean time to repair."),
    "top": ("Top rate\n(parts/{time})", "What the station could make if never starved or blocked, less its failures."),
}
_WIDTHS = 64, 180
_ROWS_TO_MEASURE = 30
_ADVICE = "Type into any cell, or copy and paste cells to and from a spreadsheet."
_EMPTY = "There are no stations yet. Drop a transistor on the canvas, and it is listed here."


class _Mean(Amount):
    """The mean of a duration, whatever its law."""

    def text(self) -> str:
        raw = self.place.value
        return as_text(raw.get("mean") if isinstance(raw, Mapping) else raw)

    def with_mean(self, raw: Any, mean: Any) -> Any:
        return with_entry(raw, "mean", mean) if isinstance(raw, Mapping) else mean

    def applied(self, diagram: Diagram, text: str) -> Diagram:
        mean = self.read(text)
        return self.place.changed(diagram, lambda raw: self.with_mean(raw, mean))

    def judge(self, typed: str | None) -> str:
        text = self.text() if typed is None else typed
        return Amount(self.place, replace(PARTS["mean"], label=self.label)).judge(text)


class _FailureMean(_Mean):
    """MTBF or MTTR. New ones are exponential, and with both cleared the failures go."""

    def with_mean(self, raw: Any, mean: Any) -> Any:
        return None if mean is None else super().with_mean({"dist": "exponential"} if raw is None else raw, mean)

    def applied(self, diagram: Diagram, text: str) -> Diagram:
        def tidied(failures: Any) -> Any:
            return failures if as_mapping(failures).keys() & {"mtbf", "mttr"} else None

        return self._failures.changed(super().applied(diagram, text), tidied)

    def judge(self, typed: str | None) -> str:
        given = set(as_mapping(self._failures.value)) & {"mtbf", "mttr"} - {self.parameter.key}
        return super().judge(typed) if given or (self.text() if typed is None else typed.strip()) else ""

    @property
    def _failures(self) -> Place:
        return replace(self.place, keys=("failures",))


class _Spread(Amount):
    """The cv of a processing time. A law that has no cv to set becomes gamma."""

    def __init__(self, place: Place) -> None:
        super().__init__(place, replace(PARTS["cv"], required=False, default=0))

    def text(self) -> str:
        raw = self.place.value
        if "cv" in as_mapping(raw):
            return as_text(raw["cv"])
        try:
            return "" if family_of(raw) == FIXED else as_text(plain(_DECLARED["te"].read(raw, self.place.scope).cv, 4))
        except BadValue:
            return ""

    def applied(self, diagram: Diagram, text: str) -> Diagram:
        if text.strip() == self.text():
            return diagram
        cv = self.read(text)

        def spread(raw: Any) -> Any:
            mean = mean_of(raw, self.place.scope)
            if not cv:
                return mean
            keeps_law = as_mapping(raw).keys() & {"cv", "station_cv"}
            return {"dist": family_of(raw) if keeps_law else "gamma", "mean": mean, "cv": cv}

        return self.place.changed(diagram, spread)

    def judge(self, typed: str | None) -> str:
        return super().judge(self.text() if typed is None else typed)


@dataclass
class _Row(Blocks):
    """Finding a block's own scope means a walk through the diagram, so the rows share the top sheet's."""

    shared: Whole

    def scope(self, diagram: Diagram) -> Scope:
        scope = self.shared.scope(diagram)
        try:
            return replace(scope, machines=int(_DECLARED["k"].read(value_at(self.read(diagram), (0, "k")), scope)))
        except BadValue:
            return scope


class _Stations(Cells):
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
            return Amount(place / key, _DECLARED[key])
        if key in ("limit", "buffer"):
            stores = self._stores.get((key, path), [])
            capacity = (CAPACITOR if key == "limit" else BUFFER).parameter("capacity")
            if len(stores) != 1 or capacity is None:
                return "several" if stores else ""
            return Amount(self._place(stores[0]) / "capacity", capacity)
        if key in ("te", "cv"):
            return _timing(place / "te", _DECLARED["te"], key) or (
                _Mean(place / "te", _DECLARED["te"]) if key == "te" else _Spread(place / "te")
            )
        if key == "top":
            return _top_rate(place)
        if (place / "modes").value is not None:
            return "modes"
        parameter = MTBF if key == "mtbf" else MTTR
        return _timing(place / "failures" / key, parameter, key) or _FailureMean(place / "failures" / key, parameter)


def _timing(place: Place, parameter: Parameter, key: str) -> str:
    """Return the mean or cv of a law that is given by limits or measurements, which one number cannot set."""
    if not as_mapping(place.value).keys() & {"low", "mode", "high", "values"}:
        return ""
    try:
        duration = parameter.read(place.value, place.scope)
    except BadValue:
        return "?"
    return f"{duration.cv if key == 'cv' else duration.mean:.4g}"


def _top_rate(place: Place) -> str:
    try:
        values = {key: _DECLARED[key].read((place / key).value, place.scope) for key in _DECLARED}
        rate = values["k"] / (values["te"].mean + values["transfer"])
        if values["failures"]:
            up, down = (mode.switches[0].after.mean for mode in values["failures"])
            rate *= up / (up + down)
    except (BadValue, ZeroDivisionError):
        return ""
    return (
        "varies" if values["modes"] or not isinstance(values["control"], float) else f"{rate * values['control']:.4g}"
    )


class StationsPanel(QWidget):
    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document, self._stations = document, _Stations(document)
        self.grid, self.remark = Grid(self._stations), Remark()
        self.remark.setContentsMargins(8, 3, 8, 3)
        header = self.grid.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        header.setResizeContentsPrecision(_ROWS_TO_MEASURE)
        header.setMinimumSectionSize(_WIDTHS[0])
        header.setMaximumSectionSize(_WIDTHS[1])
        self.grid.setStyleSheet("QTableCornerButton::section { background: palette(base); border: none; }")
        self.grid.setHorizontalScrollMode(Grid.ScrollMode.ScrollPerPixel)
        self.grid.judged.connect(self._say)
        self.grid.clicked.connect(self._reveal)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.grid, 1)
        column.addWidget(self.remark)
        document.changed.connect(self._follow)

    def _follow(self) -> None:
        if self.isVisible():
            listed = self._stations.paths
            self._stations.survey()
            self.grid.refresh()
            if self._stations.paths != listed:
                self.grid.verticalHeader().setVisible(any(len(path) > 1 for path in self._stations.paths))
                self.grid.resizeColumnsToContents()

    def _say(self, verdict: Verdict) -> None:
        self.remark.say(verdict if verdict.message else Verdict(_ADVICE if self._stations.paths else _EMPTY))

    def _reveal(self, index: QModelIndex) -> None:
        self._document.reveal(self._stations.paths[index.row()])

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()
