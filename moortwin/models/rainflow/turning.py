"""The search for turning points, written so that the compiler can use whatever vector unit the machine has."""

import sys

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from moortwin.core.arrays import Flags, Floats, kernel

# Multiplying eight bytes of 0 or 1 by this gathers them into the top byte, the first in memory as the lowest bit.
_GATHER = np.uint64(0x0102040810204080 if sys.byteorder == "little" else 0x8040201008040201)


@kernel
def turning_points(values: Floats, largest: float, flags: Flags, points: Floats) -> int:
    """Copy the first value, the last, and all where the slope changes into `points`, and return how many.

    Both ends of a plateau may be among them. Returns -1 if a value is NaN or reaches `largest` in size. `flags` is
    scratch space, at least as long as `values` and a multiple of 64.
    """
    if not (abs(values[0]) < largest and abs(values[-1]) < largest):
        return -1
    inner = max(values.size - 2, 0)
    before, middle, after = values[:inner], values[1:], values[2:]
    broken = False
    for index in range(inner):
        value = middle[index]
        flags[index] = (value > before[index]) != (after[index] > value)
        broken |= not abs(value) < largest
    if broken:
        return -1
    groups = (inner + 63) // 64
    flags[inner : 64 * groups] = 0
    words = flags.view(np.uint64)
    points[0] = values[0]
    count = np.uint64(1)
    for group in range(groups):
        mask = np.uint64(0)
        for word in range(8):
            mask |= (words[8 * group + word] * _GATHER) >> np.uint64(56) << np.uint64(8 * word)
        while mask:
            points[count] = middle[np.uint64(64 * group) + trailing_zeros(mask)]  # type: ignore[call-arg]
            count += np.uint64(1)
            mask &= mask - np.uint64(1)
    points[count] = values[-1]
    return int(np.int64(count)) + 1


@kernel
def close_innermost(points: Floats, count: int, flags: Flags, out: Floats, found: int) -> tuple[int, int]:
    """Close every range of `points[:count]` that lies within both its neighbours. Returns the new `count` and `found`.

    The four-point rule gives the same cycles in whatever order it is applied. Unlike the stack, this sweep has no
    branch that depends on the data, and it takes out about two thirds of a noisy signal's turning points.
    """
    inner = count - 3
    before, first, second, after = points[:inner], points[1:], points[2:], points[3:]
    for index in range(inner):
        span = abs(second[index] - first[index])
        flags[index] = (span < abs(first[index] - before[index])) & (span <= abs(after[index] - second[index]))
    flags[inner] = 0
    ranges, means = out[0], out[1]
    kept, closed, previous = np.uint64(1), np.uint64(found), np.uint64(0)
    for index in range(inner + 1):
        start, end, closes = first[index], second[index], np.uint64(flags[index])
        ranges[closed], means[closed] = abs(end - start), 0.5 * (start + end)
        closed += closes & np.uint64(start != end)
        points[kept] = start
        kept += (closes | previous) ^ np.uint64(1)
        previous = closes
    points[kept] = points[count - 1]
    out[2, found:closed] = 1.0
    return int(np.int64(kept)) + 1, int(np.int64(closed))
