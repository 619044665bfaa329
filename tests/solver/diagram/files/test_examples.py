import shutil

from solver.diagram.files import examples as module


def test_every_example_is_listed_once():
    names = [example.name for example in module.examples()]
    assert sorted(names) == sorted(path.stem for path in module.FOLDER.glob("*.line"))


def test_an_example_under_no_question_still_shows(tmp_path, monkeypatch):
    for name in ("mm1k", "newcomer"):
        shutil.copy(module.FOLDER / "mm1k.line", tmp_path / f"{name}.line")
    monkeypatch.setattr(module, "FOLDER", tmp_path)
    groups = module.by_question.__wrapped__()
    names = {question: [[each.name for each in variants] for variants in models] for question, models in groups.items()}
    assert names == {"How long is the wait?": [["mm1k"]], "More examples": [["newcomer"]]}
