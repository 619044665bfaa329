from solver.engine.notes import Kind, Note
from solver.study.statistics.notes import NoteTally, Occasional

M1, M2 = (("M1",),), (("M2",),)


def told(*replications):
    tally = NoteTally()
    for notes in replications:
        tally.add(notes)
    return tally.notes()


def test_notes_of_one_kind_about_the_same_blocks_are_told_once():
    fitted = Note(Kind.APPROXIMATION, "M1 is fitted.", M1)
    early, late = Note(Kind.DEADLOCK, "Stuck at 3.5.", M1), Note(Kind.DEADLOCK, "Stuck at 81.", M1)
    assert told([fitted], [fitted, early], [fitted, late]) == (
        fitted,
        Occasional(Kind.DEADLOCK, "In 2 of 3 replications, such as number 2: Stuck at 3.5.", M1),
    )
    assert told([early], [late]) == (early,)


def test_two_notes_of_one_replication_stay_apart_in_any_order():
    time, repair = Note(Kind.APPROXIMATION, "Its time.", M1), Note(Kind.APPROXIMATION, "Its repair.", M1)
    assert told([time, repair], [repair, time]) == (time, repair)
    assert [note.text for note in told([time], [repair, time])] == [
        "Its time.",
        "In 1 of 2 replications, such as number 2: Its repair.",
    ]


def test_notes_about_other_blocks_or_none_stay_apart():
    assert len(told([Note(Kind.DEADLOCK, "Stuck.", M1)], [Note(Kind.DEADLOCK, "Stuck.", M2)])) == 2
    assert len(told([Note(Kind.REMARK, "One thing.")], [Note(Kind.REMARK, "Another.")])) == 2


def test_the_number_of_notes_does_not_grow_with_the_replications():
    assert len(told(*([Note(Kind.REMARK, f"At {time}.")] for time in range(500)))) == 100
