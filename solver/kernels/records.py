"""Records and tables: the one way to declare the state that a kernel works on.

A record is declared as an annotated class, from which its numpy dtype is derived::

    class Machine(Record):
        speed: float
        next: Index
        meters: Annotated[Floats, 11]

No instance of such a class is ever made. A row of its table has the same attributes, in Python and in compiled
code, so mypy checks each use of a field. A subclass has the fields of its base first.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from types import SimpleNamespace
from typing import Annotated, Any, Protocol, TypeVar, cast, get_args, get_origin, get_type_hints, overload

import numpy as np
from numpy.typing import NDArray

Index = Annotated[int, np.uint32]
"""A row of some table. It is unsigned, which spares compiled code the test for a negative index."""

Byte = Annotated[int, np.uint8]

_SCALARS = {bool: np.bool_, int: np.int64, float: np.float64, complex: np.complex128}


class Record:
    """Fields are ``bool``, ``int``, ``float``, ``complex``, ``Annotated[int, numpy type]``, or an array of a fixed
    shape: ``Annotated[NDArray[numpy type], shape]``."""


_Row = TypeVar("_Row", bound=Record, covariant=True)
_Declared = TypeVar("_Declared", bound=Record)


class Table(Protocol[_Row]):
    """A numpy array of records. A number gives a row, and a field's name gives a column."""

    @overload
    def __getitem__(self, key: int | np.integer[Any], /) -> _Row: ...
    @overload
    def __getitem__(self, key: str, /) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, key: slice | NDArray[Any] | list[int], /) -> "Table[_Row]": ...
    def __setitem__(self, key: int | str | slice | NDArray[Any], value: object, /) -> None: ...
    def __iter__(self) -> Iterator[_Row]: ...
    def __len__(self) -> int: ...
    def copy(self) -> "Table[_Row]": ...


def new_table(record: type[_Declared], rows: int) -> Table[_Declared]:
    """Make a table in which every field is 0."""
    return cast(Table[_Declared], np.zeros(rows, dtype_of(cast(type, record))))


def new_record(record: type[_Declared]) -> _Declared:
    return new_table(record, 1)[0]


def draft(record: type[_Declared]) -> _Declared:
    """Return a row to fill in for ``table_of``. mypy checks its fields, and it is far quicker to fill than a record."""
    return cast(_Declared, SimpleNamespace())


def table_of(record: type[_Declared], drafts: Sequence[Record]) -> Table[_Declared]:
    """Make a table of drafts. A field that a draft leaves out is 0."""
    table, rows = new_table(record, len(drafts)), [vars(row) for row in drafts]
    for field in {field for row in rows for field in row}:
        table[field] = [row.get(field, 0) for row in rows]
    return table


def field_names(record: type[Record]) -> Sequence[str]:
    return dtype_of(cast(type, record)).names or ()


@cache
def dtype_of(record: type) -> np.dtype[Any]:
    fields = [(name, _field_type(hint)) for name, hint in get_type_hints(record, include_extras=True).items()]
    if hidden := [name for name, _ in fields if hasattr(np.record, name)]:
        raise TypeError(f"{record.__name__}: in plain Python, numpy's own attributes would hide the fields {hidden}.")
    return np.dtype((np.record, np.dtype(fields, align=True)))


def _field_type(hint: Any) -> Any:
    if get_origin(hint) is not Annotated:
        return _SCALARS[hint]
    base, detail = get_args(hint)
    if base in _SCALARS:
        return detail
    (element,) = get_args(get_args(base)[-1]) or get_args(base)[-1:]  # numpy's releases spell NDArray in two ways.
    return element, detail
