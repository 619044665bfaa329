"""The entry point: with no command it opens the window, and otherwise it hands over to ``solver.cli``."""

import io
import sys

from solver.cli.dispatch import COMMANDS, dispatch

__all__ = ["main"]


def main(arguments: list[str] | None = None) -> int:
    """Run the command line. The status is 0 when done, and 2 when the input is at fault."""
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A name that the terminal cannot show must not end the run.
            stream.reconfigure(errors="backslashreplace")
    if len(arguments) < 2 and not any(word.startswith("-") or word in COMMANDS for word in arguments):
        from gui.application import launch

        return launch(arguments[0] if arguments else None)
    return dispatch(arguments, _rasterise)


def _rasterise(svg: str) -> bytes:
    from gui.common.raster import png_bytes

    return png_bytes(svg)


if __name__ == "__main__":
    sys.exit(main())
