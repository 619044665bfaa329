"""What the window tells the user, in the banner, when a run or a file needs their attention."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject

from gui.common.document import Document
from gui.common.messages import error_text, report_error
from gui.files.session import Session
from gui.running.controller import RunController, State
from gui.running.live_run import Refused
from gui.shell.workspace import Workspace
from solver.diagram.problems import InputError, Problem

_Offers = dict[str, Callable[[], object]]


class Notices(QObject):
    def __init__(self, document: Document, session: Session, runs: RunController, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._document, self._session, self._runs, self._workspace = document, session, runs, workspace
        self._banner = workspace.banner
        self._about_run = False
        runs.state_changed.connect(self._withdraw)
        runs.blocked.connect(self._blocked)
        runs.interrupted.connect(self._interrupted)
        runs.refused.connect(self._refused)
        runs.failed.connect(self._failed)
        session.opened.connect(self._opened)
        session.autosave_failed.connect(self._autosave_failed)
        document.changed.connect(self._withdraw_if_mended)

    def check_file(self) -> None:
        if self._session.changed_on_disk:
            self._say(f"Another program has changed {self._session.name}.", {"Reload": self._session.reload}, False)

    def _say(self, text: str, offers: _Offers | None = None, about_run: bool = True) -> None:
        self._about_run = about_run
        self._banner.say(text, offers)

    def _withdraw(self) -> None:
        if self._about_run and self._runs.state in (State.RUNNING, State.REDRAWING):
            self._banner.hide()

    def _withdraw_if_mended(self) -> None:
        if self._about_run and self._banner.isVisible() and self._document.compilation.netlist is not None:
            self._banner.hide()

    def _blocked(self, by_user: bool) -> None:
        first, *others = (problem for problem in self._document.compilation.problems if not problem.warning)
        more = f" See Problems for {len(others)} more." if others else ""
        opening = "The run goes on as it was." if self._runs.live and not by_user else "This cannot run yet."
        self._say(f"{opening} {error_text(InputError(first))}{more}", self._ways_to(first))
        if by_user:
            self._workspace.show_panel("Problems")

    def _interrupted(self) -> None:
        self._say("That edit needs a fresh start, so the run was stopped.", {"Run again": self._runs.run_or_pause})

    def _refused(self, refused: Refused) -> None:
        offers: _Offers = {f"Run with {engine}": partial(self._run_with, engine) for engine in refused.able}
        self._say(f"The {self._document.engine} engine cannot solve this. {error_text(refused.error)}", offers)

    def _run_with(self, engine: str) -> None:
        self._document.edit("Change the engine", self._document.diagram.with_run(engine=engine))
        self._runs.run_or_pause()

    def _failed(self, error: Exception) -> None:
        if isinstance(error, InputError):
            self._say(error_text(error), self._ways_to(error.problems[0]))
        else:
            report_error(self._workspace, error, "The run failed.")

    def _ways_to(self, problem: Problem) -> _Offers:
        return {"Show the block": partial(self._document.reveal, problem.block)} if problem.block else {}

    def _opened(self, notes: str) -> None:
        if notes:
            self._say(notes, about_run=False)
        else:
            self._banner.hide()

    def _autosave_failed(self, error: OSError) -> None:
        self._say(f"No recovery copy can be kept, so save often. {error_text(error)}", about_run=False)
