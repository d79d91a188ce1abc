"""The files of the public benchmark by Boland, Kalinowski, Waterer and Zheng (2014)."""

import re
from collections.abc import Iterator
from dataclasses import replace

from solver.model import Arc, Fault, InputError, Job, Scenario

HORIZON = 1000


def _lines(data: bytes) -> Iterator[tuple[int, list[str]]]:
    for row, line in enumerate(data.decode("utf-8-sig", "replace").splitlines(), 1):
        if words := line.replace(":", " ").lower().split():
            yield row, words


def is_network(data: bytes) -> bool:
    return bool(re.match(rb"\s*node\s", data))


def read_benchmark(network: bytes, jobs: bytes, name: str) -> Scenario:
    """The instance that a network file and a job list, in either layout, describe."""
    arcs, work, ends, node, arc = [], [], {}, "", ""
    for row, words in _lines(network):
        try:
            if words[0] == "node":
                node = words[1]
            elif words[0] == "arc":
                arcs.append(Arc(words[1], node, words[2], int(words[3])))
            else:
                ends[words[0]] = words[1]
        except (IndexError, ValueError):
            raise InputError(Fault("this line cannot be read", file=name, row=row)) from None
    for row, words in _lines(jobs):
        try:
            if words[0] == "arc":
                arc = words[1]
                continue
            if len(words) == 4:
                words = [words[0], arc, words[3], words[1], words[2]]
            work.append(Job(words[0], (words[1],), *map(int, words[2:])))
        except (IndexError, ValueError, TypeError):
            raise InputError(Fault("this line cannot be read", file=name, row=row)) from None
    source, sink = ends.get("source", ""), ends.get("target", "")
    kept = tuple(a for a in arcs if (a.tail, a.head) != (sink, source))
    horizon = max([HORIZON, *(job.latest_finish for job in work)])
    try:
        return Scenario(kept, tuple(work), horizon, sources=(source,), sinks=(sink,), name=name)
    except InputError as error:
        raise InputError(replace(fault, file=name) for fault in error.faults) from None
