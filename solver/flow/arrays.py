"""Array types and the decorator shared by the compiled kernels."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar, cast

import numpy as np
from numba import njit
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable)


def kernel(function: _Function) -> _Function:
    """Compile with Numba, releasing the GIL so that threads can share the cores."""
    try:
        return cast(_Function, njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # no folder to cache in is writable
        return cast(_Function, njit(nogil=True, error_model="numpy")(function))


def ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)


def offsets(lengths: Iterable[int] | Ints) -> Ints:
    """Where each of a series of runs begins when they are laid end to end, and their end."""
    counts = lengths if isinstance(lengths, np.ndarray) else ints(lengths)
    return np.concatenate(([0], np.cumsum(counts))).astype(np.int64)


def flatten(rows: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    """Ragged rows as (first, items): row i is items[first[i]:first[i + 1]]."""
    return offsets(map(len, rows)), ints(item for row in rows for item in row)
