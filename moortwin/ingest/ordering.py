"""Puts an asset's samples in time order, drops duplicates, and sets late ones aside.

Each channel's sampling interval is learnt. An instant is released at once unless a sample at or before it is missing;
then it waits, for the reorder window at most. A sample behind what has been released is late if it falls in a gap of
its channel, and a duplicate if not.
"""

import numpy as np

from moortwin.core.arrays import Bools, Floats, Ints, brief, inner
from moortwin.core.blocks import Block
from moortwin.core.clock import NEVER, SECOND, nanoseconds
from moortwin.core.state import Stateful
from moortwin.ingest.alignment import MAX_SPAN
from moortwin.ingest.buffer import Buffer
from moortwin.site.asset import Asset

MAX_WAITING = 500_000  # values in each buffer
MAX_GAPS = 512  # remembered for each channel; beyond it the shorter half is forgotten
FIRST_WAIT = SECOND  # the very first samples have nothing to be in order with


class Sequencer(Stateful):
    """`now` is any clock in nanoseconds that does not run backwards."""

    PER_ROW = ("last", "interval", "jitter", "awaited", "gaps")
    KEPT = ("front", "pending", "behind", "accepted", "duplicate", "late")

    def __init__(self, asset: Asset) -> None:
        self.rows = tuple(asset.channels)
        self._held = asset.held
        self._window = nanoseconds(asset.timing.reorder_window)
        self._capacity = MAX_WAITING // len(self.rows)
        self.last = np.full(len(self.rows), NEVER)
        self.interval, self.jitter = np.zeros(len(self.rows)), np.zeros(len(self.rows))
        self.awaited = np.zeros(len(self.rows), np.bool_)
        self.gaps: list[list[list[int]]] = [[] for _ in self.rows]  # open intervals, oldest first
        self.front = NEVER  # the last instant released
        self.pending, self.behind = Buffer(self.rows), Buffer(self.rows)
        self.accepted = self.duplicate = self.late = 0

    @property
    def newest(self) -> int:
        time = self.pending.time
        return time.item(-1) if time.size else self.front

    def add(self, block: Block, now: int) -> int:
        """Take in samples, and return how many of them were new and ahead of the front."""
        if not _all_after(block.time, self.front):
            behind = block.time <= self.front
            self._sort_out(block.where(behind), now)
            block = block.where(~behind)
        samples = block.samples
        if not samples:
            return 0
        repeats = self.pending.add(block if samples == block.values.size else block.filled(), now)
        self.duplicate += repeats
        self.accepted += samples - repeats
        return samples - repeats

    def release(self, now: int) -> Block:
        """The instants that are complete, or have waited long enough."""
        starting = self.front == NEVER
        wait = min(self._window, FIRST_WAIT) if starting else self._window
        forced = max(self.pending.waiting_since(now - wait), len(self.pending) - self._capacity)
        return self.pending.take(0) if starting and not forced else self.force(forced)

    def force(self, count: int) -> Block:
        """The first `count` instants whatever is missing, and those after them that are complete."""
        time = self.pending.time
        count, gaps = _advance(
            time, np.ascontiguousarray(self.pending.values), count, self._held,
            self.last, self.interval, self.jitter, self.awaited,
        )  # fmt: skip
        for row, after, before in gaps:
            self._remember_gap(row, after, before)
        if count:
            self.front = time.item(count - 1)
        return self.pending.take(count)

    def backlog(self, now: int | None) -> Block:
        """Late samples, gathered for the reorder window so that their channels meet again. None takes them now."""
        due = now is None or len(self.behind) > self._capacity or self.behind.waiting_since(now - self._window)
        return self.behind.take(len(self.behind) if due else 0)

    def _sort_out(self, block: Block, now: int) -> None:
        unique = Buffer(self.rows)
        self.duplicate += unique.add(block, now)
        time, values = unique.block.time, unique.block.values.copy()
        for row in np.flatnonzero(~np.isnan(values).all(axis=1)).tolist():
            columns = np.flatnonzero(~np.isnan(values[row]))
            times = time[columns]
            onward = times > self.last[row]
            new = onward | self._fill_gaps(row, times)
            values[row, columns[~new]] = np.nan
            # Weather is expected to trail the other channels, so it is not late for that.
            on_time = int(onward.sum()) if self._held[row] else 0
            self.accepted += on_time
            self.late += int(new.sum()) - on_time
            self.duplicate += int((~new).sum())
            if onward.any():
                self._extend(row, times[onward])
        self.behind.add(Block(time, values).filled(), now)

    def _extend(self, row: int, times: Ints) -> None:
        """Follow a channel that is in order with itself but behind the others, and wait for it if it is close."""
        own = slice(row, row + 1)
        _, gaps = _advance(
            times, np.zeros((1, len(times))), len(times), self._held[own],
            self.last[own], self.interval[own], self.jitter[own], self.awaited[own],
        )  # fmt: skip
        for _, after, before in gaps:
            self._remember_gap(row, after, before)
        self.awaited[row] = self.front - times[-1] <= self._window

    def _fill_gaps(self, row: int, times: Ints) -> Bools:
        """Which of these times fall in the channel's gaps, which shrink accordingly."""
        new = np.zeros(len(times), np.bool_)
        remaining = []
        for after, before in self.gaps[row]:
            if before <= times[0] or after >= times[-1]:
                remaining.append([after, before])
                continue
            inside = (times > after) & (times < before)
            new |= inside
            edges = np.concatenate(([after], times[inside], [before]))
            wide = np.flatnonzero(np.diff(edges) > 1.5 * self.interval[row])
            remaining += [[int(edges[index]), int(edges[index + 1])] for index in wide]
        self.gaps[row] = _longest(remaining)
        return new

    def _remember_gap(self, row: int, after: int, before: int) -> None:
        self.gaps[row].append([after, before])
        self.gaps[row] = _longest(self.gaps[row])


