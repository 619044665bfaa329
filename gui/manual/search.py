"""Searching the manual: the sections that hold every word of a query, the likeliest first."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from gui.manual.pages import CHAPTERS, Page, Section

_FILLERS = frozenset({"a", "an", "the", "how", "do", "i", "to", "my", "is", "of", "what", "can"})
_IN_HEADING, _IN_TITLE, _HOW_TO = 4.0, 2.0, 1.0  # A word that is once in the text counts for 0.7.


@dataclass(frozen=True)
class Hit:
    page: Page
    section: Section


def word_patterns(query: str) -> list[str]:
    """Return a regular expression for each word. It finds the words that begin so, with or without hyphens."""
    words = re.findall(r"\w[\w/]*", query.lower().replace("-", ""))
    telling = [word for word in words if word not in _FILLERS] or words
    return [r"\b" + "-?".join(map(re.escape, _singular(word))) for word in telling]


def search(pages: Iterable[Page], query: str) -> list[Hit]:
    words = [re.compile(pattern, re.IGNORECASE) for pattern in word_patterns(query)]
    scored = [(_score(page, section, words), Hit(page, section)) for page in pages for section in page.sections]
    return [hit for score, hit in sorted(scored, key=lambda pair: -pair[0]) if score]


def _singular(word: str) -> str:
    return re.sub(r"(?<=\w{3})((?<=ch|sh|ss)es|(?<!s)s)$", "", word)


def _score(page: Page, section: Section, words: list[re.Pattern[str]]) -> float:
    own = [
        _IN_HEADING * bool(word.search(section.heading)) + math.log1p(len(word.findall(section.text))) for word in words
    ]
    titled = [_IN_TITLE * bool(word.search(page.title)) for word in words]
    if not any(own) or not all(here or above for here, above in zip(own, titled, strict=True)):
        return 0.0
    return sum(own) + sum(titled) + _HOW_TO * (page.chapter == CHAPTERS["how-to"])
