"""Trial runs: whether a chain is quick to solve, judged by counts of operations and never by the clock."""

from solver.engine.progress import Progress

SECONDS_PER_OPERATION = 2e-9


class Allowance(Progress):
    """The progress of a trial, which cancels itself once the estimated work has passed so many ``seconds``."""

    def __init__(self, seconds: float) -> None:
        super().__init__()
        self.seconds = seconds


def spend(progress: Progress, seconds: float) -> None:
    """Announce work of so many estimated seconds. Raises ``Cancelled`` if it was stopped, or a trial cannot pay."""
    if isinstance(progress, Allowance):
        progress.seconds -= seconds
        if progress.seconds < 0:
            progress.cancel()
    progress.check()
