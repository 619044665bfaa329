"""The cells that edit one part of a duration: its mean or its cv."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gui.forms.entries import Amount, as_text, plain
from gui.forms.places import Place, as_mapping
from gui.inspector.editors.recasting import FIXED, SPREADS, family_of, mean_of
from palette.blocks.transistor import TRANSISTOR
from palette.fields import DISTRIBUTION, by_key
from palette.parameters import Parameter
from palette.values.errors import BadValue
from solver.diagram.model import Diagram, with_entry

DECLARED = by_key(*TRANSISTOR.parameters)


class Mean(Amount):
    """The mean of a duration, whatever its distribution."""

    def __init__(self, place: Place, parameter: Parameter) -> None:
        super().__init__(place, parameter)
        self.per_part = parameter.key == "te"
        self._may_lack = parameter.by_product and bool(place.document.diagram.products)
        self.hint = "routes" if self._may_lack else ""

    def _mean(self) -> Amount:
        place = self.place / "mean" if isinstance(self.place.value, Mapping) else self.place
        mean = Amount(place, replace(DISTRIBUTION["mean"], label=self.label, required=not self._may_lack))
        mean.per_part = self.per_part
        return mean

    def text(self) -> str:
        return self._mean().text()

    def with_mean(self, raw: Any, mean: Any) -> Any:
        return with_entry(raw, "mean", mean) if isinstance(raw, Mapping) else mean

    def applied(self, diagram: Diagram, text: str) -> Diagram:
        mean = self.read(text)
        return self.place.changed(diagram, lambda raw: self.with_mean(raw, mean))

    def judge(self, typed: str | None) -> str:
        text = self.text() if typed is None else typed
        return self._mean().judge(text)


class FailureMean(Mean):
    """MTBF or MTTR. New ones are exponential and stop one machine, and with both cleared the failures go."""

    def with_mean(self, raw: Any, mean: Any) -> Any:
        return None if mean is None else super().with_mean({"dist": "exponential"} if raw is None else raw, mean)

    def applied(self, diagram: Diagram, text: str) -> Diagram:
        is_new = not any(values.get("failures") for values in self.place.holder.read(diagram))

        def tidied(failures: Any) -> Any:
            failures = {**failures, "each": True} if is_new else failures
            return failures if as_mapping(failures).keys() & {"mtbf", "mttr"} else None

        return self._failures.changed(super().applied(diagram, text), tidied)

    def judge(self, typed: str | None) -> str:
        given = set(as_mapping(self._failures.value)) & {"mtbf", "mttr"} - {self.parameter.key}
        return super().judge(typed) if given or (self.text() if typed is None else typed.strip()) else ""

    @property
    def _failures(self) -> Place:
        return replace(self.place, keys=("failures",))


class Cv(Amount):
    """The cv of a processing time. A distribution that has no cv to set becomes gamma."""

    def __init__(self, place: Place) -> None:
        super().__init__(place, replace(DISTRIBUTION["cv"], required=False, default=0))

    def text(self) -> str:
        raw = self.place.value
        if "cv" in as_mapping(raw):
            return as_text(raw["cv"])
        try:
            return "" if family_of(raw) == FIXED else as_text(plain(DECLARED["te"].read(raw, self.place.scope).cv, 4))
        except BadValue:
            return ""

    def applied(self, diagram: Diagram, text: str) -> Diagram:
        if text.strip() == self.text():
            return diagram
        cv = self.read(text)

        def with_cv(raw: Any) -> Any:
            mean = mean_of(raw, self.place.scope)
            if not cv:
                return mean
            keeps_family = as_mapping(raw).keys() & SPREADS
            return {"dist": family_of(raw) if keeps_family else "gamma", "mean": mean, "cv": cv}

        return self.place.changed(diagram, with_cv)

    def judge(self, typed: str | None) -> str:
        return super().judge(self.text() if typed is None else typed)
