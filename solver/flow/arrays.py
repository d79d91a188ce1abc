"""Array types, and ragged arrays. To a kernel, a table has two axes and any other array has one."""

from collections.abc import Iterable, Sequence
from typing import Annotated

import numpy as np
from numba import types
from numpy.typing import NDArray

Ints = Annotated[NDArray[np.int64], types.int64[::1]]
Floats = Annotated[NDArray[np.float64], types.float64[::1]]
Flags = Annotated[NDArray[np.bool_], types.boolean[::1]]
Counts = Annotated[NDArray[np.int32], types.int32[::1]]
Signs = Annotated[NDArray[np.int8], types.int8[::1]]
IntTable = Annotated[NDArray[np.int64], types.int64[:, ::1]]
CountTable = Annotated[NDArray[np.int32], types.int32[:, ::1]]
FloatTable = Annotated[NDArray[np.float64], types.float64[:, ::1]]
FlagTable = Annotated[NDArray[np.bool_], types.boolean[:, ::1]]


def ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)


def offsets(lengths: Iterable[int] | Ints) -> Ints:
    """Where each of a series of runs begins when they are laid end to end, and their end."""
    counts = lengths if isinstance(lengths, np.ndarray) else ints(lengths)
    return np.concatenate(([0], np.cumsum(counts))).astype(np.int64)


def flatten(rows: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    """Ragged rows as (first, items): row i is items[first[i]:first[i + 1]]."""
    return offsets(map(len, rows)), ints(item for row in rows for item in row)


def spans(firsts: Ints, counts: Ints) -> Ints:
    """So many consecutive numbers from each of `firsts`, in one array."""
    ends = np.cumsum(counts)
    return np.arange(counts.sum()) + np.repeat(firsts - ends + counts, counts)
