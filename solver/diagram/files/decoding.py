"""Bytes to text, however an editor or a spreadsheet saved them."""

import codecs
import re
import unicodedata
from collections.abc import Callable

from palette.values.errors import shown
from solver.diagram.problems import InputError

Notify = Callable[[str], None]
"""Takes a remark on how a file was read: what was guessed, and what was left out."""

CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "gbk", "cp932", "cp949", "big5", "mac_roman", "cp850")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)


def ignore(remark: str) -> None:
    """The ``Notify`` of a caller that has nowhere to show remarks."""


def decode(data: bytes, encoding: str | None = None, notify: Notify = ignore) -> str:
    """Decode, with plain line ends and composed accents. A code page cannot be proved, so its guess is told."""
    encoding = encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{shown(encoding)} is not an encoding. Try {', '.join(CODE_PAGES)}.") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"the file is damaged, or its encoding is not {encoding}.") from None
        text, guess = _decode_legacy(data)
        notify(f"The file is not UTF-8, and was read as {guess}. If names look wrong, give its encoding.")
    return tidy_text(text)


def tidy_text(text: str) -> str:
    text = re.sub("\r\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    return unicodedata.normalize("NFC", _FENCE.sub("", text))


def _marked_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.6 * len(high_bytes):  # UTF-16 with no mark: every other byte is 0.
            return name
    return None


def _decode_legacy(data: bytes) -> tuple[str, str]:
    mixed = data.decode("utf-8", errors="surrogateescape")
    strays = re.findall("[\udc80-\udcff]+", mixed)
    if sum(len(run) > 2 for run in strays) * 3 < len(strays) and not re.search(b"[\x80-\xff]{4}", data[:100_000]):
        # Lone accents among Latin letters, perhaps pasted into a file that is otherwise UTF-8.
        mended = re.sub("[\udc80-\udcff]", lambda c: bytes([ord(c[0]) - 0xDC00]).decode("cp1252", "replace"), mixed)
        return mended, "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(word for word in re.split(rb'[\s,;"]+', data[:100_000]) if not word.isascii())
    best = from_bytes(words, cp_isolation=["cp1251", "cp932", "cp949", "gbk", "big5", "cp1253", "cp1252"]).best()
    guess = best.encoding if best else "cp1252"
    return data.decode(guess, errors="replace"), guess
