"""The manual's pages: where they are, and their Markdown as HTML and as sections of plain text."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.token import Token

_HERE = Path(__file__).resolve().parent
_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
CHAPTERS = {"tutorial.md": "Start here", "how-to": "How to", "reference": "Reference", "engines": "Engines", "": "More"}
"""The chapters in order, each by the page or the folder that it holds. The last takes the rest."""


@dataclass(frozen=True)
class Section:
    """A heading with the text under it, as far as the next heading."""

    heading: str
    anchor: str
    text: str


@dataclass(frozen=True)
class Page:
    name: str  # Its path within the manual, such as "reference/blocks.md".
    html: str
    sections: tuple[Section, ...]

    @property
    def title(self) -> str:
        return self.sections[0].heading if self.sections else self.name

    @property
    def chapter(self) -> str:
        return CHAPTERS.get(self.name.partition("/")[0], CHAPTERS[""])


def manual_folder() -> Path:
    """A wheel has the pages in this package. A clone and a bundled app have them beside ``gui``."""
    inside = _HERE / "docs"
    return inside if inside.is_dir() else _HERE.parents[1] / "docs"


def read_pages(folder: Path) -> list[Page]:
    return [
        parse_page(path.relative_to(folder).as_posix(), path.read_text(encoding="utf-8"))
        for path in sorted(folder.rglob("*.md"))
    ]


def anchor_of(heading: str) -> str:
    """Return the name by which a link finds a heading, as GitHub forms it."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def parse_page(name: str, markdown: str) -> Page:
    tokens = _MARKDOWN.parse(_COMMENT.sub("", markdown))
    sections = tuple(_sections(tokens))
    headings = (token for token in tokens if token.type == "heading_open")
    for heading, section in zip(headings, sections, strict=True):
        heading.attrSet("id", section.anchor)
    html = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})
    return Page(name, html.replace("\n</code>", "</code>"), sections)  # Qt would show an empty last line.


def _sections(tokens: list[Token]) -> Iterator[Section]:
    starts = [place for place, token in enumerate(tokens) if token.type == "heading_open"]
    seen: Counter[str] = Counter()
    for start, end in zip(starts, [*starts[1:], len(tokens)], strict=False):
        heading = _plain(tokens[start + 1])
        anchor = anchor_of(heading)
        text = " ".join(filter(None, map(_plain, tokens[start + 2 : end])))
        yield Section(heading, f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor, text)
        seen[anchor] += 1


def _plain(token: Token) -> str:
    if token.children is None:
        return token.content
    return "".join(child.content for child in token.children if child.type != "image")
