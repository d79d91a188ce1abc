"""A process that compiles the kernels ahead of the first run, and says so if that will be slow."""

import os

from solver.algorithms import compile_kernels
from solver.runs.processes import COMPILING, when_parent_ends

if __name__ == "__main__":
    when_parent_ends(lambda: os._exit(0))
    compile_kernels(lambda message: print(COMPILING + message, flush=True))
