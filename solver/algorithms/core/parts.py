"""The techniques of `auto`, each of which can be switched off to measure what it contributes.

`solve_auto(run, Parts(guidance=False))` runs without one. Their numbers are in `tuning.py`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parts:
    neighbourhoods: bool = True  # re-anneal windows of time, rather than the whole plan
    groups: bool = True  # with piles, shift a job together with those hidden behind it
    coarsening: bool = True  # where periods are short, anneal in longer ones first
    hull: bool = True  # facets of each period's convex hull, beyond single minimum cuts
    staging: bool = True  # choose a hull's jobs with the help of smaller hulls
    learning: bool = True  # check a hull's subsets against the true flow
    intervals: bool = True  # where windows are long, relax over several periods at a time
    blocks: bool = True  # MIPs over blocks of time
    repricing: bool = True  # correct a border's multipliers before removing it
    branching: bool = True  # split windows, and relax each half
    guidance: bool = True  # anneal towards the solutions of the relaxation and of trees' leaves
    splitting: bool = True  # start from short blocks, rather than one for the whole horizon
    sharing: bool = True  # pass cuts between threads
