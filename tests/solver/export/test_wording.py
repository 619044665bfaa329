import pytest

from solver.diagram.problems import Problem
from solver.diagram.targets import set_value
from solver.engine.notes import Note
from solver.export.wording import note_text, plain_words, problem_text
from solver.netlist.compiler import check
from tests.gui.lines import one_station


@pytest.mark.parametrize(
    ("target", "value", "start"),
    [
        ("Mill.te", -1, "Mill: Processing time: "),
        ("Mill.k", 0, "Mill: Machines: "),
        ("Mill.failures", {"mtbf": 5, "mttr": -1}, "Mill: Failures: MTTR: "),
        ("run.until", -1, "Run until: "),
    ],
)
def test_a_problem_names_the_field_as_its_form_does(target, value, start):
    drawing = set_value(one_station(), target, value)
    assert problem_text(check(drawing).problems[0], drawing).startswith(start)


def test_a_warning_reads_the_same_as_a_note():
    note = Note.of_problem(Problem("it is cut off at 0.", ("Zone", "Mill"), "te", warning=True))
    assert note_text(note) == "Zone/Mill: Processing time: it is cut off at 0."


@pytest.mark.parametrize("text", ['there is no parameter "te".', "Mill.te = 2", "te / k", "the Forte line"])
def test_the_users_own_words_stay(text):
    assert plain_words(text) == text
