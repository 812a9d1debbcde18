"""Per-sample filters on line tension: sudden loss, and a virtual sensor that learns from the load cell."""

import math

import numpy as np

from moortwin.core.arrays import Bools, Floats, Ints, kernel
from moortwin.core.clock import NEVER, SECOND

LOSS = 0.6  # of the tension above the line's hanging weight
RECOVERY = 0.3
PERSISTENCE = SECOND  # a shorter loss is left out of the tension, but not reported
MEMORY_WITH_MODEL, MEMORY_ALONE = 5.0, 1.0  # s; alone, the cell must outrun the waves to count as sudden
USUAL_MEMORY = 1800.0  # s; the end of an overload is no loss


@kernel
def screen_losses(
    time: Ints, measured: Floats, predicted: Floats, bounds: Floats, state: Floats, times: Ints
) -> tuple[Floats, list[tuple[int, int, bool]]]:
    """The measured tension without the stretches that follow a sudden loss, and (column, line, lost) for each change.

    A loss is a fall from the cell's own level, recent and usual, which the model does not share. `bounds` holds each
    line's hanging weight, least loss and pretension (or infinity); `times` its last sample and the start of its loss.
    `state` starts as NaN for the level and 0 for the rest.
    """
    trusted = np.full(measured.shape, np.nan)
    changes = []
    for i in range(measured.shape[0]):
        level, usual, residual, dropped, reported = state[i]
        hanging, least, pretension = bounds[i]
        last, began = times[i]
        for j in range(measured.shape[1]):
            value, model = measured[i, j], predicted[i, j]
            if np.isnan(value):
                continue
            alone = np.isnan(model)
            if np.isnan(level):
                level = usual = value if alone else model
            spare = min(level, usual, pretension) - hanging
            modelled = spare if alone else min(spare, model + residual - hanging)
            if dropped:
                dropped = 0.0 if value - hanging > (1 - RECOVERY) * (modelled if modelled > least else spare) else 1.0
            elif modelled > least and hanging + modelled - value > max(LOSS * modelled, least):
                dropped, began = 1.0, time[j]
            if dropped != reported and (not dropped or time[j] - began >= PERSISTENCE):
                reported = dropped
                changes.append((j, i, dropped > 0))
            if not dropped:
                step = 0.0 if last == NEVER else (time[j] - last) * 1e-9
                share = step / (step + (MEMORY_ALONE if alone else MEMORY_WITH_MODEL))
                level += share * (value - level)
                usual += min(step / USUAL_MEMORY, 1.0) * (value - usual)
                residual += 0.0 if alone else share * (value - model - residual)
                trusted[i, j], last = value, time[j]
        for column, kept in enumerate((level, usual, residual, dropped, reported)):
            state[i, column] = kept
        times[i, 0], times[i, 1] = last, began
    return trusted, changes


MEAN_MEMORY = 120.0  # s; what is faster counts as the dynamic range
OFFSET_MEMORY = 600.0
RANGE_MEMORY = 30 * 86400.0  # long enough that storms, which do the damage, set the gain
CALIBRATED_AFTER = 30.0
LARGEST_GAIN = 3.0

# Columns of the virtual sensor's state.
MEAN, OFFSET, MODEL_POWER, CELL_POWER, ERROR_POWER, GAIN, SEEN, COMPARED = range(8)


