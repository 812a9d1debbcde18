"""The data quality tests on a stream, named as QARTOD names them: range, spike, rate of change, flat line, gap."""

import math
from typing import Any

import numpy as np

from moortwin.core.arrays import Flags, Floats, Ints, inlined, inner, kernel
from moortwin.core.blocks import Flag
from moortwin.core.clock import SECOND
from moortwin.ingest.quality_limits import BY_SIZE, FORCE, MOTION, UNTESTED, Limits

PENDING = 0
GOOD, SUSPECT, FAIL, MISSING = int(Flag.GOOD), int(Flag.SUSPECT), int(Flag.FAIL), int(Flag.MISSING)

# What is remembered of each channel. Only samples that passed the range and spike tests enter it.
MEMORY = np.dtype(
    [
        ("count", "i8"),
        ("time", "i8"),
        ("spacing", "i8"),
        ("value", "f8"),
        ("step", "f8"),  # the last change that was not zero
        ("envelope", "f8"),  # the largest recent change between samples
        ("resolution", "f8"),  # the smallest change ever
        ("level", "f8"),  # the usual magnitude: quick to rise, slow to fall
        ("high", "f8"),  # recent extremes, which sink slowly towards the signal
        ("low", "f8"),
        ("turns", "i8"),  # reversals since the signal last rested
        ("lively", "i8"),  # whether it was swinging by more than its resolution when it last changed
        ("repeats", "i8"),
        ("changed_at", "i8"),
        ("jumped", "i8"),  # whether the last change was a jump
        ("after_spike", "i8"),
    ]
)
_Scales = tuple[float, float, float, float]  # envelope, level, high and low

WARM_UP = 8  # samples before the envelope means anything
DECAY = 0.99  # of the envelope, per sample
JUMP = 6.0  # envelopes
LOAD_JUMP, SWING_JUMP = 0.1, 0.5  # of the level and of the recent swing; less adds no more damage than a wave does
MAX_WIDTH = 3  # samples in a spike, unless all of them are past the ceiling
MAX_WAIT = 5 * SECOND  # for the samples that follow a jump
RESOLVED = SECOND // 4  # sampled this fast, a real load peak shows in more than one sample
BRIEF = 2 * SECOND  # nothing heavy moves away and back, and no line unloads and reloads, in less than this
FLAT_REPEATS = 10


@kernel
def screen(time: Ints, values: Floats, flags: Flags, limits: Limits, memory: Any, final: bool) -> int:
    """Fill in the PENDING flags, and return how many leading instants are settled on every channel."""
    settled = len(time)
    for row in range(values.shape[0]):
        settled = min(settled, _screen_row(time, values[row], flags[row], limits[row], memory[row], final))
    return settled


@inner
def _screen_row(time: Ints, values: Floats, flags: Flags, limit: Any, past: Any, final: bool) -> int:
    column = -1
    while True:
        column = _pass_ordinary(time, values, flags, column + 1, limit, past)
        if column == len(time):
            return column
        value = values[column]
        if flags[column] != PENDING:
            continue
        if not limit.low <= value <= limit.high:
            flags[column] = MISSING if np.isnan(value) else FAIL
            continue
        step = _change(value, past.value, limit.wraps) if past.count else 0.0
        size, spacing = abs(step), time[column] - past.time
        flag = GOOD
        if limit.spike_rule != UNTESTED and _is_jump(value, size, limit, past):
            flag = _spike_test(time, values, flags, column, limit, past, final)
            if flag == PENDING:
                return column
            if flag == FAIL:
                past.after_spike = 1
                continue
        if past.count:
            gap = spacing > limit.gap * SECOND and spacing > 5 * past.spacing > 0
            if gap or size * SECOND > limit.rate * spacing:
                flag = SUSPECT
            past.spacing = spacing
        if size == 0 and past.count:
            past.repeats += 1
            past.envelope *= DECAY if past.repeats < 2000 else 0.0  # subnormal numbers are slow
            flag = max(flag, _flat_line_test(time[column], value, limit, past))
        else:
            _remember_change(time[column], value, step, past)
        past.count, past.time, past.value, past.after_spike = past.count + 1, time[column], value, 0
        flags[column] = flag


