"""Compiled kernels: Numba, arranged so that compiling is quick and its cache is safe."""

from solver.jit.kernels import (
    inner_kernel,
    kernel,
    load_kernels,
    lowest_bit,
    on_first_compilation,
    optional_kernel,
    unsigned,
)
from solver.jit.structs import Struct

__all__ = [
    "Struct",
    "inner_kernel",
    "kernel",
    "load_kernels",
    "lowest_bit",
    "on_first_compilation",
    "optional_kernel",
    "unsigned",
]
