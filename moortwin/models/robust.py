"""A rolling robust mean that answers early and sharpens as its window fills."""

import numpy as np

from moortwin.core.arrays import Floats, Ints, inner, kernel
from moortwin.core.clock import NEVER

SLOTS = 48
LEAST_SLOTS = 6
MOST_INDEPENDENT = 16  # neighbouring slots share their errors

# Columns of `clock` (ns) and of `running`.
WIDTH, OPENED, FILLED = range(3)
TOTAL, COUNT, MEAN, ERROR = range(4)


@inner
def _interquartile(values: Floats) -> tuple[float, float]:
    """The mean of the middle half and its standard error."""
    ordered, cut, total = np.empty(len(values)), len(values) // 4, 0.0
    for count in range(len(values)):  # insertion sort
        place = count
        while place and ordered[place - 1] > values[count]:
            ordered[place], place = ordered[place - 1], place - 1
        ordered[place] = values[count]
    for place in range(cut, len(values) - cut):
        total += ordered[place]
    deviation = (ordered[-1 - cut] - ordered[cut]) / 1.349
    return total / (len(values) - 2 * cut), 1.1 * deviation / min(len(values), MOST_INDEPENDENT) ** 0.5


@kernel
def rolling_mean(
    ends: Ints, values: Floats, period: int, window: int, slots: Floats, slot_ends: Ints, clock: Ints, running: Floats
) -> Floats:
    """The interquartile mean over `window` and its standard error, as (2, rows, n), for means of `period` each.

    Values gather in slots that start one period wide and double whenever all are full, until together they span the
    window. A row starts with WIDTH = period, OPENED = NEVER, and MEAN and ERROR NaN. NaN in gives NaN out.
    """
    out = np.full((2, values.shape[0], values.shape[1]), np.nan)
    widest = max(window // SLOTS, period)
    for i in range(values.shape[0]):
        slot, slot_end, state, sums = slots[i], slot_ends[i], clock[i], running[i]
        for j in range(values.shape[1]):
            if np.isnan(values[i, j]):
                continue
            if state[FILLED] and ends[j] - slot_end[state[FILLED] - 1] > window:  # all that is known is too old
                state[WIDTH], state[OPENED], state[FILLED] = period, NEVER, 0
                sums[TOTAL], sums[COUNT], sums[MEAN], sums[ERROR] = 0.0, 0.0, np.nan, np.nan
            if state[OPENED] == NEVER:
                state[OPENED] = ends[j] - period
            sums[TOTAL], sums[COUNT] = sums[TOTAL] + values[i, j], sums[COUNT] + 1
            if ends[j] - state[OPENED] >= state[WIDTH]:
                filled = state[FILLED]
                if filled == SLOTS and state[WIDTH] < widest:
                    filled, state[WIDTH] = SLOTS // 2, min(2 * state[WIDTH], widest)
                    for k in range(filled):
                        slot[k], slot_end[k] = 0.5 * (slot[2 * k] + slot[2 * k + 1]), slot_end[2 * k + 1]
                while filled == SLOTS or (filled >= LEAST_SLOTS and ends[j] - slot_end[0] >= window):
                    filled -= 1
                    for k in range(filled):
                        slot[k], slot_end[k] = slot[k + 1], slot_end[k + 1]
                slot[filled], slot_end[filled] = sums[TOTAL] / sums[COUNT], ends[j]
                state[FILLED], state[OPENED], sums[TOTAL], sums[COUNT] = filled + 1, ends[j], 0.0, 0.0
                if filled + 1 >= LEAST_SLOTS:
                    sums[MEAN], sums[ERROR] = _interquartile(slot[: filled + 1])
            out[0, i, j], out[1, i, j] = sums[MEAN], sums[ERROR]
    return out


@kernel
def interpolate_rows(x: Floats, known_x: Floats, known_y: Floats) -> Floats:
    """`np.interp` with a table for each row. A table of NaN gives NaN."""
    out, last = np.empty(x.shape), known_x.shape[1] - 1
    for i in range(x.shape[0]):
        xs, ys = known_x[i], known_y[i]
        for j in range(x.shape[1]):
            at, low, high = x[i, j], 0, last
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if xs[middle] <= at else (low, middle)
            inside = (ys[high] - ys[low]) / (xs[high] - xs[low]) * (at - xs[low]) + ys[low]
            out[i, j] = ys[0] if at <= xs[0] else ys[last] if at >= xs[last] else inside
    return out


def trend(seconds: Floats, values: Floats) -> tuple[float, float]:
    """The least-squares slope per second and its standard error, widened for serial correlation."""
    seconds, values = seconds - seconds.mean(), values - values.mean()
    spread = float(seconds @ seconds)
    slope = float(seconds @ values) / spread
    rest = values - slope * seconds
    power = float(rest @ rest)
    correlation = min(max(float(rest[1:] @ rest[:-1]) / power, 0.0) + 4 / len(rest), 0.95) if power else 0.0
    return slope, (power / (len(rest) - 2) / spread * (1 + correlation) / (1 - correlation)) ** 0.5
