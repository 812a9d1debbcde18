"""The compiled step of a bank of counters: find the turning points and the holes, and count them into runs."""

import numpy as np

from moortwin.core.arrays import Bools, Floats, Ints, inner, kernel
from moortwin.core.clock import HOUR, NEVER, SECOND
from moortwin.models.rainflow.runs import ADJACENT, END, FIRST, LAST, insert_run, inside, open_cycles, start_of
from moortwin.models.rainflow.stack import push
from moortwin.models.rainflow.turning import turning_points

# An interval is a hole when it is longer than this many of the signal's usual ones, and than the floor.
_HOLE_PACES = 2.5
_HOLE_FLOOR = SECOND / 2
_LARGEST = 1e30  # beyond it a value is a logger's mark for "missing", and its cube would spoil every sum
_STRAY = 4  # points that `_scan` gathers, at most, from a stretch too short to hold a cycle
_LEAST_EVEN = 32  # samples; fewer do not repay the vector search


@kernel
def step_counters(
    time: Ints, loads: Floats, estimated: Bools, mix: Floats, reads: Ints, cuts: Ints, stacks: Floats, runs: Ints,
    run_counts: Ints, paces: Floats, out: Floats, bounds: Ints, covered: Ints,
) -> None:  # fmt: skip
    """The arguments are those of `CounterBank.feed`, the bank's state, and the parts of the `Counted` to fill."""
    points, mixed, flags = np.empty(time.size + 1), np.empty(time.size), np.empty(time.size // 64 * 64 + 64, np.uint8)
    intervals, repeats, found = _even_intervals(time, cuts), _repeats(reads, stacks, runs, run_counts, paces), 0
    for counter in range(reads.size):
        if time.size and repeats[counter]:
            _repeat(counter, stacks, runs, run_counts, paces, bounds, covered)
            continue
        values, guessed = _signal(loads, estimated, mix, reads[counter], mixed)
        stack, table, count, pace, column = stacks[counter], runs[counter], run_counts[counter], paces[counter], 0
        for piece in range(cuts.size + 1):
            stop = cuts[piece] if piece < cuts.size else time.size
            bounds[counter, piece, 0], seconds = found, covered[counter, piece]
            while column < stop:
                if not abs(values[column]) < _LARGEST:
                    column += 1
                    continue
                first, flag, latest = time[column], guessed[column], table[count - 1, LAST] if count else NEVER
                if first - latest > _reach(pace):
                    # The first sample after a hole opens the run alone, so that it cannot matter where the block ends.
                    points[0] = values[column]
                    if count and table[count - 1, FIRST] == latest:  # two holes in a row: the signal has slowed down
                        pace = 2 * pace if pace else float(HOUR)
                    count, found, _ = insert_run(points[:1], first, first, 0.0, stack, table, count, out, found)
                    latest = first
                # Nearly always the samples go on at an even pace and none is missing, so that only values matter.
                even = stop - column >= _LEAST_EVEN and first - latest == intervals[piece] == pace > 0
                size = turning_points(values[column:stop], _LARGEST, flags, points) if even else -1
                if size > 0:
                    seconds[0] += intervals[piece] * (stop - column)
                    seconds[1] += intervals[piece] * _true_count(guessed[column:stop])
                    column, last = stop, time[stop - 1]
                else:
                    since = min(first, latest)
                    column, size, last, pace = _scan(time, values, guessed, column, stop, since, pace, points, seconds)
                brief = last - first <= _reach(pace) and not column == stop < time.size
                if first >= latest:
                    base, depth = start_of(table, count - 1), table[count - 1, END]
                    table[count - 1, END], found = push(points[:size], stack, base, depth, out, found)
                    table[count - 1, LAST] = last
                elif size > _STRAY or not brief or not inside(table, count, first, pace):
                    count, found, bridged = insert_run(
                        points[:size], first, last, ADJACENT * pace, stack, table, count, out, found
                    )
                    seconds[0] += bridged
                    seconds[1] += bridged * flag
            bounds[counter, piece, 1] = found
            if piece < cuts.size:
                found = open_cycles(stack, table, count, out, found)
            bounds[counter, piece, 2] = found
        run_counts[counter], paces[counter] = count, pace


@inner
def _signal(loads: Floats, estimated: Bools, mix: Floats, row: int, mixed: Floats) -> tuple[Floats, Bools]:
    """One row's loads, worked out in `mixed` if need be, and which of them are estimated."""
    if not mix.size:
        return loads[row], estimated[row]
    group, point = divmod(row, mix.shape[1])
    a, b, c = mix[group, point, 0], mix[group, point, 1], mix[group, point, 2]
    first, second, third = loads[3 * group], loads[3 * group + 1], loads[3 * group + 2]
    for column in range(mixed.size):
        mixed[column] = a * first[column] + b * second[column] + c * third[column]
    return mixed, estimated[group]


@inner
def _even_intervals(time: Ints, cuts: Ints) -> Ints:
    """The interval between the samples of each piece, or 0 if it varies."""
    intervals, start = np.empty(cuts.size + 1, np.int64), 0
    for piece in range(cuts.size + 1):
        stop = cuts[piece] if piece < cuts.size else time.size
        interval = time[start + 1] - time[start] if stop > start + 1 else 0
        for column in range(start + 2, stop):
            interval = interval if time[column] - time[column - 1] == interval else 0
        intervals[piece], start = interval, stop
    return intervals


@inner
def _repeats(reads: Ints, stacks: Floats, runs: Ints, run_counts: Ints, paces: Floats) -> Bools:
    """Which counters read what the one before them reads, and stand where it stands, as the segments of a line do."""
    repeats = np.empty(reads.size, np.bool_)
    for own in range(reads.size):
        other, count = own - 1, run_counts[own]
        same = own > 0 and reads[own] == reads[other] and count == run_counts[other] and paces[own] == paces[other]
        for run in range(count if same else 0):
            for part in range(3):
                same &= runs[own, run, part] == runs[other, run, part]
        for place in range(start_of(runs[own], count) if same else 0):
            same &= stacks[own, place] == stacks[other, place]
        repeats[own] = same
    return repeats


@inner
def _repeat(own: int, stacks: Floats, runs: Ints, run_counts: Ints, paces: Floats, bounds: Ints, covered: Ints) -> None:
    """Take over the outcome of the counter before."""
    other = own - 1
    run_counts[own], paces[own] = run_counts[other], paces[other]
    for place in range(start_of(runs[other], run_counts[other])):
        stacks[own, place] = stacks[other, place]
    for table in (runs, bounds, covered):
        for row in range(table.shape[1]):
            for part in range(table.shape[2]):
                table[own, row, part] = table[other, row, part]


@inner
def _true_count(marks: Bools) -> int:
    count = 0
    for column in range(marks.size):
        count += marks[column]
    return count


@inner
def _reach(pace: float) -> float:
    """The longest interval that is no hole. Until two samples have shown the pace, it is an hour."""
    return max(_HOLE_PACES * pace, _HOLE_FLOOR) if pace else float(HOUR)


@inner
def _scan(
    time: Ints, values: Floats, estimated: Bools, column: int, stop: int, last: int, pace: float, points: Floats,
    covered: Ints,
) -> tuple[int, int, int, float]:  # fmt: skip
    """Gather the turning points from `column` up to the next hole, and add the time since `last` to `covered`.

    Returns the next column, the number of points, the time of the last sample and the new pace.
    """
    start, guessed, size = last, 0, np.uint64(1)
    points[0] = previous = values[column]
    rising = False
    for index in range(np.uint64(column), np.uint64(stop)):
        value = values[index]
        if abs(value) < _LARGEST:
            interval = time[index] - last
            if interval != pace and interval:
                if interval > pace and interval > _reach(pace):
                    stop = int(np.int64(index))
                    break
                pace = max(float(interval), 0.99 * pace)
            guessed += interval * estimated[index]
            points[size] = previous
            size += np.uint64((value > previous) != rising)
            last, rising, previous = time[index], value > previous, value
    points[size] = previous
    covered[0] += last - start
    covered[1] += guessed
    return stop, int(np.int64(size)) + 1, last, pace
