"""Runs the command line in this process, as a shell would see it."""

import contextlib
import io
import json
from typing import NamedTuple

from main import main


class Done(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=_not_json)


def _not_json(word):
    raise AssertionError(f"{word} is not JSON")


def wipscope(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
    return Done(status, out.getvalue(), err.getvalue())
