"""The panels under the canvas. Each is imported and built when first shown."""

from dataclasses import dataclass
from pkgutil import resolve_name

from PySide6.QtCore import QSize, QTimer, Signal
from PySide6.QtGui import QIcon, QShowEvent
from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from gui.common.document import Document
from gui.common.icons import icon
from gui.common.playback import Playback
from gui.common.widgets import tooltip
from solver.engine.traits import Traits, View
from solver.export.wording import CAUTIONS

_COUNT_MS = 200


@dataclass(frozen=True)
class PanelKind:
    """A tab with a ``view`` shows only with the engines that offer it."""

    title: str
    maker: str
    help: str
    view: View | None = None

    def suits(self, traits: Traits) -> bool:
        return self.view is None or self.view in traits.views


PANELS = (
    PanelKind("Scope", "gui.scope.panel:ScopePanel", "Curves over time."),
    PanelKind("Results", "gui.panels.results.panel:ResultsPanel", "The figures of the last run."),
    PanelKind("Problems", "gui.panels.problems:ProblemsPanel", "What is wrong with the diagram."),
    PanelKind(
        "Stations", "gui.inspector.station_table.panel:StationsPanel", "All stations in one table, to edit at once."
    ),
    PanelKind("Products", "gui.products.panel:ProductsPanel", "The products and their routes, like a routing sheet."),
    PanelKind("Equations", "gui.panels.equations:EquationsPanel", "The governing equations.", View.EQUATIONS),
    PanelKind(
        "Level network", "gui.panels.level_network:LevelNetworkPanel", "The states and their rates.", View.LEVEL_NETWORK
    ),
    PanelKind(
        "Distribution", "gui.panels.distribution:DistributionPanel", "The probability of each level.", View.DISTRIBUTION
    ),
    PanelKind(
        "Couplings", "gui.panels.couplings:CouplingsPanel", "The diagram as coupled DEVS models.", View.COUPLINGS
    ),
    PanelKind("Gantt", "gui.gantt.panel:GanttPanel", "What each machine and operator did, over time.", View.GANTT),
    PanelKind("Event log", "gui.panels.event_log:EventLogPanel", "Every event of the run.", View.EVENT_LOG),
)
QUESTIONS = {
    "What limits the line?": (
        PanelKind("Bottleneck", "gui.studies.bottleneck:BottleneckPanel", "What limits the line, and what would help?"),
        PanelKind("What matters most", "gui.studies.tornado:TornadoPanel", "Which inputs move a figure most?"),
        PanelKind("WIP curve", "gui.studies.wip_curve:WipCurvePanel", "What does more WIP buy, and what does it cost?"),
    ),
    "Which design is best?": (
        PanelKind("Scenarios", "gui.studies.scenarios:ScenariosPanel", "Is this design better than that one?"),
        PanelKind("Sweep", "gui.studies.sweep:SweepPanel", "How does the answer depend on a value?"),
        PanelKind("Optimise", "gui.studies.optimize:OptimizePanel", "Which numbers and choices are best?"),
        PanelKind("Staffing plan", "gui.studies.staffing:StaffingPanel", "How many people does each period need?"),
        PanelKind("Buffer sizing", "gui.studies.sizing:SizingPanel", "How large should the buffers be?"),
    ),
    "Can I trust the figures?": (
        PanelKind("Replications", "gui.studies.replications:ReplicationsPanel", "How sure are the figures?"),
        PanelKind("Compare engines", "gui.studies.compare:ComparePanel", "Do the engines agree?"),
    ),
}
STUDIES = tuple(study for studies in QUESTIONS.values() for study in studies)
_KINDS = (*PANELS, *STUDIES)
_PLACES = {kind.title: place for place, kind in enumerate(_KINDS)}


