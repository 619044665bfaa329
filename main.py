"""The entry point: with no command it opens the window, and otherwise it hands over to ``solver.cli``."""

import atexit
import gc
import io
import sys
from typing import TYPE_CHECKING

from solver.cli.dispatch import COMMANDS, dispatch

if TYPE_CHECKING:
    from solver.export.report.parts import Report

__all__ = ["main"]


def main(arguments: list[str] | None = None) -> int:
    """Run the command line. The status is 0 when done, and 2 when the input is at fault."""
    is_whole_program = arguments is None
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A name that the terminal cannot show must not end the run.
            stream.reconfigure(errors="backslashreplace")
    if len(arguments) < 2 and not any(word.startswith("-") or word in COMMANDS for word in arguments):
        from gui.application import launch

        return launch(arguments[0] if arguments else None)
    if is_whole_program:  # Most of a small run is imports and the exit, which need no garbage collection.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    return dispatch(arguments, _rasterise, _print_pdf)


def _rasterise(svg: str) -> bytes:
    from gui.common.raster import png_bytes

    return png_bytes(svg)


def _print_pdf(report: "Report") -> bytes:
    from gui.common.pdf.document import pdf_bytes

    return pdf_bytes(report)


if __name__ == "__main__":
    sys.exit(main())
