"""Background runs: a queue that solves one at a time, each in a process of its own."""

from solver.runs.dispatcher import Dispatcher

__all__ = ["Dispatcher"]