@kernel
def virtual_tension(time: Ints, model: Floats, trusted: Floats, state: Floats, times: Ints) -> Floats:
    """The model's tension with the offset and the gain on its dynamic part that match the cell while that works.

    Each estimate is made before its sample is learnt from, so ERROR_POWER is an honest mean square error. `times` holds
    the last instant with a model value and the last with both. GAIN starts as 1 and the rest as 0.
    """
    out = np.full(model.shape, np.nan)
    for i in range(model.shape[0]):
        mean, offset, model_power, cell_power, error_power, gain, seen, compared = state[i]
        last, last_both = times[i, 0], times[i, 1]
        for j in range(model.shape[1]):
            value, cell = model[i, j], trusted[i, j]
            if np.isnan(value):
                continue
            step = 1e-3 if last == NEVER else (time[j] - last) * 1e-9
            seen, last = seen + step, time[j]
            mean += min(step / min(seen, MEAN_MEMORY), 1.0) * (value - mean)
            swing = value - mean
            estimate = max(mean + offset + gain * swing, 0.0)
            out[i, j] = estimate
            if not abs(value - cell) < cell:  # no cell, or a position so wrong that there is nothing to learn
                continue
            step = 1e-3 if last_both == NEVER else min((time[j] - last_both) * 1e-9, 10.0)
            compared, last_both = compared + step, time[j]
            share = step / min(compared, RANGE_MEMORY)
            offset += max(share, step / OFFSET_MEMORY) * (cell - value - offset)
            model_power += share * (swing * swing - model_power)
            cell_power += share * ((cell - offset - mean) ** 2 - cell_power)
            error_power += share * ((cell - estimate) ** 2 - error_power)
            if compared >= CALIBRATED_AFTER and model_power > 0:
                gain = min(max(math.sqrt(cell_power / model_power), 1.0), LARGEST_GAIN)
        for column, kept in enumerate((mean, offset, model_power, cell_power, error_power, gain, seen, compared)):
            state[i, column] = kept
        times[i, 0], times[i, 1] = last, last_both
    return out


LEAST_SILENCE = 5 * SECOND // 2
SPAN_GAP = 60 * SECOND


@kernel
def while_alive(time: Ints, measured: Floats, aligned: Floats, times: Ints) -> Floats:
    """`aligned`, but NaN once a sensor has missed two samples: a value that is only held would soon mislead.

    `times` holds each row's last sample and the interval before it.
    """
    out = aligned.copy()
    for i in range(measured.shape[0]):
        last, interval = times[i, 0], times[i, 1]
        for j in range(measured.shape[1]):
            if not np.isnan(measured[i, j]):
                last, interval = time[j], (0 if last == NEVER else time[j] - last)
            elif time[j] - last > max(LEAST_SILENCE, 5 * interval // 2):
                out[i, j] = np.nan
        times[i, 0], times[i, 1] = last, interval
    return out


@kernel
def best_tension(
    time: Ints, trusted: Floats, measured: Floats, aligned: Floats, virtual: Floats, dropped: Bools, spans: Ints
) -> tuple[Floats, Floats, Bools]:
    """The cell's own samples, or the virtual sensor where the cell is stale or disbelieved.

    Returns that, the same with a working cell interpolated between its samples, and where it is virtual. `dropped`
    carries each line's last judgement to the next call; `spans` (lines, m, 2) keeps the latest virtual stretches.
    """
    best, filled, estimated = trusted.copy(), trusted.copy(), np.zeros(trusted.shape, np.bool_)
    for i in range(trusted.shape[0]):
        for j in range(trusted.shape[1]):
            if not np.isnan(measured[i, j]):
                dropped[i] = np.isnan(trusted[i, j])
            if not (dropped[i] or np.isnan(aligned[i, j])):
                filled[i, j] = aligned[i, j]
            elif not np.isnan(virtual[i, j]):
                best[i, j], filled[i, j], estimated[i, j] = virtual[i, j], virtual[i, j], True
                if time[j] - spans[i, -1, 1] > SPAN_GAP:
                    for k in range(spans.shape[1] - 1):
                        spans[i, k, 0], spans[i, k, 1] = spans[i, k + 1, 0], spans[i, k + 1, 1]
                    spans[i, -1, 0] = time[j]
                spans[i, -1, 1] = time[j]
    return best, filled, estimated


@kernel
def hold_samples(lines: Ints, best: Floats, filled: Floats, estimated: Bools, lost: Bools, last: Floats) -> Floats:
    """The rows `lines` of `best`, with the instants between a working cell's samples given its latest, as `last` is.

    Interpolating would lead towards a sample that is about to be disbelieved.
    """
    out = np.empty((len(lines), best.shape[1]))
    for row in range(len(lines)):
        i, value = lines[row], last[row]
        for j in range(best.shape[1]):
            if not np.isnan(best[i, j]) or np.isnan(filled[i, j]) or estimated[i, j] or lost[i, j]:
                value = best[i, j]
            out[row, j] = value
        last[row] = value
    return out
