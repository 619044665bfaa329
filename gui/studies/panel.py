"""What all the studies' panels share: a remembered question, a job with progress and cancel, and a verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Protocol, TypeVar

from PySide6.QtWidgets import (
    QWidget,
)

from gui.common.cluster import cluster
from gui.common.document import Document
from gui.common.messages import error_text, report_error
from gui.common.playback import Playback
from gui.common.tasks import loading
from gui.studies.fields import Count, Number, OneOf, Ticks
from gui.studies.frame import StudyFrame
from gui.studies.rows import Rows
from solver.diagram.model import Diagram, with_entry
from solver.diagram.problems import InputError
from solver.engine.notes import Note
from solver.engine.progress import Progress
from solver.export.wording import plain_words
from solver.netlist.primitives import Netlist
from solver.run.engines import with_settings
from solver.study.workers.opening import Workers

Field = Number | Count | OneOf | Ticks | Rows
_Field = TypeVar("_Field", bound=Field)


class Job(Protocol):
    """A study with its question filled in."""

    def __call__(self, *, workers: Workers, progress: Progress) -> object: ...


class StudyPanel(StudyFrame):
    """A subclass adds its fields, lays itself out, and gives ``prepare``, ``job`` and ``show_answer``.

    A question that the user changed is kept in ``Diagram.studies`` under ``key``, and so in the file.
    """

    key: ClassVar[str]
    action: ClassVar[str]  # On the button.
    invitation: ClassVar[str]  # Shown until there is an answer.
    explores: ClassVar[bool] = False  # It goes far from the diagram, so auto chooses one engine for all its points.

    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(self.action, parent)
        self.document, self.playback = document, playback
        self.fields: dict[str, Field] = {}
        self.answer: Any = None
        self._error = ""
        self._asked: object = None  # The subject of the answer, or of the job under way.
        self._applied: object = None  # The subject once the answer was applied.
        self._remembered: object = None
        self._touched = False
        self._outdated = True
        self.run_button.clicked.connect(self.run)
        self.task.succeeded.connect(self._succeed)
        self.task.failed.connect(self.fail)
        self.task.busy_changed.connect(self.show_verdict)
        document.changed.connect(self._follow_edit)
        document.engine_changed.connect(self.follow_question)
        document.replaced.connect(self._start_afresh)

    def prepare(self, diagram: Diagram, netlist: Netlist) -> Mapping[str, Any]:
        """Offer the choices that fit a diagram, and return the default question."""
        return {}

    def job(self, diagram: Diagram, netlist: Netlist) -> Job:
        """Return the work that answers the question in the fields, or raise ``InputError``."""
        raise NotImplementedError

    def show_answer(self) -> None:
        """Draw ``answer``, which may be None."""
        raise NotImplementedError

    def summary(self) -> tuple[str, Sequence[Note]]:
        """Return a sentence that sums up ``answer``, and its notes."""
        raise NotImplementedError

    def follow_question(self) -> None:
        """Show, hide or enable whatever depends on the fields or on ``is_current``."""

    def subject(self) -> object:
        """Return all of the diagram that an answer depends on."""
        return self.document.compilation.netlist

    @property
    def is_current(self) -> bool:
        """Say whether there is an answer, and it is about the diagram as it now stands."""
        return self.answer is not None and self._asked == self.subject()

    @property
    def is_applied(self) -> bool:
        """Say whether the diagram is as the answer left it."""
        return self.answer is not None and self._applied == self.subject()

    def field(self, key: str, field: _Field) -> _Field:
        self.fields[key] = field
        field.edited.connect(self._touch)
        if isinstance(field, Number):
            field.returnPressed.connect(self.run_button.click)
        return field

    def run(self) -> None:
        self.redraw()
        diagram, netlist = self.document.diagram, self.document.compilation.netlist
        if netlist is None:
            return
        try:
            job = self.job(*self._resolved(diagram, netlist))
            question = {key: _as_stored(field) for key, field in self.fields.items()}
        except InputError as error:
            self.fail(error)
            return
        self.answer, self._asked, self._applied, self._error = None, self.subject(), None, ""
        self.show_answer()
        if self._touched:
            self._remembered = {key: value for key, value in question.items() if value is not None}
            studies = with_entry(diagram.studies, self.key, self._remembered)
            self.document.edit(f"Change the {self.key} study", replace(diagram, studies=studies), gesture=self.key)
        warmer, workers = self.playback.warmer, cluster.workers
        self.task.start(
            lambda progress: job(workers=workers, progress=loading(warmer, progress) if warmer else progress)
        )

    def show_verdict(self) -> None:
        """Bring the verdict and the buttons up to date."""
        netlist = self.document.compilation.netlist
        runnable = netlist is not None and bool(netlist.movers or netlist.atomics)
        (text, notes), tone = self.summary() if self.answer is not None else self.idle_summary(), ""
        text = plain_words(text)
        if not runnable:
            text = "Draw a line first." if netlist else "Mend the diagram first: the Problems tab lists what is wrong."
            tone = "faint"
        elif self._error:
            text, tone = self._error, "error"
        elif self.is_applied:
            text = f"Applied. {text}"
        elif self.answer is not None and not self.is_current:
            text, tone = f"The diagram has changed since this answer. {text}", "faint"
        elif text == self.invitation:
            tone = "faint"
        self.say(text, tone, notes)
        self.run_button.setEnabled(runnable)
        self.follow_question()

    def idle_summary(self) -> tuple[str, Sequence[Note]]:
        return self.invitation, ()

    def apply_and_run(self, text: str, diagram: Diagram) -> None:
        """Make an undoable edit, and run it with the last run still on the plots."""
        self.document.edit(text, diagram)
        self._applied = self.subject()
        self.show_verdict()
        self.playback.pin_requested.emit()
        self.playback.run_requested.emit()

    def _resolved(self, diagram: Diagram, netlist: Netlist) -> tuple[Diagram, Netlist]:
        """Use the engine that the run bar shows, so that a study's figures are those under Results."""
        if self.explores or self.document.choice is None:
            return diagram, netlist
        return diagram.with_run(engine=self.document.engine), with_settings(netlist, engine=self.document.engine)

    def _touch(self) -> None:
        self._touched = True
        self.follow_question()

    def _follow_edit(self) -> None:
        self._outdated, self._error = True, ""
        self.refresh()

    def _start_afresh(self) -> None:
        self.task.cancel()
        self.answer, self._touched = None, False
        self.show_answer()
        self._follow_edit()

    def redraw(self) -> None:
        if not self._outdated:
            return
        self._outdated = False
        diagram, netlist = self.document.diagram, self.document.netlist
        if netlist is not None:
            stored = diagram.studies.get(self.key)
            touched = self._touched and stored == self._remembered
            defaults = self.prepare(diagram, netlist)
            for key, field in self.fields.items():
                if isinstance(field, Number):
                    field.time_unit = diagram.time_unit
                if not touched:
                    field.load(defaults.get(key))
                    if isinstance(stored, Mapping) and key in stored:
                        field.load(stored[key])
            self._touched, self._remembered = touched, stored
        if self.answer is None:
            self.show_answer()
        self.show_verdict()

    def _succeed(self, answer: object) -> None:
        self.answer = answer
        self.show_answer()
        self.show_verdict()

    def fail(self, error: Exception) -> None:
        self._error = error_text(error) if isinstance(error, InputError) else "The study failed."
        if cluster.workers and any(word in self._error for word in ("Dask", "cluster", "worker")):
            self._error += "\nTo use this computer, choose Studies > Where studies run."
        self.show_verdict()
        if not isinstance(error, InputError):
            report_error(self, error)


def _as_stored(field: Field) -> Any:
    """Return a field's value as JSON would hold it. One that is wrong was not needed, or ``job`` would have said."""
    try:
        value = field.value()
    except InputError:
        return None
    return list(value) if isinstance(value, tuple) else value