def _longest(gaps: list[list[int]]) -> list[list[int]]:
    if len(gaps) <= MAX_GAPS:
        return gaps
    return sorted(sorted(gaps, key=lambda gap: gap[1] - gap[0])[-MAX_GAPS // 2 :])


@brief
def _all_after(time: Ints, moment: int) -> bool:
    behind = 0
    for column in range(len(time)):
        behind += time[column] <= moment
    return behind == 0


@brief
def _advance(
    time: Ints, values: Floats, forced: int, held: Bools, last: Ints, interval: Floats, jitter: Floats, awaited: Bools
) -> tuple[int, list[tuple[int, int, int]]]:
    """Step through instants until one has to wait. Returns how many passed, and the gaps (row, after, before)."""
    gaps: list[tuple[int, int, int]] = []
    following, start = np.zeros(len(held), np.int64), 0
    while start < len(time):
        if start >= forced and _waits(time, values, start, held, last, interval, jitter, awaited, following):
            break
        end = min(max(forced, start + 1), len(time))
        for row in range(len(held)):
            previous, usual, spread, expected = last[row], interval[row], jitter[row], awaited[row]
            first = start
            if not spread and end > start + 1:
                first += _steady(time[start:end], values[row, start:end], previous, usual)
                if first > start:
                    previous, expected = time[first - 1], True
            for column in range(first, end):
                step = time[column] - previous
                if np.isnan(values[row, column]):
                    if start < forced and (step > 1.5 * usual + 4 * spread if usual else step > MAX_SPAN):
                        expected = False
                    continue
                if step != usual or spread:
                    if step > 1.5 * usual + 4 * spread:
                        gaps.append((row, previous, time[column]))
                    usual, spread = _learn(0 if previous == NEVER else step, usual, spread)
                previous, expected = time[column], True
            last[row], interval[row], jitter[row], awaited[row] = previous, usual, spread, expected
        start = end
    return start, gaps


@inner
def _steady(time: Ints, values: Floats, previous: int, usual: float) -> int:
    """How many samples from the start come at exactly the usual interval. They teach nothing new."""
    step = int(usual)
    for column in range(len(time)):
        if step != usual or time[column] != previous + (column + 1) * step or np.isnan(values[column]):
            return column
    return len(time)


@inner
def _learn(step: int, usual: float, jitter: float) -> tuple[float, float]:
    """A channel's interval and jitter after one more step."""
    if usual == 0:
        return float(step), jitter
    error = min(step, 3 * usual) - usual  # clipped, so that a gap does not pass for a change of rate
    return usual + error / 32, np.floor(jitter + (abs(error) - jitter) / 32)


@inner
def _waits(
    time: Ints, values: Floats, column: int, held: Bools,
    last: Ints, interval: Floats, jitter: Floats, awaited: Bools, following: Ints,
) -> bool:  # fmt: skip
    """Whether a sample at or before this instant may still come. `following` caches each row's next sample."""
    has_held = held_due = False
    for row in range(len(held)):
        step, usual = time[column] - last[row], interval[row]
        present = not np.isnan(values[row, column])
        if held[row]:
            has_held |= present
            held_due |= not present and usual > 0 and abs(step - usual) < SECOND / 1000
        elif awaited[row] and (present or usual <= MAX_SPAN or step > 0.9 * usual):
            following[row] = max(following[row], column)
            while following[row] < len(time) and np.isnan(values[row, following[row]]):
                following[row] += 1
            if following[row] == len(time):
                return True
            if usual and time[following[row]] - last[row] > 1.5 * usual + 4 * jitter[row]:
                return True
    return has_held and held_due  # one weather report, sent as several messages
