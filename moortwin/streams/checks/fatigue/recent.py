"""Damage over rolling windows, and the worst days on record."""

import numpy as np

from moortwin.core.arrays import Floats, Ints, inner, kernel
from moortwin.core.clock import DAY, HOUR, MINUTE
from moortwin.core.state import Stateful

# Each window is a ring of buckets, with one more than it spans for the bucket that is filling.
WINDOWS = np.array([10 * MINUTE, HOUR, DAY, 30 * DAY])
_WIDTHS = np.array([MINUTE, 5 * MINUTE, HOUR, DAY])
_SLOTS = WINDOWS // _WIDTHS + 1
_STARTS = np.cumsum(_SLOTS) - _SLOTS
STORM_DAYS = 3  # what one storm may touch


class Recent(Stateful):
    """One set of rings for each name in `rows`."""

    PER_ROW = ("buckets", "head", "worst_days")

    def __init__(self, rows: tuple[str, ...]) -> None:
        self.rows = rows
        self.buckets = np.zeros((len(rows), _SLOTS.sum()))
        self.head = np.full(len(rows), -(2**61), np.int64)  # the latest time booked
        self.worst_days = np.zeros((len(rows), STORM_DAYS))  # among those that have left the ring

    def add(self, times: Ints, damage: Floats) -> None:
        """Book (rows, times) damage, late or not."""
        _add(times, damage, self.buckets, self.head, self.worst_days)

    def windows(self, now: int) -> Floats:
        """(windows, rows) damage up to `now`. A bucket that is partly out of the window counts in proportion."""
        return _windows(now, self.buckets, self.head)

    def since(self, start: int) -> Floats:
        """Damage from the UTC day of `start` on, which must lie within the longest window."""
        days = self.head[:, None] // DAY - np.arange(_SLOTS[-1])
        ring = np.take_along_axis(self.buckets[:, _STARTS[-1] :], days % _SLOTS[-1], axis=1)
        damage: Floats = (ring * (days >= start // DAY)).sum(axis=1)
        return damage

    def worst_storm(self) -> Floats:
        """The damage of the worst STORM_DAYS days together."""
        days = np.sort(np.hstack([self.worst_days, self.buckets[:, _STARTS[-1] :]]), axis=1)
        damage: Floats = days[:, -STORM_DAYS:].sum(axis=1)
        return damage


@kernel
def _add(times: Ints, damage: Floats, buckets: Floats, head: Ints, worst_days: Floats) -> None:
    for row in range(head.size):
        for ring in range(4):
            width, slots, start = _WIDTHS[ring], _SLOTS[ring], _STARTS[ring]
            latest = head[row] // width
            begins, place = latest * width, start + latest % slots  # of the latest bucket; dividing is slow
            for column in range(times.size):
                if begins <= times[column] < begins + width:
                    buckets[row, place] += damage[row, column]
                    continue
                bucket = times[column] // width
                for passed in range(latest + 1, min(bucket, latest + slots) + 1):
                    if ring == 3:
                        _keep_if_worst(worst_days[row], buckets[row, start + passed % slots])
                    buckets[row, start + passed % slots] = 0.0
                if bucket > latest - slots:
                    buckets[row, start + bucket % slots] += damage[row, column]
                if bucket > latest:
                    latest, begins, place = bucket, bucket * width, start + bucket % slots
        for time in times:
            head[row] = max(head[row], time)


@inner
def _keep_if_worst(worst_days: Floats, damage: float) -> None:
    least = 0
    for day in range(STORM_DAYS):
        least = day if worst_days[day] < worst_days[least] else least
    worst_days[least] = max(worst_days[least], damage)


@kernel
def _windows(now: int, buckets: Floats, head: Ints) -> Floats:
    sums = np.zeros((4, head.size))
    for ring in range(4):
        width, slots = _WIDTHS[ring], _SLOTS[ring]
        oldest, outside = (now - WINDOWS[ring]) // width, (now - WINDOWS[ring]) % width / width
        for row in range(head.size):
            latest = head[row] // width
            for bucket in range(max(oldest, latest - slots + 1), latest + 1):
                sums[ring, row] += buckets[row, _STARTS[ring] + bucket % slots] * (1 - outside * (bucket == oldest))
    return sums
