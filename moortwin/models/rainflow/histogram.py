"""Range-mean histograms that size their own classes, and from which damage can be worked out again on any curve.

There are eight range classes to an octave, down from the largest range seen; the last class takes all the rest. Mean
classes double in width until they span the means seen. A cell keeps its count, three moments of its ranges and the
sum of its means. It is read as two ranges with the same moments (Gauss quadrature): exact for a slope of 3.
"""

import math

import numpy as np

from moortwin.core.arrays import Floats, Ints, inner, kernel
from moortwin.models.rainflow.bank import Counted

RANGE_CLASSES = 40
_CLASS_BITS = 49  # what remains of a float is its exponent and three bits of mantissa
_TOP, _WIDTH, _LOW, _HIGH = range(4)


class Histograms:
    """One histogram for each counter of a bank. `mean_classes` is a power of two."""

    def __init__(self, counters: int, mean_classes: int) -> None:
        self.cells = np.zeros((counters, RANGE_CLASSES, mean_classes, 5))
        self.scales = np.zeros((counters, 4))

    def add(self, counted: Counted) -> None:
        """Take in the cycles that closed."""
        _add(counted.cycles, counted.cycles[0].view(np.int64), counted.bounds, self.cells, self.scales)

    def cycles(self) -> tuple[Floats, Ints]:
        """Equivalent cycles (range, mean, count), and the column at which each counter's end."""
        return _equivalent(self.cells.reshape(len(self.cells), RANGE_CLASSES * self.cells.shape[2], 5))


@kernel
def _add(cycles: Floats, keys: Ints, bounds: Ints, cells: Floats, scales: Floats) -> None:
    """`keys` are the bits of the ranges."""
    classes = cells.shape[2]
    for counter in range(bounds.shape[0]):
        table, scale = cells[counter], scales[counter]
        top, density, low, high = int(scale[_TOP]), 1 / scale[_WIDTH], scale[_LOW], scale[_HIGH]
        for piece in range(bounds.shape[1]):
            for index in range(np.uint64(bounds[counter, piece, 0]), np.uint64(bounds[counter, piece, 1])):
                span, mean, count = cycles[0, index], cycles[1, index], cycles[2, index]
                key = keys[index] >> _CLASS_BITS
                if key > top or (classes > 1 and not low <= mean <= high):
                    _widen(table, scale, key, span, mean)
                    top, density, low, high = int(scale[_TOP]), 1 / scale[_WIDTH], scale[_LOW], scale[_HIGH]
                row = np.uint64(min(top - key, RANGE_CLASSES - 1))
                column = np.uint64(math.floor(mean * density) & (classes - 1) if classes > 1 else 0)
                table[row, column, 0] += count
                table[row, column, 1] += count * span
                table[row, column, 2] += count * span * span
                table[row, column, 3] += count * span * span * span
                table[row, column, 4] += count * mean


@inner
def _widen(table: Floats, scale: Floats, key: int, span: float, mean: float) -> None:
    """Make room for a cycle. Classes only ever merge whole, so nothing is smeared."""
    if scale[_WIDTH] == 0:
        scale[_TOP], scale[_LOW], scale[_HIGH] = key, mean, mean
        scale[_WIDTH] = math.pow(2.0, np.floor(math.log2(max(span, abs(mean), 1e-100)) - 12))
    shift, width, classes = max(key - int(scale[_TOP]), 0), scale[_WIDTH], table.shape[1]
    low, high = min(scale[_LOW], mean), max(scale[_HIGH], mean)
    while classes > 1 and np.floor(high / width) - np.floor(low / width) >= classes:
        width *= 2
    if shift or width != scale[_WIDTH]:
        before = table.copy()
        table.fill(0.0)
        for row in range(RANGE_CLASSES):
            for column in range(classes):
                if before[row, column, 0]:
                    target = math.floor(before[row, column, 4] / before[row, column, 0] / width) % classes
                    for moment in range(5):
                        table[min(row + shift, RANGE_CLASSES - 1), target, moment] += before[row, column, moment]
    scale[_TOP], scale[_WIDTH], scale[_LOW], scale[_HIGH] = scale[_TOP] + shift, width, low, high


@kernel
def _equivalent(moments: Floats) -> tuple[Floats, Ints]:
    out, ends = np.empty((3, 2 * moments.shape[0] * moments.shape[1])), np.empty(moments.shape[0], np.int64)
    found = 0
    for counter in range(moments.shape[0]):
        for cell in moments[counter]:
            count = cell[0]
            if not count:
                continue
            centre, mean = cell[1] / count, cell[4] / count
            variance = cell[2] / count - centre * centre
            share = 1.0
            if variance > 1e-7 * centre * centre:  # below this the third moment is rounding noise
                lean = (cell[3] / count - centre * (3 * variance + centre * centre)) / (2 * variance)
                half = math.sqrt(variance + lean * lean)
                share = 0.5 - lean / (2 * half)
                out[0, found], out[1, found] = max(centre + lean - half, 0.0), mean
                out[2, found] = count * (1 - share)
                centre, found = centre + lean + half, found + 1
            out[0, found], out[1, found], out[2, found] = centre, mean, count * share
            found += 1
        ends[counter] = found
    return out[:, :found], ends
