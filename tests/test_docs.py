"""The manual's commands and code run, its links lead somewhere, and its block reference is current."""

import re
import shlex
from pathlib import Path

import pytest

from palette.reference import page
from solver.diagram.files.line_file import loads
from solver.export import feature_table
from solver.netlist.compiler import compile_diagram
from tests.commands import wipscope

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
    return any(kind in ("python", "json") or (kind == "sh" and commands(text)) for kind, _, text in fences(path))


@pytest.mark.parametrize("path", list(filter(runnable, PAGES)), ids=lambda path: path.stem)
def test_a_pages_commands_and_code_run(path, tmp_path, monkeypatch, qapp):
    monkeypatch.chdir(tmp_path)
    for kind, name, text in fences(path):
        if name:
            Path(name).write_text(text, encoding="utf-8")
        if kind == "python":
            exec(compile(text, str(path), "exec"), {"__name__": "__main__"})
        elif kind == "json" and '"format"' in text:
            compile_diagram(loads(text))
        elif kind == "sh":
            for arguments in commands(text):
                done = wipscope(*arguments)
                assert done.status == 0, (arguments, done.err)


def anchors(path):
    headings = re.findall("^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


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


def test_the_block_reference_is_what_the_palette_declares():
    written = (ROOT / "docs" / "reference" / "blocks.md").read_text(encoding="utf-8")
    assert written == page(), "Run: python -m palette.reference > docs/reference/blocks.md"


def test_the_table_of_features_is_what_the_engines_declare():
    written = (ROOT / "docs" / "engines" / "features.md").read_text(encoding="utf-8")
    assert written == feature_table.page(), "Run: python -m solver.export.feature_table > docs/engines/features.md"
