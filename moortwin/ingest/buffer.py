"""Samples that wait, in time order."""

import numpy as np

from moortwin.core.arrays import Flags, Floats, Ints, brief
from moortwin.core.blocks import Block
from moortwin.core.clock import NEVER
from moortwin.core.state import State, Stateful


class Buffer(Stateful):
    """Instants in strict order, each with the moment it began to wait.

    Adding at or near the end costs the same however many wait, since a backlog can bring thousands within one wait.
    """

    def __init__(self, channels: tuple[str, ...]) -> None:
        self.rows = channels
        self._nothing = Block.empty(len(channels))
        self._hold(self._nothing, NEVER)

    def __len__(self) -> int:
        return len(self.time)

    @property
    def block(self) -> Block:
        """A view, which the next change may alter."""
        return Block(self.time, self.values[:, : len(self.time)])

    @property
    def since(self) -> Ints:
        return np.full(len(self.time), self.oldest) if self._since is None else self._since[: len(self.time)]

    def add(self, block: Block, now: int) -> int:
        """Merge in samples in any order. Returns how many were there already; the first value stands."""
        count, ordered = len(self.time), increasing(block.time)
        if ordered and not count:  # as nearly always
            self._hold(block, now)
            return 0
        if not len(block):
            return 0
        if ordered and block.time.item(0) > self.time.item(-1):
            self._write(count, block, now)
            return 0
        start = int(np.searchsorted(self.time, block.time.min()))
        joined = Block.join([self.block[start:], block])
        since = np.concatenate([self.since[start:], np.full(len(block), now)])
        time, first, places = np.unique(joined.time, return_index=True, return_inverse=True)
        merged = np.full((len(self.rows), len(time)), np.nan)
        repeats = _merge(np.ascontiguousarray(joined.values), places, merged)
        if start:
            self._write(start, Block(time, merged), since[first])
        else:
            self._hold(Block(time, merged), since[first])
        return repeats

    def waiting_since(self, moment: int) -> int:
        """How many instants must go for none to be left that began to wait by `moment`."""
        if self.oldest > moment:
            return 0
        due = np.flatnonzero(self.since <= moment)
        return int(due[-1]) + 1 if len(due) else 0

    def take(self, count: int) -> Block:
        """The first `count` instants. A part is copied, since a view would keep the whole buffer in memory."""
        if not count:
            return self._nothing
        if count == self.values.shape[1]:  # as nearly always
            taken = Block(self.time, self.values)
            self._hold(self._nothing, NEVER)
            return taken
        taken, rest = self.block[:count], self.block[count:]
        self._hold(Block(rest.time.copy(), rest.values.copy()), self.since[count:].copy())
        return Block(taken.time.copy(), taken.values.copy())

    def state(self) -> State:
        return {"channels": self.rows, "time": self.time, "values": self.block.values, "since": self.since}

    def restore(self, state: State) -> None:
        self._hold(Block(state["time"], by_name(state["values"], state["channels"], self.rows, np.nan)), state["since"])

    def _hold(self, block: Block, since: Ints | int) -> None:
        """Keep the block's own arrays, and never write to them. `since` is for each instant, or one for all."""
        self.time, self.values = block.time, block.values  # `values` may come to have spare columns at its end
        self._since, self.oldest = since if isinstance(since, np.ndarray) else None, _earliest(since)
        self._room = self._nothing.time  # for times, in an array of our own

    def _write(self, start: int, block: Block, since: Ints | int) -> None:
        """Replace the instants from `start` on."""
        end = start + len(block)
        if end > len(self._room) or self._since is None:
            kept, kept_since = self.block[:start], self.since[:start]
            self._room, self._since = np.empty(2 * end, np.int64), np.empty(2 * end, np.int64)
            self.values = np.empty((len(self.rows), 2 * end))
            self._room[:start], self.values[:, :start], self._since[:start] = kept.time, kept.values, kept_since
        self._room[start:end], self.values[:, start:end], self._since[start:end] = block.time, block.values, since
        self.time, self.oldest = self._room[:end], min(self.oldest, _earliest(since))


def _earliest(since: Ints | int) -> int:
    if not isinstance(since, np.ndarray):
        return since
    return int(since.min()) if len(since) else NEVER


def by_name(saved: Floats | Flags, names: list[str], wanted: tuple[str, ...], fill: float) -> "np.ndarray":
    """Saved rows in the order of today's channels."""
    rows = np.full((len(wanted), saved.shape[1]), fill, saved.dtype)
    for name, row in zip(names, saved, strict=True):
        if name in wanted:
            rows[wanted.index(name)] = row
    return rows


@brief
def increasing(time: Ints) -> bool:
    disorder = 0
    for column in range(1, len(time)):
        disorder += time[column] <= time[column - 1]
    return disorder == 0


@brief
def _merge(values: Floats, places: Ints, merged: Floats) -> int:
    """Put each column of `values` in its place in `merged`, and count the samples that find it taken."""
    repeats = 0
    for row in range(values.shape[0]):
        for column in range(len(places)):
            if np.isnan(merged[row, places[column]]):
                merged[row, places[column]] = values[row, column]
            elif not np.isnan(values[row, column]):
                repeats += 1
    return repeats
