"""Array types and the decorator shared by the compiled kernels."""

import zlib
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

lowest_bit = cast(Callable[[int], int], trailing_zeros)  # its position; for use inside kernels

_Function = TypeVar("_Function", bound=Callable)


@cache
def _kernel_sources_hash() -> str:
    """Part of each cache file's name, as Numba misses a change in a kernel that another calls."""
    files = sorted(Path(__file__).parents[1].rglob("*.py"))
    sources = (
        source
        for source in map(Path.read_bytes, files)
        if b"kernel\ndef " in source.replace(b"\r", b"")
    )
    return f"_{zlib.crc32(b''.join(sources)):08x}"


def _compiler(**options: Any) -> Callable[[_Function], _Function]:
    """Kernels release the GIL, so that threads can share the cores."""
    options |= {"nogil": True, "error_model": "numpy"}

    def compile_lazily(function: _Function) -> _Function:
        function.__qualname__ += _kernel_sources_hash()
        try:
            return cast(_Function, njit(cache=True, **options)(function))
        except RuntimeError:  # no folder to cache in is writable
            return cast(_Function, njit(**options)(function))

    return compile_lazily


def kernel(function: _Function) -> _Function:
    return _compiler()(function)


def inner_kernel(function: _Function) -> _Function:
    """A kernel that allocates nothing, and so need not count references to every array passed."""
    return _compiler(_nrt=False, fastmath={"nnan", "nsz", "reassoc", "contract"})(function)


def ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)


def offsets(lengths: Iterable[int] | Ints) -> Ints:
    """Where each of a series of runs begins when they are laid end to end, and their end."""
    counts = lengths if isinstance(lengths, np.ndarray) else ints(lengths)
    return np.concatenate(([0], np.cumsum(counts))).astype(np.int64)


def flatten(rows: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    """Ragged rows as (first, items): row i is items[first[i]:first[i + 1]]."""
    return offsets(map(len, rows)), ints(item for row in rows for item in row)
