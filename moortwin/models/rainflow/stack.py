"""The four-point rule on a bounded stack of reversals.

The stack holds the residue, and its top is the latest sample, which a later one may extend. The closed cycles and the
residue as half cycles together equal the three-point count of ASTM E1049-85, 5.4.4.

Cycles are written to `out`, whose rows are range, mean and count; `found` is the number of columns in use.
"""

import numpy as np

from moortwin.core.arrays import Floats, inlined, inner


@inner
def push(points: Floats, stack: Floats, base: int, depth: int, out: Floats, found: int) -> tuple[int, int]:
    """Count `points` onto `stack[base:depth]`, and return the new depth and `found`.

    Points that are no reversals do no harm. `stack` needs at least five places from `base` on.
    """
    third, second, top = _topmost(stack, base, depth)  # in registers, a mispredicted branch costs half as much
    for index in range(points.size):
        point = points[index]
        if point == top:
            continue
        if depth > base + 1 and (point > top) == (top > second):
            depth -= 1
            third, second, top = _at(stack, base, depth - 3), third, second
        if depth == stack.size:
            depth, found = _make_room(stack, base, out, found)
            third, second, top = _topmost(stack, base, depth)
        while abs(top - second) <= min(abs(second - third), abs(point - top)) and depth > base + 2:
            _write(out, found, second, top, 1.0)
            found, depth = found + 1, depth - 2
            third, second, top = _at(stack, base, depth - 3), _at(stack, base, depth - 2), third
        stack[np.uint64(depth)] = point
        third, second, top, depth = second, top, point, depth + 1
    return depth, found


@inlined
def _at(stack: Floats, base: int, place: int) -> float:
    return stack[np.uint64(place)] if place >= base else np.nan


@inlined
def _topmost(stack: Floats, base: int, depth: int) -> tuple[float, float, float]:
    return _at(stack, base, depth - 3), _at(stack, base, depth - 2), _at(stack, base, depth - 1)


@inlined
def _write(out: Floats, found: int, first: float, second: float, count: float) -> None:
    column = np.uint64(found)  # an unsigned index spares numba its test for a negative one
    out[0, column], out[1, column], out[2, column] = abs(second - first), 0.5 * (first + second), count


@inner
def _make_room(stack: Floats, base: int, out: Floats, found: int) -> tuple[int, int]:
    """Retire part of a full stack, which only an oscillation that grows or decays for very long can fill.

    While the ranges grow, the oldest can never close, so it is a half cycle for good. Otherwise the range b between
    the most similar neighbours a and c closes early: the extremes stay, and damage errs only by order (a - b)·(b - c).
    """
    at, width = base, 1
    if abs(stack[base + 1] - stack[base]) > abs(stack[base + 2] - stack[base + 1]):
        least, width = np.inf, 2
        for index in range(stack.size - 3, base + 1, -1):
            error = abs((stack[index - 1] - stack[index + 1]) * (stack[index] - stack[index + 2]))
            if error <= least:
                least, at = error, index
    _write(out, found, stack[at], stack[at + 1], 0.5 * width)
    for index in range(at, stack.size - width):
        stack[index] = stack[index + width]
    return stack.size - width, found + 1


@inner
def half_cycles(residue: Floats, out: Floats, found: int) -> int:
    """Write each range of a residue as half a cycle, and return the new `found`."""
    for index in range(1, residue.size):
        _write(out, found, residue[index - 1], residue[index], 0.5)
        found += 1
    return found
