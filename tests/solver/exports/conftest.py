import time
from types import SimpleNamespace

import pytest

from solver.exports import calendar_file


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """The calendar's clock, which stands still unless it is told to wait."""
    clock = SimpleNamespace(now=time.time())
    clock.time = lambda: clock.now
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    monkeypatch.setattr(calendar_file, "time", clock)
    monkeypatch.setattr(calendar_file, "_CLOCK", calendar_file._SequenceClock())
    return clock
