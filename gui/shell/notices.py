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
from palette.settings import AUTO
from solver.diagram.problems import InputError, Problem
from solver.export.wording import plain_words, problem_text
from solver.run.result import Result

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
        runs.answered.connect(self._answered)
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
        self._say(f"{opening} {problem_text(first, self._document.diagram)}{more}", self._ways_to(first))
        if by_user:
            self._workspace.show_panel("Problems")

    def _interrupted(self) -> None:
        self._say("That edit needs a fresh start, so the run was stopped.", {"Run again": self._runs.run_or_pause})

    def _refused(self, refused: Refused) -> None:
        offers: _Offers = {f"Run with {engine}": partial(self._run_with, engine) for engine in refused.able}
        opening = "" if refused.engine == AUTO else f"The {refused.engine} engine cannot solve this. "
        self._say(opening + error_text(refused.error), offers or self._ways_to(refused.error.problems[0]))

    def _answered(self, result: Result) -> None:
        if (check := result.check) and check.agrees is False and check.engine:
            self._say(plain_words(check.text), {f"Switch to {check.engine}": partial(self._switch_to, check.engine)})

    def _run_with(self, engine: str) -> None:
        self._document.edit("Change the engine", self._document.diagram.with_run(engine=engine))
        self._runs.run_or_pause()

    def _switch_to(self, engine: str) -> None:
        self._document.edit("Change the engine", self._document.diagram.with_run(engine=engine))
        self._runs.solve()

    def _failed(self, error: Exception) -> None:
        if isinstance(error, InputError):
            self._say(error_text(error), self._ways_to(error.problems[0]))
        else:
            report_error(self._workspace, error, "The run failed.")

    def _ways_to(self, problem: Problem) -> _Offers:
        places = {"step": problem.step is not None, "product": problem.product is not None}
        places |= {"wire": problem.wire is not None, "block": bool(problem.block)}
        place = next((place for place, is_tied in places.items() if is_tied), None)
        return {f"Show the {place}": partial(self._document.reveal_problem, problem)} if place else {}

    def _opened(self, notes: str) -> None:
        if notes:
            self._say(notes, about_run=False)
        else:
            self._banner.hide()

    def _autosave_failed(self, error: OSError) -> None:
        self._say(f"No recovery copy can be kept, so save often. {error_text(error)}", about_run=False)
