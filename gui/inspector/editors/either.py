"""A value that can be given in one of several ways, each a key of its own."""

from collections.abc import Mapping
from typing import Any

from gui.common.widgets import Label
from gui.forms.controls import Choice
from gui.forms.form import Form, Section
from gui.forms.places import MIXED, Place, common
from palette.block_type import BlockType
from palette.fields import by_key
from palette.values.signals import Scope

_BOTH = "both"


class EitherOr(Form):
    """A choice between rival keys of a block, over the rows of the one in use. ``ways[0]`` stands for neither."""

    label = help = ""
    ways: Mapping[str, str]

    def __init__(self, place: Place, kind: BlockType) -> None:
        super().__init__()
        self.place = place
        self.declared = by_key(*kind.parameters)

    def recast(self, values: Mapping[str, Any], way: str, scope: Scope) -> dict[str, Any]:
        """Return the values that say the same the other way, as nearly as can be. None removes a key."""
        raise NotImplementedError

    def build_way(self, form: Form, way: str) -> None:
        raise NotImplementedError

    def _way_of(self, values: Mapping[str, Any]) -> str:
        given = [way for way in self.ways if values.get(way) is not None]
        return _BOTH if len(given) > 1 else given[0] if given else next(iter(self.ways))

    def way(self) -> Any:
        return common([self._way_of(values) for values in self.place.values])

    def details_shape(self) -> object:
        return self.way()

    def build(self) -> None:
        self.add(Choice(self.ways, self.way, self.pick), label=self.label, help=self.help)
        self.add(Section(self._build_details, self.details_shape))

    def _build_details(self, form: Form) -> None:
        if self.way() == _BOTH:
            form.add(Label("The file gives both. Choose above which one to keep.", "error"))
        elif self.way() is not MIXED:
            self.build_way(form, self.way())

    def pick(self, way: str) -> None:
        scope = self.place.scope

        def change(values: Mapping[str, Any]) -> dict[str, Any]:
            new = {} if values.get(way) is not None else self.recast(values, way, scope)
            new = {**values, **{rival: None for rival in self.ways if rival != way}, **new}
            return {key: value for key, value in new.items() if value is not None}

        self.place.edit(f"Change {self.label}", change)
