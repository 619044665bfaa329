"""Windows, imitated: it cannot replace a file that another program has open."""

from pathlib import Path

import pytest

from solver.diagram.files import disk


@pytest.fixture
def held(monkeypatch, tmp_path):
    def hold(refusals):
        left, replace = iter(range(refusals)), Path.replace

        def replace_unless_held(draft, path):
            if next(left, None) is not None:
                raise PermissionError(13, "Access is denied")
            return replace(draft, path)

        monkeypatch.setattr(Path, "replace", replace_unless_held)
        monkeypatch.setattr(disk, "_LOCKS_OPEN_FILES", True)
        monkeypatch.setattr(disk, "_WAITS", (0, 0, 0))
        (path := tmp_path / "book.xlsx").write_bytes(b"old")
        return path

    return hold


def test_a_file_that_a_scanner_holds_for_a_moment_is_written(held):
    disk.write_bytes(path := held(3), b"new")
    assert path.read_bytes() == b"new"


def test_a_file_that_stays_open_is_kept_and_the_error_says_what_to_close(held):
    with pytest.raises(PermissionError, match="open in another program, such as Excel"):
        disk.write_bytes(path := held(4), b"new")
    assert [(file, file.read_bytes()) for file in path.parent.iterdir()] == [(path, b"old")]
