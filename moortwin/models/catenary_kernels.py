"""Compiled statics of an elastic line of several segments over a flat, frictionless seabed at the anchor's level.

`segments` has one row per segment, anchor first: unstretched length (m), weight in water (N/m) and 1/EA (1/N).
H is the horizontal force, the same all along the line; V is the vertical force, positive where the line rises towards
the fairlead. The equations are those of the elastic catenary (Irvine, Cable Structures), arranged so that no weight,
however small, is divided by.
"""

import math

import numpy as np

from moortwin.core.arrays import Floats, inlined, inner, kernel
from moortwin.models.elementary import log

# Span (m), height (m), and the compliances d span/dH, d span/dV (which equals d height/dH) and d height/dV in m/N.
Reach = tuple[float, float, float, float, float]

SLACK = 1e-2  # N; a horizontal force this small means that the line hangs straight down
LARGEST = 1e15  # N; bounds the search
CLOSURE = 1e-10  # m


@inlined
def _hanging(h: float, low: float, high: float, length: float, compliance: float) -> Reach:
    """A free-hanging piece whose V runs from `low` to `high`. Its span is given less that of the piece lying flat."""
    t_low, t_high = math.sqrt(h * h + low * low), math.sqrt(h * h + high * high)
    if low * high > 0.0:
        above, below = length * (low + high), high * t_low + low * t_high
    elif high != low:
        above, below = length * (high * t_low - low * t_high), h * h * (high - low)
    else:
        above, below = length, h
    run = above / below
    turn = run * (high - low) / length  # sinh of the difference between asinh(V/H) at the two ends
    square = turn * turn
    if square < 0.01:
        arc = run * (1.0 + square * (-1 / 6 + square * (3 / 40 + square * (-5 / 112 + square * 35 / 1152))))
    else:
        arc = run * log(abs(turn) + math.sqrt(1.0 + square)) / abs(turn)
    rise = length * (low + high) / (t_low + t_high)
    scale = h / (t_low * t_high)
    stretch = length * compliance
    bend = h * run * scale
    return h * arc - length, rise + 0.5 * (low + high) * stretch, arc - bend, -rise * scale, bend + stretch


@inlined
def part(h: float, v: float, length: float, weight: float, compliance: float, floor: float, ceiling: float) -> Reach:
    """The part of one segment in which V, starting from `v`, lies between `floor` and `ceiling`."""
    end = v + weight * length
    if (end <= floor) | (v >= ceiling):
        return 0.0, 0.0, 0.0, 0.0, 0.0
    low, high = max(v, floor), min(end, ceiling)
    return _hanging(h, low, high, (high - low) / weight if (low != v) | (high != end) else length, compliance)


@inner
def _sweep(segments: Floats, first: int, stop: int, h: float, v: float, floor: float, ceiling: float) -> Reach:
    """The sum of `part` over segments first..stop."""
    x = z = xh = xv = zv = 0.0
    for i in range(first, stop):
        more = part(h, v, segments[i, 0], segments[i, 1], segments[i, 2], floor, ceiling)
        x, z, xh, xv, zv = x + more[0], z + more[1], xh + more[2], xv + more[3], zv + more[4]
        v += segments[i, 1] * segments[i, 0]
    return x, z, xh, xv, zv


@inner
def _weight(segments: Floats, stop: int) -> float:
    total = 0.0
    for i in range(stop):
        total += segments[i, 0] * segments[i, 1]
    return total


@inner
def _arch(segments: Floats, count: int, first: int, stop: int, h: float, v: float) -> Reach:
    """The hump that the buoyant segments first..stop lift, from the seabed to the lowest point of the sag after it."""
    a = _sweep(segments, 0, first, h, v, 0.0, np.inf)
    b = _sweep(segments, first, stop, h, v + _weight(segments, first), -np.inf, np.inf)
    c = _sweep(segments, stop, count, h, v + _weight(segments, stop), -np.inf, 0.0)
    return a[0] + b[0] + c[0], a[1] + b[1] + c[1], a[2] + b[2] + c[2], a[3] + b[3] + c[3], a[4] + b[4] + c[4]


@inner
def _buoyant(segments: Floats, count: int, h: float, v: float) -> Reach:
    """A line with one run of buoyant segments. If the sag reaches the seabed, the hump stands alone upon it."""
    first, stop = count, 0
    for i in range(count):
        if segments[i, 1] < 0.0:
            first, stop = min(first, i), i + 1
    tail = _sweep(segments, stop, count, h, v + _weight(segments, stop), 0.0, np.inf)
    x, z, xh, xv, zv = _arch(segments, count, first, stop, h, v)
    if z < 0.0:
        low, high = v, max(-_weight(segments, stop), 0.0)
        for _ in range(60):
            middle = 0.5 * (low + high)
            x, z, xh, xv, zv = _arch(segments, count, first, stop, h, middle)
            low, high = (middle, high) if z < 0.0 else (low, middle)
        z, xh, xv, zv = 0.0, xh - xv * xv / zv, 0.0, 0.0
    return x + tail[0], z + tail[1], xh + tail[2], xv + tail[3], zv + tail[4]