@inlined
def _pass_ordinary(time: Ints, values: Floats, flags: Flags, start: int, limit: Any, past: Any) -> int:
    """Flag as GOOD the samples from `start` that move, on time, by too little for any test. Returns the first other.

    Nearly all are such, and this takes half as long as `_screen_row` would to reach the same verdict and memory.
    """
    if start == len(time) or np.isnan(values[start]) or past.count < WARM_UP or past.repeats or not past.resolution:
        return start
    low, high, spacing = max(limit.low, -limit.ceiling), min(limit.high, limit.ceiling), past.spacing
    shortest, longest = spacing // 2, 2 * spacing  # no gap can lie between
    largest = min(limit.rate * shortest / (2 * SECOND), math.pi if limit.wraps else np.inf)
    largest = min(largest, limit.least_jump) if limit.spike_rule == BY_SIZE else largest
    small = np.inf if limit.spike_rule == UNTESTED else limit.least_jump
    now, value, step, turns, resolution, before = past.time, past.value, past.step, past.turns, past.resolution, 0.0
    scales, stop = (past.envelope, past.level, past.high, past.low), len(time)
    for column in range(np.uint64(start), np.uint64(len(time))):
        change = values[column] - value
        size = abs(change)
        plain = flags[column] == PENDING and shortest < time[column] - now < longest and low <= values[column] <= high
        if not (plain and 0 < size <= min(largest, max(small, JUMP * scales[0]))):
            stop = int(np.int64(column))
            break
        turns, resolution, spacing = turns + (change * step < 0), min(resolution, size), time[column] - now
        now, value, step, before, flags[column] = time[column], values[column], change, scales[0], GOOD
        scales = _moved(scales, value, size)
    if stop > start:
        past.count, past.time, past.value, past.after_spike = past.count + stop - start, now, value, 0
        past.turns, past.resolution, past.spacing = turns, resolution, spacing
        _note_change(now, step, before, scales, past)
    return stop


@inlined
def _remember_change(now: int, value: float, step: float, past: Any) -> None:
    if not past.count:
        past.level, past.high, past.low = abs(value), value, value
    if past.repeats >= 2 and now - past.changed_at > BRIEF:
        past.turns = 0
    past.turns += step * past.step < 0
    past.resolution = min(past.resolution, abs(step)) if past.resolution else abs(step)
    scales = _moved((past.envelope, past.level, past.high, past.low), value, abs(step))
    _note_change(now, step, past.envelope, scales, past)


@inlined
def _moved(scales: _Scales, value: float, size: float) -> _Scales:
    """After a change of `size` to `value`."""
    envelope, level, high, low = scales
    rise = abs(value) - level
    high, low = max(value, high + (value - high) / 2048), min(value, low + (value - low) / 2048)
    return max(size, DECAY * envelope), level + max(rise / 64, rise / 1024), high, low


@inlined
def _note_change(now: int, step: float, envelope_before: float, scales: _Scales, past: Any) -> None:
    past.envelope, past.level, past.high, past.low = scales
    past.jumped = abs(step) > JUMP * envelope_before
    past.lively = past.turns >= 6 and past.envelope > 3 * past.resolution
    past.step, past.repeats, past.changed_at = step, 0, now


@inlined
def _change(value: float, before: float, wraps: bool) -> float:
    """For an angle, the short way round."""
    step = value - before
    return (step + math.pi) % (2 * math.pi) - math.pi if wraps and abs(step) > math.pi else step


