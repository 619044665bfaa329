"""The manual's commands and code run, its numbers are true, its links work, and its generated pages are current."""

import re
import shlex
from functools import cache
from pathlib import Path

import pytest

from gui.manual.pages import parse_page
from palette.reference import page
from solver.diagram.files.line_file import loads, save
from solver.export import feature_table
from solver.netlist.compiler import compile_diagram
from tests.commands import wipscope
from tests.manual.quoted import quotes
from tests.manual.rule_examples import RULE_EXAMPLES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def fences(path):
    """Each fenced block, as (language, file name, text). A block with a file name is that file's content."""
    return FENCE.findall(path.read_text(encoding="utf-8"))


def commands(text):
    lines = (shlex.split(line, comments=True) for line in text.replace("\\\n", " ").splitlines())
    return [words[1:] for words in lines if words[:1] == ["wipscope"] and (len(words) > 2 or "examples" in words)]


def runnable(path):
    coded = any(kind in ("python", "json") or (kind == "sh" and commands(text)) for kind, _, text in fences(path))
    return coded or quotes_of(path)


def quotes_of(path):
    """Comments that are shown as code, to explain them, are left out."""
    return quotes(re.sub(r"`[^`\n]*`", "", FENCE.sub("", path.read_text(encoding="utf-8"))))


@cache
def answer(*arguments):
    """Several pages quote the same run of an example, which is made once."""
    return wipscope(*(word for word in arguments if word != "--table"), "--json").json()


def rule_example(name):
    save(RULE_EXAMPLES[name], Path(f"rule-{name}.line"))
    return answer("run", f"rule-{name}.line", "--no-check")


@pytest.mark.parametrize("path", list(filter(runnable, PAGES)), ids=lambda path: path.stem)
def test_a_pages_commands_and_code_run_and_give_its_numbers(path, tmp_path, monkeypatch, qapp):
    monkeypatch.chdir(tmp_path)
    quoted, count = quotes_of(path), 0
    answers = {quote.run: rule_example(quote.run) for quote in quoted if not quote.run.isdigit()}
    for kind, name, text in fences(path):
        if name:
            Path(name).write_text(text, encoding="utf-8")
        if kind == "python":
            exec(compile(text, str(path), "exec"), {"__name__": "__main__"})
        elif kind == "json" and '"format"' in text:
            compile_diagram(loads(text))
        elif kind == "sh":
            for arguments in commands(text):
                count += 1
                if any(quote.run == str(count) for quote in quoted):
                    answers[str(count)] = answer(*arguments)
                else:
                    done = wipscope(*arguments)
                    assert done.status == 0, (arguments, done.err)
    found = [(quote, quote.as_found(answers[quote.run])) for quote in quoted]
    wrong = [f"{quote.run} {quote.path}: the page has {quote}, the run {ran}" for quote, ran in found if ran != quote]
    assert not wrong, "\n".join(wrong)


@pytest.mark.parametrize(
    ("written", "is_true"),
    [("1,830 ± 70", True), ("1,831 ± 73", True), ("1,830.8", True), ("1,830", False), ("1,830 ± 80", False)],
)
def test_a_quoted_number_must_be_right_to_its_last_digit(written, is_true):
    (quote,) = quotes(f"{written}<!--1 system.wip-->")
    assert (quote.as_found({"system": {"wip": 1830.77}, "system_half_width": {"wip": 73.2}}) == quote) is is_true


def test_every_rule_example_is_quoted():
    assert {quote.run for path in PAGES for quote in quotes_of(path)} >= set(RULE_EXAMPLES)


def anchors(path):
    return {section.anchor for section in parse_page(path.name, path.read_text(encoding="utf-8")).sections}


def links(path):
    targets = re.findall(r"\]\(([^):\s]+)\)", FENCE.sub("", path.read_text(encoding="utf-8")))
    return [
        ((path.parent / name).resolve() if name else path, anchor)
        for name, _, anchor in (t.partition("#") for t in targets)
    ]


def test_every_link_leads_somewhere_and_the_readme_lists_every_page():
    for path in PAGES:
        for target, anchor in links(path):
            assert target.exists(), (path.name, target)
            assert not anchor or anchor in anchors(target), (path.name, anchor)
    assert {target for target, _ in links(PAGES[0])} >= set(PAGES[1:])


def test_the_manual_links_to_nothing_that_an_installed_copy_lacks():
    assert not [target for path in PAGES[1:] for target, _ in links(path) if ROOT / "docs" not in target.parents]


def test_every_picture_is_shown_and_is_small():
    shown = {target for path in PAGES for target, _ in links(path)}
    for picture in (ROOT / "docs" / "pictures").rglob("*.*"):
        assert picture in shown, picture.name
        assert picture.stat().st_size < (400_000 if picture.suffix == ".gif" else 60_000), picture.name


def test_the_block_reference_is_what_the_palette_declares():
    written = (ROOT / "docs" / "reference" / "blocks.md").read_text(encoding="utf-8")
    assert written == page(), "Run: python -m palette.reference > docs/reference/blocks.md"


def test_the_table_of_features_is_what_the_engines_declare():
    written = (ROOT / "docs" / "engines" / "features.md").read_text(encoding="utf-8")
    assert written == feature_table.page(), "Run: python -m solver.export.feature_table > docs/engines/features.md"
