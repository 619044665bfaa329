from typing import Annotated

import numpy as np

from solver.engine.meters import Floats
from solver.kernels.records import Index, Record, dtype_of, field_names, new_table


class Values(Record):
    ready: bool
    next: Index


class Machine(Values):
    speed: float
    curve: Annotated[Floats, (2, 3)]


def test_a_dtype_has_the_declared_fields_aligned_with_the_bases_first():
    written = np.dtype([("ready", "?"), ("next", "u4"), ("speed", "f8"), ("curve", "f8", (2, 3))], align=True)
    assert dtype_of(Machine).fields == written.fields
    assert field_names(Values) == ("ready", "next")


def test_a_row_writes_through_to_its_table():
    table = new_table(Machine, 2)
    table[1].speed = 3.0
    assert table["speed"].tolist() == [0.0, 3.0]
