"""Statistics over fixed periods of time, the same however the stream is cut."""

from dataclasses import dataclass

import numpy as np

from moortwin.core.arrays import Floats, Ints, kernel
from moortwin.core.clock import NEVER
from moortwin.core.state import Stateful

_EMPTY = np.array([0.0, 0.0, np.nan, np.nan, np.nan])  # count, sum, min, max, last


@dataclass(frozen=True, slots=True)
class Binned:
    """Bins by their `start`; each statistic is (rows, bins), and NaN where the row had no sample."""

    start: Ints
    statistics: Floats  # (5, rows, bins)

    def __len__(self) -> int:
        return len(self.start)

    @property
    def count(self) -> Floats:
        return self._statistic(0)

    @property
    def mean(self) -> Floats:
        return self._statistic(1)

    @property
    def min(self) -> Floats:
        return self._statistic(2)

    @property
    def max(self) -> Floats:
        return self._statistic(3)

    @property
    def last(self) -> Floats:
        return self._statistic(4)

    def _statistic(self, index: int) -> Floats:
        values: Floats = self.statistics[index]
        return values


class Bins(Stateful):
    """Bins of `period` nanoseconds, counted from 1970. A bin closes when a sample falls in another."""

    PER_ROW = ("running",)
    KEPT = ("start",)

    def __init__(self, rows: tuple[str, ...], period: int) -> None:
        self.rows, self.period = rows, period
        self.start = NEVER
        self.running = np.tile(_EMPTY, (len(rows), 1))

    def feed(self, time: Ints, values: Floats) -> Binned:
        """Add (rows, n) values, NaN for none, and return the bins that closed. Bins with no instant are skipped."""
        start, statistics, self.start = _feed(time, np.ascontiguousarray(values), self.period, self.start, self.running)
        return Binned(start, statistics)

    def forget(self, rows: list[int]) -> None:
        """Drop what these rows have put into the bin in progress."""
        self.running[rows] = _EMPTY

    def open(self) -> Binned:
        """The bin in progress, if there is one, as if it closed now."""
        beyond, nothing = np.array([NEVER], np.int64), np.full((len(self.rows), 1), np.nan)
        if self.start == NEVER:
            return Binned(beyond[:0], np.empty((5, len(self.rows), 0)))
        start, statistics, _ = _feed(beyond, nothing, self.period, self.start, self.running.copy())
        return Binned(start, statistics)


@kernel
def _feed(time: Ints, values: Floats, period: int, start: int, running: Floats) -> tuple[Ints, Floats, int]:
    starts, ends = np.empty(len(time), np.int64), np.empty(len(time) + 1, np.int64)
    closed = 0
    for column in range(len(time)):
        if not start <= time[column] < start + period:
            if start != NEVER:
                starts[closed], ends[closed] = start, column
                closed += 1
            start = time[column] // period * period
    ends[closed] = len(time)
    statistics = np.empty((5, values.shape[0], closed))
    for row in range(values.shape[0]):
        count, total, low, high, last = running[row]
        first = 0
        for index in range(closed + 1):
            for column in range(np.uint64(first), np.uint64(ends[index])):
                value = values[row, column]
                if not np.isnan(value):
                    count, total, last = count + 1, total + value, value
                    low, high = (low if low < value else value), (high if high > value else value)
            first = ends[index]
            if index < closed:
                statistics[0, row, index], statistics[1, row, index] = count, total / count
                statistics[2, row, index], statistics[3, row, index], statistics[4, row, index] = low, high, last
                count, total, low, high, last = 0.0, 0.0, np.nan, np.nan, np.nan
        running[row, 0], running[row, 1], running[row, 2], running[row, 3], running[row, 4] = (
            count, total, low, high, last,
        )  # fmt: skip
    return starts[:closed].copy(), statistics, start
