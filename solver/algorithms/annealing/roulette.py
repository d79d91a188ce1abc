"""Roulette-wheel selection, as in adaptive large neighbourhood search."""

import numpy as np

_MEMORY = 0.98  # of the record, at each gain
_EXPLORING = 0.3  # the share of the work that is spread evenly


class RouletteWheel:
    """Chooses among settings by what each has lately gained for its work."""

    def __init__(self, options: tuple[float, ...], rng: np.random.Generator, adapt: bool) -> None:
        self._options, self._rng = options, rng
        self._exploring = _EXPLORING if adapt else 1.0
        self._gain, self._work = np.zeros(len(options)), np.ones(len(options))
        self._chosen = 0

    def choose(self) -> float:
        rates = (self._gain / self._work) ** 2
        chances = rates / rates.sum() if rates.any() else 1 / len(rates)
        even = np.full(len(rates), self._exploring / len(rates))
        chances = (1 - self._exploring) * chances + even
        self._chosen = int(np.searchsorted(chances.cumsum()[:-1], self._rng.random()))
        return self._options[self._chosen]

    def record(self, gain: float, work: int) -> None:
        if gain > 0:
            self._gain *= _MEMORY
            self._work *= _MEMORY
        self._gain[self._chosen] += gain
        self._work[self._chosen] += work
