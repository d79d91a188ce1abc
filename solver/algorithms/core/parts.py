"""The techniques of `auto`, each of which can be switched off to measure what it contributes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parts:
    spreading: bool = True  # copy a new cut to the nearby periods that could use it
    stretches: bool = True  # re-cool stretches of time, rather than the whole plan
    adapting: bool = True  # start stretches from the heats that have lately paid
    groups: bool = True  # shift a job together with those hidden behind it
    hull: bool = True  # facets of each period's convex hull, beyond single minimum cuts
    blocks: bool = True  # MIPs over blocks of time
    splitting: bool = True  # start from short blocks, rather than one for the whole horizon
    sharing: bool = True  # pass cuts between threads