class PanelTabs(QTabWidget):
    """To keep the tabs few, an engine's own show only with that engine, and of the studies only the last opened.

    A panel whose tab is hidden keeps its state.
    """

    built = Signal(QWidget)

    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document, self._playback = document, playback
        self._panels: dict[str, QWidget] = {}
        self._pages = [QWidget() for _ in _KINDS]
        self._traits: Traits | None = None
        for place, (kind, page) in enumerate(zip(_KINDS, self._pages, strict=True)):
            self.addTab(page, kind.title)
            self.setTabToolTip(place, tooltip(kind.help))
            self.setTabVisible(place, kind in PANELS)
        self.tabBar().setDrawBase(False)
        self.setIconSize(QSize(14, 14))
        self._count = QTimer(self, singleShot=True, interval=_COUNT_MS)
        self._count.timeout.connect(self._count_problems)
        self.currentChanged.connect(self._build_current)
        document.changed.connect(self._follow_diagram)
        document.engine_changed.connect(self._follow_diagram)
        playback.updated.connect(self._flag_results)
        document.replaced.connect(self._start_afresh)
        self._follow_diagram()

    @property
    def current_title(self) -> str:
        return _KINDS[self.currentIndex()].title

    def panel(self, title: str) -> QWidget:
        if title not in self._panels:
            place = _PLACES[title]
            panel = self._panels[title] = resolve_name(_KINDS[place].maker)(self._document, self._playback)
            column = QVBoxLayout(self._pages[place])
            column.setContentsMargins(0, 0, 0, 0)
            column.addWidget(panel)
            panel.show()
            self.built.emit(panel)
        return self._panels[title]

    def answers(self) -> list[object]:
        """List the studies' answers that are about the diagram as it now stands, or that led to it."""
        panels = (self._panels.get(kind.title) for kind in STUDIES)
        valid = (panel for panel in panels if getattr(panel, "is_current", 0) or getattr(panel, "is_applied", 0))
        return [getattr(panel, "answer", None) for panel in valid]

    def has_built(self, title: str) -> bool:
        return title in self._panels

    def build_scope(self) -> None:
        """The scope must hear of clicks and pins behind any tab, so it is built whether it shows or not."""
        self.panel("Scope")

    def show_panel(self, title: str) -> QWidget:
        self.setTabVisible(_PLACES[title], True)
        self.setCurrentIndex(_PLACES[title])
        if _KINDS[_PLACES[title]] in STUDIES:
            self._offer_study(title)
        return self.panel(title)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._build_current()

    def _offer_study(self, title: str | None) -> None:
        for study in STUDIES:
            self.setTabVisible(_PLACES[study.title], study.title == title)

    def _start_afresh(self) -> None:
        """A diagram that was saved with a study's settings, or with scenarios, brings that study's tab."""
        if _KINDS[self.currentIndex()] in STUDIES:
            self.setCurrentIndex(0)
        diagram = self._document.diagram
        asked = [f"gui.studies.{key}" for key in (*diagram.studies, *["scenarios"] * bool(diagram.scenarios))]
        self._offer_study(next((study.title for study in STUDIES if study.maker.split(":")[0] in asked), None))

    def _build_current(self) -> None:
        if self.isVisible() and self.current_title != "Scope":
            self.panel(self.current_title)

    def _follow_diagram(self) -> None:
        self._count.start()
        if (traits := self._document.traits) is not self._traits:
            self._traits = traits
            if not _KINDS[self.currentIndex()].suits(traits):
                self.setCurrentIndex(0)
            for kind in PANELS:
                self.setTabVisible(_PLACES[kind.title], kind.suits(traits))

    def _flag_results(self) -> None:
        result, place = self._playback.result, _PLACES["Results"]
        if self._playback.pending or (result is None and self._playback.trace is not None):
            return  # The tabs would jump to and fro under a slider.
        flagged = result is not None and any(note.kind in CAUTIONS for note in result.notes)
        if flagged == self.tabIcon(place).isNull():
            self.setTabIcon(place, icon("alert", "warning") if flagged else QIcon())

    def _count_problems(self) -> None:
        problems, place = self._document.compilation.problems, _PLACES["Problems"]
        self.setTabText(place, f"Problems ({len(problems)})" if problems else "Problems")
        if any(not problem.warning for problem in problems):
            self.setTabIcon(place, icon("alert-circle", "error"))
        else:
            self.setTabIcon(place, QIcon())
