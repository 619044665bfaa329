"""Typesets an equation as SVG outlines."""

import threading
from functools import lru_cache
from xml.etree import ElementTree

import ziamath
from ziamath.tex import tex2mml

from solver.netlist.typeset import TEXT, unescaped

_LOCK = threading.Lock()  # ziamath's fonts and settings are shared.
_LONGEST_NAME = 90


@lru_cache(maxsize=2048)
def equation_svg(latex: str, size: float, ink: str) -> str:
    """The converter knows none of LaTeX's escapes for text. So it never sees a name: they are put in afterwards."""
    names = [unescaped(name) for name in TEXT.findall(latex)]
    numbers = iter(range(len(names)))
    with _LOCK:
        tree = ElementTree.fromstring(tex2mml(TEXT.sub(lambda _: rf"\text{{#{next(numbers)}}}", latex)))
        for element in tree.iter():
            if element.tag.endswith("mtext") and (element.text or "").startswith("#"):
                name = names[int((element.text or "")[1:])]
                element.text = name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…"
        tree.set("mathcolor", ink)
        ziamath.config.svg2 = False  # Qt reads SVG 1.
        return str(ziamath.Math(tree, size=size).svg())
