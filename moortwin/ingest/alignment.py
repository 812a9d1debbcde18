"""Brings channels of different rates and phases to the same instants."""

from dataclasses import dataclass

import numpy as np

from moortwin.core.arrays import Bools, Flags, Floats, Ints, inner, kernel
from moortwin.core.blocks import Block, Flag
from moortwin.core.clock import NEVER, SECOND
from moortwin.core.state import State, Stateful
from moortwin.ingest.buffer import by_name
from moortwin.site.asset import Asset

MAX_SPAN = 5 * SECOND // 2  # the longest stretch that is interpolated
_FAIL = int(Flag.FAIL)


@dataclass(frozen=True, slots=True)
class Frame:
    """The next stretch of an asset's data: at least one instant, strictly later than the frame before.

    The arrays are (channels + 1, n), C-contiguous and not to be written to. Index them with `asset.rows(names)`: the
    extra last row is NaN, and stands for a channel that is not bound. An instant is any time at which some channel has
    a sample, so the spacing is not even and may hold gaps of any length.
    """

    time: Ints
    measured: Floats  # each channel's own samples; NaN between them, and where data quality failed them
    aligned: Floats  # interpolated or held to every instant; NaN where the channel is stale or has failed
    flags: Flags  # core.blocks.Flag
    raw: Floats  # as `measured`, with the failed samples left in


class Aligner(Stateful):
    """Interpolates linearly, angles the short way round. An instant waits for the next sample of each channel.

    Held channels, and those sampled less often than `MAX_SPAN`, keep their last value until they go stale instead.
    """

    PER_ROW = ("times", "value")

    def __init__(self, asset: Asset) -> None:
        self.rows = tuple(asset.channels)
        self._held = asset.held
        self._angle = np.array([channel.is_angle for channel in asset.channels.values()])
        self._stale_after = (asset.stale_after * SECOND).astype(np.int64)
        self.times = np.full((len(self.rows), 3), NEVER)  # of the last three good samples, newest first
        self.value = np.full(len(self.rows), np.nan)
        self._block = Block.empty(len(self.rows))
        self._flags: Flags = np.empty((len(self.rows), 0), np.uint8)

    def feed(self, block: Block, flags: Flags, *, final: bool = False) -> Frame | None:
        """The instants that are settled, if any. `final` settles them all."""
        if len(self._block):
            block, flags = Block.join([self._block, block]), np.concatenate([self._flags, flags], axis=1)
        if not len(block):
            return None
        values, flags = np.ascontiguousarray(block.values), np.ascontiguousarray(flags)
        count = len(block) if final else _settled(block.time, values, flags, self._held, self.times)
        self._block = Block(block.time[count:].copy(), values[:, count:].copy())
        self._flags = flags[:, count:].copy()
        if not count:
            return None
        shape = (len(self.rows) + 1, count)
        raw, all_flags = np.empty(shape), np.empty(shape, np.uint8)
        raw[:-1], raw[-1] = values[:, :count], np.nan
        all_flags[:-1], all_flags[-1] = flags[:, :count], Flag.MISSING
        failed = all_flags == _FAIL
        measured = np.where(failed, np.nan, raw) if failed.any() else raw
        aligned = measured.copy()
        _align(
            block.time, values, flags, measured, aligned, final,
            self._held, self._angle, self._stale_after, self.times, self.value,
        )  # fmt: skip
        return Frame(block.time[:count], measured, aligned, all_flags, raw)

    def adopt(self, other: "Aligner") -> None:
        """Take up newer values of held channels, which came by the path for late data."""
        newer = self._held & (other.times[:, 0] > self.times[:, 0])
        self.times[newer], self.value[newer] = other.times[newer], other.value[newer]

    def state(self) -> State:
        return super().state() | {"time": self._block.time, "values": self._block.values, "flags": self._flags}

    def restore(self, state: State) -> None:
        super().restore(state)
        self._block = Block(state["time"], by_name(state["values"], state["rows"], self.rows, np.nan))
        self._flags = by_name(state["flags"], state["rows"], self.rows, Flag.MISSING)


@inner
def _slow(newest: int, second: int, third: int) -> bool:
    """Two long steps in a row are a rate; one is a gap."""
    return third != NEVER and min(newest - second, second - third) > MAX_SPAN


@kernel
def _settled(time: Ints, values: Floats, flags: Flags, held: Bools, times: Ints) -> int:
    """How many instants have, for every interpolated channel, a sample after them or no hope of one in time."""
    count, recent = len(time), np.empty(6, np.int64)
    for row in range(len(held)):
        if held[row]:
            continue
        found = after = 0
        for column in range(len(time) - 1, -1, -1):
            if not np.isnan(values[row, column]) and flags[row, column] != _FAIL:
                recent[found], after, found = time[column], max(after, column + 1), found + 1
                if found == 3 or after == len(time):
                    break
        for earlier in range(3):
            recent[found + earlier] = times[row, earlier]
        if time[-1] - recent[0] <= MAX_SPAN and not _slow(recent[0], recent[1], recent[2]):
            count = min(count, after)
    return count


@kernel
def _align(
    time: Ints, values: Floats, flags: Flags, measured: Floats, aligned: Floats, final: bool,
    held: Bools, angle: Bools, stale_after: Ints, times: Ints, value: Floats,
) -> None:  # fmt: skip
    """Fill the NaN in `aligned`, a copy of `measured`."""
    for row in range(len(held)):
        newest, second, third, known, following = times[row, 0], times[row, 1], times[row, 2], value[row], 0
        count, gaps = measured.shape[1], False
        for column in range(count):
            gaps |= np.isnan(measured[row, column])
        for column in range(0 if gaps else max(count - 3, 0), count):
            if not np.isnan(measured[row, column]):
                newest, second, third, known = time[column], newest, second, measured[row, column]
                continue
            age = time[column] - newest
            if held[row] or _slow(newest, second, third):
                aligned[row, column] = known if age <= stale_after[row] else np.nan
                continue
            if age > MAX_SPAN:
                continue
            following = max(following, column)
            while following < len(time) and (np.isnan(values[row, following]) or flags[row, following] == _FAIL):
                following += 1
            if following == len(time):
                # At the end of the data, a value stands for one more of its own intervals.
                aligned[row, column] = known if final and age <= newest - second else np.nan
            elif time[following] - newest <= MAX_SPAN:
                change = values[row, following] - known
                if angle[row]:
                    change = (change + np.pi) % (2 * np.pi) - np.pi
                aligned[row, column] = known + change * age / (time[following] - newest)
        times[row, 0], times[row, 1], times[row, 2], value[row] = newest, second, third, known
