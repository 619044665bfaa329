import os
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from gui.common.document import Document
from gui.files.recent import recent_files
from gui.files.recovery import abandoned
from gui.files.session import Session
from solver.diagram.files.examples import FOLDER
from solver.diagram.files.line_file import load, save
from solver.diagram.targets import get_value, set_value
from tests.building import CASES
from tests.gui.lines import one_station


class Desk:
    """A session with one saved file open."""

    def __init__(self, qtbot, folder):
        self.window, self.document, self.path = QWidget(), Document(), folder / "line.line"
        qtbot.addWidget(self.window)
        self.session = Session(self.document, self.window)
        save(one_station(), self.path)
        self.session.open(self.path)

    def edit(self, rate=5):
        self.document.edit("Change", set_value(self.document.diagram, "Feed.rate", rate))

    def rate_on_disk(self, path=None):
        return get_value(load(path or self.path), "Feed.rate")

    def message(self):
        return self.window.findChildren(QMessageBox)[-1].text()


@pytest.fixture
def desk(qtbot, tmp_path):
    return Desk(qtbot, tmp_path)


@pytest.fixture
def save_dialog(monkeypatch):
    names = []
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(names.pop(0)), ""))
    return names


def test_modified_follows_edits_undo_and_saving(desk):
    assert not desk.session.modified and recent_files() == [desk.path]
    desk.edit()
    assert desk.session.modified
    desk.document.undo_stack.undo()
    assert not desk.session.modified
    desk.document.undo_stack.redo()
    assert desk.session.save() and not desk.session.modified and desk.rate_on_disk() == 5


@pytest.mark.parametrize(("answer", "gone", "rate"), [("Save", True, 5), ("Don't save", True, 8), ("Cancel", False, 8)])
def test_unsaved_changes_are_asked_about(desk, answers, answer, gone, rate):
    desk.edit()
    answers.append(answer)
    desk.session.new()
    assert (not desk.document.sheet.blocks, desk.rate_on_disk()) == (gone, rate)


def test_a_full_disk_leaves_the_old_file_and_the_changes(desk, answers, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    desk.edit()
    monkeypatch.setattr(os, "fsync", full)
    answers.append("Save")
    desk.session.new()
    assert "No space left" in desk.message()
    assert desk.session.modified and desk.document.sheet.blocks and desk.rate_on_disk() == 8


@pytest.mark.parametrize(("answer", "rate"), [("Cancel", 3), ("Save as…", 3), ("Overwrite", 5)])
def test_a_change_on_disk_is_noticed_before_overwriting(desk, answers, save_dialog, answer, rate):
    desk.edit()
    save(set_value(one_station(), "Feed.rate", 3), desk.path)
    answers.append(answer)
    save_dialog.append(desk.path.with_name("mine"))
    assert desk.session.save() == (answer != "Cancel")
    assert desk.rate_on_disk() == rate
    assert desk.path.with_name("mine.line").exists() == (answer == "Save as…")


def test_a_damaged_file_leaves_the_open_diagram_alone(desk, tmp_path):
    damaged = tmp_path / "damaged.line"
    damaged.write_text('{\n"format": "wipscope",\n"blocks": [{')
    before = desk.document.diagram
    desk.session.open(damaged)
    assert "line 3" in desk.message().lower()
    assert desk.document.diagram is before and desk.session.path == desk.path


def test_a_diagram_with_errors_is_saved_and_opened_again(desk):
    desk.edit("8 +")
    desk.session.save()
    desk.session.reload()
    assert get_value(desk.document.diagram, "Feed.rate") == "8 +" and desk.document.compilation.netlist is None


def test_an_example_is_never_saved_over(desk, save_dialog):
    example = next(FOLDER.glob("*.line"))
    before = example.read_bytes()
    desk.session.open(example)
    save_dialog.append(example)
    assert desk.session.path is None and not desk.session.save()
    assert example.read_bytes() == before and "examples" in desk.message()


def test_an_imported_table_is_never_saved_over(desk, save_dialog, tmp_path):
    table = tmp_path / "stations.csv"
    table.write_bytes(before := (CASES / "stations.csv").read_bytes())
    desk.session.read(table)
    save_dialog.append(table)
    assert desk.session.save()
    assert table.read_bytes() == before and load(desk.session.path).sheet == desk.document.sheet


def test_a_living_windows_copy_is_not_offered_and_goes_once_saved(desk, private_home, qtbot):
    desk.edit()
    qtbot.waitUntil(lambda: bool(list(private_home.glob("recovery/*.json"))))
    assert not list(abandoned())
    desk.session.save()
    assert not list(private_home.glob("recovery/*"))


EDITOR = """
import sys
from pathlib import Path
from gui.files.recovery import RecoveryFile, Work
from solver.diagram.model import Diagram
copy = RecoveryFile()
copy.write(Work(Diagram(title=sys.argv[1]), sys.argv[1], Path(sys.argv[2]), "as it was then"))
print(flush=True)
input()
"""


def test_only_a_killed_instances_work_is_offered_back(desk):
    def instance(name):
        command = [sys.executable, "-c", EDITOR, name, desk.path]
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=Path(__file__).parents[3])

    with instance("killed") as killed, instance("living") as living:
        for process in (killed, living):
            process.stdout.readline()
        killed.kill()
        killed.wait()
        offered = list(abandoned())
        offered_twice = list(abandoned())
        living.kill()
    assert [work.diagram.title for _, work, _ in offered] == ["killed"] and not offered_twice
    assert desk.session.restore(offered[0][1])
    assert desk.session.modified and desk.session.changed_on_disk