@inner
def totals(segments: Floats, count: int) -> tuple[float, float, float, bool]:
    """A line's length, its stretch per newton and its weight, and whether any of it floats."""
    length = stretch = 0.0
    floats = False
    for i in range(count):
        length += segments[i, 0]
        stretch += segments[i, 0] * segments[i, 2]
        floats |= segments[i, 1] < 0.0
    return length, stretch, _weight(segments, count), floats


@inner
def reach(segments: Floats, count: int, seabed: bool, h: float, v: float) -> Reach:
    """Where the fairlead lies from the anchor when it pulls with H and V."""
    length, stretch, weight, floats = totals(segments, count)
    if seabed and floats:
        x, z, xh, xv, zv = _buoyant(segments, count, h, v - weight)
    else:
        x, z, xh, xv, zv = _sweep(segments, 0, count, h, v - weight, 0.0 if seabed else -np.inf, np.inf)
    return x + length + h * stretch, z, xh + stretch, xv, zv


@inner
def _lift(segments: Floats, count: int, seabed: bool, h: float, v: float, height: float) -> float:
    """The V that holds the fairlead at `height` under a given H: Newton's method inside a shrinking bracket."""
    low, high = -np.inf, np.inf
    for attempt in range(300):
        _, z, _, _, zv = reach(segments, count, seabed, h, v)
        if abs(z - height) < CLOSURE or high - low <= 1e-15 * abs(v):
            break
        low, high = (v, high) if z < height else (low, v)
        stride = 2.0 * abs(v) + h + 1.0
        v += min(max((height - z) / zv, -stride), stride)
        if high - low < np.inf and (attempt % 4 == 3 or not low < v < high):
            v = 0.5 * (low + high)
    return v


@inner
def solve(segments: Floats, count: int, seabed: bool, span: float, height: float) -> tuple[float, float]:
    """H and V at the fairlead, from no starting guess; NaN where there is no solution.

    Height grows with V, and at a fixed height span grows with H, so two nested bracketed searches cannot go astray.
    """
    if not (0.0 <= span < np.inf and abs(height) < np.inf) or (seabed and height <= 0.0):
        return np.nan, np.nan
    v = _lift(segments, count, seabed, SLACK, abs(_weight(segments, count)), height)
    x, z, _, _, _ = reach(segments, count, seabed, SLACK, v)
    if x >= span:
        return (SLACK, v) if abs(z - height) < 1e-3 else (np.nan, np.nan)
    low, high, h = SLACK, LARGEST, abs(v) + 1.0
    for attempt in range(300):
        v = _lift(segments, count, seabed, h, v, height)
        x, _, xh, xv, zv = reach(segments, count, seabed, h, v)
        if abs(x - span) < 10 * CLOSURE or high - low <= 1e-14 * h:
            return (h, v) if abs(x - span) < 1e-3 else (np.nan, np.nan)
        low, high = (h, high) if x < span else (low, h)
        h += (span - x) / (xh - xv * xv / zv)
        if attempt % 8 == 7 or not low < h < high:
            h = math.sqrt(low * high)
    return np.nan, np.nan


@kernel
def solve_each(segments: Floats, seabed: bool, span: Floats, height: Floats) -> Floats:
    """Rows H, V and the three compliances, for one line at each of many positions."""
    out = np.empty((5, span.size))
    for j in range(span.size):
        h, v = solve(segments, len(segments), seabed, span[j], height[j])
        _, _, out[2, j], out[3, j], out[4, j] = reach(segments, len(segments), seabed, h, v)
        out[0, j], out[1, j] = h, v
    return out


def tension_at(segments: Floats, seabed: bool, span: float, height: float) -> float:
    """The fairlead tension at one position."""
    return float(np.hypot(*solve_each(segments, seabed, np.array([span]), np.array([height]))[:2, 0]))


def length_for(segments: Floats, seabed: bool, index: int, tension: float, span: float, height: float) -> float:
    """The unstretched length of one segment that gives this fairlead tension, or NaN.

    Tension falls as line is paid out until the line is slack; a line that hangs free then grows heavier again. The
    bisection keeps to the falling branch.
    """
    line = segments.copy()
    low, high, found = 0.0, 2.0 * (span + abs(height)), np.nan
    for _ in range(48):
        middle = 0.5 * (low + high)
        line[index, 0] = middle * (1 + 1e-6)
        longer = tension_at(line, seabed, span, height)
        line[index, 0] = middle
        found = tension_at(line, seabed, span, height)
        low, high = (middle, high) if found > tension and longer < found * (1 - 1e-10) else (low, middle)
    return high if abs(found - tension) < 1e-5 * tension else np.nan


def tension_by_length(
    segments: Floats, seabed: bool, index: int, changes: Floats, span: float, height: float
) -> Floats:
    """Fairlead tension with each of `changes` added to the length of one segment."""
    line, out = segments.copy(), np.empty(changes.size)
    for j in range(changes.size):
        line[index, 0] = segments[index, 0] + changes[j]
        out[j] = tension_at(line, seabed, span, height)
    return out