@inlined
def _is_jump(value: float, size: float, limit: Any, past: Any) -> bool:
    if abs(value) > limit.ceiling and abs(past.value) < limit.ceiling / 2:
        return True
    if limit.spike_rule == BY_SIZE or size <= limit.least_jump:
        return bool(size > limit.least_jump)
    least = 0.0 if limit.spike_rule == MOTION else max(LOAD_JUMP * past.level, SWING_JUMP * (past.high - past.low))
    return bool(past.count >= WARM_UP and size > max(least, JUMP * past.envelope))


@inner
def _spike_test(time: Ints, values: Floats, flags: Flags, start: int, limit: Any, past: Any, final: bool) -> int:
    """A spike leaves the signal where it was; after a real event it lingers, rings or stays away.

    Returns the flag for the jump at `start`. For a spike, it also sets FAIL on each of its samples.
    """
    peak, excursion = abs(values[start]), abs(_change(values[start], past.value, limit.wraps))
    width, last, returned, closed = 1, start, 0, final
    least = peak
    for column in range(start + 1, len(time)):
        value = values[column]
        if time[column] - time[start] > MAX_WAIT:
            closed = True
            break
        if not limit.low <= value <= limit.high:
            continue
        away = abs(_change(value, past.value, limit.wraps))
        scatter = max(2 * (width + returned + 1) * past.envelope, 0.02 * excursion)
        unanchored = past.count < WARM_UP or time[start] - past.time > MAX_WAIT  # no recent value to return to
        if away <= min(scatter, excursion / 4) or (unanchored and peak > limit.ceiling > 2 * abs(value)):
            returned += 1
            if returned == 2 or peak > limit.ceiling:
                closed = True
                break
        elif returned or (width >= MAX_WIDTH and min(least, abs(value)) <= limit.ceiling):
            return SUSPECT
        else:
            least = min(least, abs(value))
            width, last, peak, excursion = width + 1, column, max(peak, abs(value)), max(excursion, away)
    if not closed:
        return PENDING
    if returned:
        spike = _is_unphysical(values[start], peak, width, time[start] - past.time, limit, past)
    else:  # nothing followed in time
        spike = width == 1 and peak > limit.ceiling and not past.after_spike
    if not spike:
        return SUSPECT
    for column in range(start, last + 1):
        flags[column] = MISSING if np.isnan(values[column]) else FAIL
    return FAIL


@inner
def _is_unphysical(first: float, peak: float, width: int, spacing: int, limit: Any, past: Any) -> bool:
    """Whether an excursion that left no trace cannot have happened."""
    if limit.spike_rule == BY_SIZE or peak > limit.ceiling:
        return True
    reverses = limit.spike_rule == FORCE and first < 0 < past.value - 10 * past.envelope  # a line cannot push
    if limit.spike_rule == MOTION or reverses or peak < abs(past.value):
        return width * spacing <= BRIEF
    if limit.spike_rule == FORCE and abs(past.value) < 0.3 * past.level + limit.least_jump:
        return False  # out of slack comes a snap, and an unloaded fender may be struck
    preloaded = abs(past.value) > 10 * past.envelope and abs(past.value) > 10 * limit.least_jump
    if preloaded and peak > 20 * past.level and np.isinf(limit.ceiling):
        return True  # pretension is a twentieth of the breaking load or more
    return width == 1 and spacing <= RESOLVED


@inner
def _flat_line_test(now: int, value: float, limit: Any, past: Any) -> int:
    """By default only a signal that was lively and froze is flagged, and only one that froze in mid-run fails."""
    frozen = (now - past.changed_at) / SECOND
    if frozen < limit.flat:
        return GOOD
    unloaded = limit.is_force and abs(value) < 0.5 * past.level
    if not limit.flat_always and (not past.lively or past.repeats < FLAT_REPEATS or unloaded or value == 0):
        return GOOD
    overloaded = limit.is_force and abs(value) > 1.5 * past.level
    return FAIL if frozen >= 2 * limit.flat and not (past.jumped or unloaded or overloaded) else SUSPECT
