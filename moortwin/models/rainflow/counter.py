"""The counter for one signal."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from moortwin.core.arrays import Floats, kernel
from moortwin.core.errors import InputError
from moortwin.models.rainflow.stack import half_cycles, push
from moortwin.models.rainflow.turning import close_innermost, turning_points

RESIDUE_LIMIT = 1024  # reversals; a random sea leaves a few dozen
_TILE = 2048  # samples searched at a time, so that they are still in the processor's first cache when gathered
_VERSION = 1


@dataclass(slots=True)
class Cycles:
    """Counted cycles, in the unit of the signal. A half cycle counts 0.5."""

    ranges: Floats
    means: Floats
    counts: Floats

    def __len__(self) -> int:
        return self.ranges.size


class RainflowCounter:
    """Counts a signal that arrives in chunks. Where the chunks are cut never changes the count.

    NaN and infinite values are missing samples: counting goes on across them, and `gaps` (stretches) and `missing`
    (samples) report them.
    """

    def __init__(self) -> None:
        self._stack = np.empty(RESIDUE_LIMIT)
        self._depth = 0
        self._in_gap = False
        self.gaps = 0
        self.missing = 0

    def feed(self, values: ArrayLike) -> Cycles:
        """Count the next samples, and return the cycles that they closed, in no particular order."""
        samples = np.ascontiguousarray(values, dtype=np.float64)
        if samples.ndim != 1:
            raise InputError(f"a rainflow counter takes one signal, not shape {samples.shape}: feed one column")
        out = np.empty((3, samples.size + self._depth))
        done, self._depth, found = _count(samples, self._stack, self._depth, out, 0)
        if done:
            self._in_gap = False
        if done < samples.size:
            _, self._depth, found = _count(self._drop_gaps(samples[done:]), self._stack, self._depth, out, found)
        closed = out[:, :found].copy()
        return Cycles(closed[0], closed[1], closed[2])

    def residue(self) -> Cycles:
        """The ranges still open, as half cycles. Does not change the counter."""
        out = np.empty((3, max(self._depth - 1, 0)))
        half_cycles(self._stack[: self._depth], out, 0)
        return Cycles(*out)

    def save(self) -> dict[str, Any]:
        """The whole state as plain values that JSON can hold."""
        return {
            "version": _VERSION,
            "residue": self._stack[: self._depth].tolist(),
            "in_gap": self._in_gap,
            "gaps": self.gaps,
            "missing": self.missing,
        }

    @classmethod
    def restore(cls, state: Mapping[str, Any]) -> Self:
        """A counter that goes on where `save` left off."""
        if state.get("version") != _VERSION:
            raise InputError(f"rainflow state of version {state.get('version')} cannot be read: upgrade moortwin")
        counter = cls()
        counter._depth = len(state["residue"])
        counter._stack[: counter._depth] = state["residue"]
        counter._in_gap, counter.gaps, counter.missing = state["in_gap"], state["gaps"], state["missing"]
        return counter

    def _drop_gaps(self, samples: Floats) -> Floats:
        absent = ~np.isfinite(samples)
        self.gaps += int(np.count_nonzero(absent[1:] & ~absent[:-1])) + int(absent[0] and not self._in_gap)
        self.missing += int(np.count_nonzero(absent))
        self._in_gap = bool(absent[-1])
        return samples[~absent]


@kernel
def _count(values: Floats, stack: Floats, depth: int, out: Floats, found: int) -> tuple[int, int, int]:
    """Count up to the first tile with a missing value. Returns the samples done, the depth and `found`."""
    size = min(_TILE, values.size + 63) // 64 * 64
    flags, points = np.empty(size, np.uint8), np.empty(size)
    for start in range(0, values.size, _TILE):
        count = turning_points(values[start : start + _TILE], np.inf, flags, points)
        if count < 0:
            return start, depth, found
        while count > 16:
            before = count
            count, found = close_innermost(points, count, flags, out, found)
            if 8 * count > 7 * before:
                break
        depth, found = push(points[:count], stack, 0, depth, out, found)
    return values.size, depth, found
