from typing import NamedTuple

import numpy as np
import pytest

from rmtp.model.numeric.compiled import cached_njit
from rmtp.model.numeric.references import by_reference, copy_rows
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Row, single, table


class Item(Row):
    count: int
    is_full: bool
    weight: float


class Inner(NamedTuple):
    flag: bool
    cube: np.ndarray


class Outer(NamedTuple):
    factor: float
    inner: Inner
    total: Item
    items: np.ndarray
    copies: np.ndarray
    marks: np.ndarray
    offset: int


def example(size):
    cube = np.arange(size * 6, dtype=np.int16).reshape(size, 2, 3)
    items, copies = table(Item, size), table(Item, size)
    return Outer(-1.5, Inner(True, cube), single(Item), items, copies, np.zeros(size, bool), -7)


@subroutine
def fill(outer, index):
    item, cube = outer.items[index], outer.inner.cube
    item.count, item.is_full = cube[index, 1, 2] + outer.offset, outer.inner.flag
    item.weight = outer.factor * cube[index][1][0] + len(cube[index, 0])
    outer.marks[index] = index % 2 == 0
    outer.total.count += item.count


@cached_njit(_nrt=False)
def work(outer):
    for index in range(len(outer.items)):
        fill(outer, index)
    outer.items[0] = outer.items[1]
    copy_rows(outer.items, outer.copies, 2)


def test_compiled_code_does_to_a_reference_what_python_does_to_the_tuple_at_any_size():
    for size in (3, 2000, 2):
        compiled, plain = example(size), example(size)
        work(by_reference(compiled))
        work.py_func(plain)
        assert compiled.copies[:2].tolist() == [(4, True, -10.5)] * 2
        for name in ("total", "items", "copies", "marks"):
            assert getattr(compiled, name).tolist() == getattr(plain, name).tolist()
    assert len(work.signatures) == 1


def test_an_array_with_gaps_is_refused():
    with pytest.raises(ValueError, match="contiguous"):
        by_reference(Inner(True, np.zeros((3, 3))[:, 0]))
