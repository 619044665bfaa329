"""Lets compiled helpers take a named tuple of arrays by reference.

numba passes such a tuple as some hundred separate words, and writes code to unpack and repack them at every
call. A reference is one word, and reads the same.
"""

from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.core.types.containers import BaseNamedTuple
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_builtin, lower_getattr_generic, models, register_model, type_callable

_Tuple = TypeVar("_Tuple")


def by_reference(fields: _Tuple) -> _Tuple:
    """Return the tuple, in compiled code as a reference that is good until the calling function returns."""
    return fields


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.target


@register_model(_Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.target[reference.target.fields.index(name)]


@lower_getattr_generic(_Reference)
def _load_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    field = builder.load(cgutils.gep_inbounds(builder, pointer, 0, index))
    if context.enable_nrt:
        context.nrt.incref(builder, reference.target[index], field)
    return field


@type_callable(by_reference)
def _type_of_call(_: Any) -> Any:
    return lambda fields: _Reference(fields)


@lower_builtin(by_reference, BaseNamedTuple)
def _store_on_stack(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    return cgutils.alloca_once_value(builder, args[0])
