"""JSON as people edit it: with comments, a comma too many, or keys in another case or with stray spaces."""

import json
import re
from typing import Any

from palette.values.errors import BadValue, shown
from solver.diagram.files.limits import MAX_NESTING, MAX_VALUE_NESTING

_STRING = r'"(?:[^"\\\n]|\\.)*+"'
_COMMENT = re.compile(rf'{_STRING}|"[^\n]*|(//[^\n]*|/\*.*?(?:\*/|\Z))', re.DOTALL)
_SPARE = re.compile(rf'{_STRING}|"[^\n]*|(,(?=\s*+[\]}}])|\u00a0)')
_OWN_NAMES = (
    "parameters",
    "variables",
    "send",
    "set",
    "studies",
    "mix",
    "measures",
)  # The keys under these are the user's.
_KEYWORDS = ("format", "dist", "clock")


def parse(text: str) -> Any:
    """Parse, and put the format's own keys in lower case. Raises ``BadValue`` with the line of a fault."""
    if not text.strip():
        raise BadValue("the file is empty.")
    try:
        try:
            raw = json.loads(text, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError:
            raw = json.loads(_blank(_SPARE, _blank(_COMMENT, text)), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise BadValue(f"line {error.lineno}, column {error.colno}: {_explain(error)}") from None
    except RecursionError:
        raise BadValue("the brackets are nested too deeply.") from None
    except BadValue:
        raise
    except ValueError:
        raise BadValue("a number has too many digits.") from None
    return _normalised(raw, 0)


def _blank(pattern: re.Pattern[str], text: str) -> str:
    """Put spaces over what the pattern's group matches, so that lines and columns stay true."""
    return pattern.sub(lambda match: re.sub("[^\n]", " ", match[0]) if match[1] else match[0], text)


def _explain(error: json.JSONDecodeError) -> str:
    before, after = error.doc[max(0, error.pos - 3) : error.pos], error.doc[error.pos :]
    if not after.strip():
        return "the file ends too early. It may have been cut short."
    if re.search(r"\d,$", before) and after[0].isdigit():
        return "a number has a decimal comma. Write it with a point."
    if after[0] in "“”„'‘’":
        return 'text needs straight double quotation marks (").'
    return f"this is not valid JSON: {error.msg.removesuffix(' at').lower()} at {shown(after[:20].splitlines()[0])}."


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if key in entries:
            owner = f" of {shown(entries['name'])}" if "name" in entries else ""
            raise BadValue(f"the key {shown(key)}{owner} is given twice.")
        entries[key] = value
    return entries


def _normalised(raw: Any, depth: int, under: str = "") -> Any:
    if depth > 2 * MAX_NESTING + MAX_VALUE_NESTING:
        raise BadValue(f"subsystems or values are nested too deeply. The limit is {MAX_NESTING} subsystems.")
    if isinstance(raw, list):
        return [_normalised(item, depth + 1) for item in raw]
    if isinstance(raw, str) and under in _KEYWORDS:
        return raw.strip().lower()
    if not isinstance(raw, dict):
        return raw
    if under in _OWN_NAMES:
        for value in raw.values():
            _normalised(value, depth + 1, "studies")  # Only to check the depth.
        return raw
    if under == "by_product":
        return {product: _normalised(value, depth + 1) for product, value in raw.items()}
    pairs = [(key.strip().lower(), value) for key, value in raw.items()]
    return _without_repeats([(key, _normalised(value, depth + 1, key)) for key, value in pairs])
