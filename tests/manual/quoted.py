"""The numbers that a page quotes, against the runs that they come from.

A comment straight after a number, which readers do not see, names a run and a place in that run's JSON:

    82 ± 2%<!--1 system.on_time-->       the page's first ``wipscope`` command
    30<!--2 system.throughput*60-->      its second, in another unit
    56%<!--1 blocks.Queue.p.6:-->        the sum of a list from its item 6 on
    6<!--assembly blocks.Out.total-->    a diagram of ``rule_examples``

The number, and its half-width if it has one, must be right to the last digit that is written.
"""

import re
from typing import NamedTuple

_NUMBER = r"\d[\d,]*(?:\.\d+)?"
_QUOTE = re.compile(rf"(-?{_NUMBER})(?: ± ({_NUMBER}))?(%?)<!--(\S+) ([^*>]+?)(?:\*([\d.]+))?-->")
_HALF_WIDTHS = {"blocks": "half_width", "confirmed": "half_width"}


class Quote(NamedTuple):
    number: str
    half_width: str
    percent: str
    run: str
    path: str
    factor: str

    def __str__(self):
        return self.number + f" ± {self.half_width}" * bool(self.half_width) + self.percent

    def as_found(self, answer):
        """Return this quote with the digits of a run's JSON."""
        first, *rest = self.path.split(".")
        scale = float(self.factor or 1) * (100 if self.percent else 1)
        decimals = len(self.number.partition(".")[2])
        if self.half_width and not decimals:  # 1,830 ± 70 is rounded to tens.
            decimals = -min(len(text) - len(text.rstrip("0")) for text in (self.number, self.half_width))

        def written(keys):
            return f"{round(_look_up(answer, keys) * scale, decimals) + 0.0:,.{max(decimals, 0)}f}"

        spread = self.half_width and written([_HALF_WIDTHS.get(first, f"{first}_half_width"), *rest])
        return self._replace(number=written([first, *rest]), half_width=spread)


def quotes(text):
    found = [Quote(*groups) for groups in _QUOTE.findall(text)]
    assert len(found) == text.count("<!--"), "A comment does not follow a number, or names no run and figure."
    return found


def _look_up(value, keys):
    for key in keys:
        if isinstance(value, list):
            value = sum(value[int(key[:-1]) :]) if key.endswith(":") else value[int(key)]
        else:
            value = value[key]
    return value
