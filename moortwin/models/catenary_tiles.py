"""The catenary on a long record: Newton's method from a table of solutions, on a tile of samples in lock-step.

Each stage is a loop over the tile that the compiler can put on the vector unit. No sample starts from its neighbour's
answer or takes a step for its neighbour's sake, so cutting the record anywhere changes nothing.
"""

import math

import numpy as np

from moortwin.core.arrays import Bools, Floats, Ints, inner, kernel
from moortwin.models.catenary_kernels import part, reach, solve, totals

LAST_STEP = 3e-4  # Newton's error is about the square of its last relative step
MOST_STEPS = 8

_TILE = 128
# A tile is one flat array, since fixed offsets show the compiler that its rows do not overlap. They are the forces,
# 1 while a sample is unsettled, V at the foot of the next segment, and the five parts of a `Reach`.
_H, _V, _OPEN, _FOOT, _X, _Z, _XH, _XV, _ZV, _SIZE = range(0, 10 * _TILE, _TILE)


@kernel
def solve_near(
    segments: Floats, counts: Ints, seabed: Bools, grids: Floats, tables: Floats, span: Floats, height: Floats
) -> Floats:
    """H, V and tension as (3, lines, samples).

    A row of `grids` holds the table's first span, its cells per metre, and the same for height.
    """
    out, tile = np.full((3, span.shape[0], span.shape[1]), np.nan), np.empty(_SIZE)
    for i in range(span.shape[0]):
        line, count = segments[i], counts[i]
        for first in range(0, span.shape[1] if count else 0, _TILE):
            x, z = span[i, first : first + _TILE], height[i, first : first + _TILE]
            unsettled = _look_up(grids[i], tables[i], x, z, tile)
            for _ in range(MOST_STEPS):
                if unsettled:
                    _reach(line, count, seabed[i], len(x), tile)
                    unsettled = _step(x, z, tile)
            for k in range(len(x) if unsettled else 0):
                if tile[_OPEN + k]:
                    tile[_H + k], tile[_V + k] = solve(line, count, seabed[i], x[k], z[k])
            horizontal, vertical, tension = out[0, i, first:], out[1, i, first:], out[2, i, first:]
            for k in range(len(x)):
                h, v = tile[_H + k], tile[_V + k]
                horizontal[k], vertical[k], tension[k] = h, v, math.sqrt(h * h + v * v)
    return out


@inner
def _look_up(grid: Floats, table: Floats, span: Floats, height: Floats, tile: Floats) -> int:
    """Start from the table, or settle on NaN where there is no position. Returns how many are unsettled."""
    last_row, last_column, unsettled = table.shape[0] - 1.000001, table.shape[1] - 1.000001, 0
    for k in range(len(span)):
        placed = math.isfinite(span[k] + height[k])
        tile[_X + k] = min(max((span[k] - grid[0]) * grid[1], 0.0), last_row) if placed else 0.0
        tile[_Z + k] = min(max((height[k] - grid[2]) * grid[3], 0.0), last_column) if placed else 0.0
        tile[_OPEN + k] = placed
        unsettled += placed
    for k in range(len(span)):
        m, n = np.uint32(np.int32(tile[_X + k])), np.uint32(np.int32(tile[_Z + k]))
        p, q = tile[_X + k] - m, tile[_Z + k] - n
        a, b, c, d = (1 - p) * (1 - q), (1 - p) * q, p * (1 - q), p * q
        h = a * table[m, n, 0] + b * table[m, n + 1, 0] + c * table[m + 1, n, 0] + d * table[m + 1, n + 1, 0]
        v = a * table[m, n, 1] + b * table[m, n + 1, 1] + c * table[m + 1, n, 1] + d * table[m + 1, n + 1, 1]
        tile[_H + k], tile[_V + k] = (h, v) if tile[_OPEN + k] else (np.nan, np.nan)
    return unsettled


@inner
def _reach(line: Floats, count: int, seabed: bool, size: int, tile: Floats) -> None:
    """`reach` for each sample: segment by segment, unless the line has a buoyant hump."""
    line_length, stretch, line_weight, floats = totals(line, count)
    if seabed and floats:
        for k in range(size):
            if tile[_OPEN + k]:
                found = reach(line, count, seabed, tile[_H + k], tile[_V + k])
                tile[_X + k], tile[_Z + k], tile[_XH + k], tile[_XV + k], tile[_ZV + k] = found
        return
    for k in range(size):
        tile[_FOOT + k] = tile[_V + k] - line_weight
        tile[_X + k], tile[_XH + k] = line_length + tile[_H + k] * stretch, stretch
        tile[_Z + k] = tile[_XV + k] = tile[_ZV + k] = 0.0
    floor = 0.0 if seabed else -np.inf
    for i in range(count):
        length, weight, compliance = line[i, 0], line[i, 1], line[i, 2]
        for k in range(size):
            x, z, xh, xv, zv = part(tile[_H + k], tile[_FOOT + k], length, weight, compliance, floor, np.inf)
            tile[_FOOT + k] += weight * length
            tile[_X + k] += x
            tile[_Z + k] += z
            tile[_XH + k] += xh
            tile[_XV + k] += xv
            tile[_ZV + k] += zv


@inner
def _step(span: Floats, height: Floats, tile: Floats) -> int:
    """One step of Newton's method on the unsettled samples. Returns how many remain so."""
    unsettled = 0
    for k in range(len(span)):
        h, v, xh, xv, zv = tile[_H + k], tile[_V + k], tile[_XH + k], tile[_XV + k], tile[_ZV + k]
        short, low, inverse = span[k] - tile[_X + k], height[k] - tile[_Z + k], 1.0 / (xh * zv - xv * xv)
        step_h, step_v = (zv * short - xv * low) * inverse, (xh * low - xv * short) * inverse
        if tile[_OPEN + k]:
            far = not (abs(step_h) < LAST_STEP * h) & (abs(step_v) < LAST_STEP * abs(v))
            tile[_H + k], tile[_V + k], tile[_OPEN + k] = max(h + step_h, 0.1 * h), v + step_v, far
            unsettled += far
    return unsettled
