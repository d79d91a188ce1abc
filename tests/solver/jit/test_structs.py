import copy

import numpy as np
import pytest

from solver.flow.arrays import CountTable, Floats
from solver.jit import Struct, inner_kernel, kernel


class Inner(Struct):
    table: CountTable
    scale: float


class Outer(Struct):
    count: int
    inner: Inner
    sums: Floats


@inner_kernel
def _row_sum(inner: Inner, row: int) -> float:
    total = 0.0
    for value in inner.table[row]:
        total += inner.scale * value
    return total


@kernel
def add_rows(outer: Outer) -> None:
    for row in range(outer.count):
        outer.sums[row] += _row_sum(outer.inner, row)


def example():
    return Outer(2, Inner(np.arange(12, dtype=np.int32).reshape(3, 4), -0.5), np.zeros(3))


def test_a_kernel_reads_every_kind_of_field_and_writes_into_arrays():
    add_rows(outer := example())
    assert outer.sums.tolist() == [-3, -11, 0]


def test_a_copy_has_its_own_arrays():
    outer = example()
    add_rows(other := copy.deepcopy(outer))
    assert (outer.sums.tolist(), other.sums.tolist()) == ([0, 0, 0], [-3, -11, 0])


@pytest.mark.parametrize("sums", [np.zeros(3, np.int64), np.zeros(6)[::2], np.zeros((3, 2))])
def test_an_array_that_a_kernel_would_misread_is_refused(sums):
    with pytest.raises(TypeError, match=r"Outer\.sums"):
        Outer(2, example().inner, sums)


def test_python_cannot_call_an_inner_kernel():
    with pytest.raises(TypeError, match="only kernels"):
        _row_sum(example().inner, 0)
