"""Microsoft's compound files ([MS-CFB]), which hold .xls workbooks, .mpp projects and more.

xlrd has a reader of its own, but follows for ever the chains that a damaged file ties in a ring.
"""

from collections.abc import Iterator, Sequence
from struct import iter_unpack, unpack_from

SIGNATURE = b"\xd0\xcf\x11\xe0"

_SHORT_SECTOR = 64
_SHORT_STREAM = 4096


def _numbers(data: bytes) -> list[int]:
    return [number for (number,) in iter_unpack("<i", data)]


def _chain(first: int, following: Sequence[int]) -> Iterator[int]:
    seen = set()
    while first >= 0:
        if first in seen:
            raise ValueError("the sectors form a ring")
        seen.add(first)
        yield first
        first = following[first]


class CompoundFile:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._size = {9: 512, 12: 4096}[data[30]]
        count, directory, _, _, self._short_table, _, more = unpack_from("<7i", data, 44)
        if count * self._size > len(data):
            raise EOFError
        tables = _numbers(data[76:512])
        while len(tables) < count:
            *listed, more = _numbers(self._sector(more))
            tables += listed
        self._following = _numbers(b"".join(map(self._sector, tables[:count])))
        self._entries = list(iter_unpack("<64sH2x3i36xiI4x", self._long(directory)))

    def _sector(self, number: int) -> bytes:
        return self._data[(number + 1) * self._size : (number + 2) * self._size]

    def _long(self, first: int) -> bytes:
        return b"".join(map(self._sector, _chain(first, self._following)))

    def names(self) -> dict[str, int]:
        """The entries at the top, in lower case. Those below belong to embedded documents."""
        found: dict[int, str] = {}
        waiting = [self._entries[0][4]]
        while waiting:
            if (entry := waiting.pop()) >= 0 and entry not in found:
                name, length, left, right, *_ = self._entries[entry]
                found[entry] = name[: length - 2].decode("utf-16-le", "replace").lower()
                waiting += [left, right]
        return {name: entry for entry, name in found.items()}

    def stream(self, entry: int) -> bytes:
        *_, first, size = self._entries[entry]
        if size >= _SHORT_STREAM:
            return self._long(first)[:size]
        store = self._long(self._entries[0][5])
        sectors = _chain(first, _numbers(self._long(self._short_table)))
        return b"".join(store[n * _SHORT_SECTOR : (n + 1) * _SHORT_SECTOR] for n in sectors)[:size]
