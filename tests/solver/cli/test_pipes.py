"""A reader that stops reading, as Linux and as Windows report it."""

import errno
import io
import sys

import pytest

from main import main


class Closed(io.StringIO):
    def __init__(self, code, at):
        super().__init__()

        def fail(*_):
            raise OSError(code, "closed")

        setattr(self, at, fail)


@pytest.mark.parametrize("code", [errno.EPIPE, errno.EINVAL])
@pytest.mark.parametrize("at", ["write", "flush"])
@pytest.mark.parametrize("arguments", ["examples", "run one-station --until 1 --table --workers 1"])
def test_a_closed_pipe_is_no_error_now_or_at_exit(monkeypatch, code, at, arguments):
    monkeypatch.setattr(sys, "stdout", Closed(code, at))
    assert main(arguments.split()) == 0
    print("Python flushes once more as it exits.", flush=True)


def test_a_closed_error_stream_keeps_the_status(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Closed(errno.EINVAL, "write"))
    assert main(["run", "no-such-file.line"]) == 2


def test_a_full_disk_is_still_an_error(monkeypatch):
    monkeypatch.setattr(sys, "stdout", Closed(errno.ENOSPC, "write"))
    with pytest.raises(OSError, match="closed"):
        main(["examples"])
