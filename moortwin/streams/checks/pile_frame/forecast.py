"""Workable windows in a forecast or a weather record."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from moortwin.core.arrays import Floats, Ints
from moortwin.core.blocks import Block
from moortwin.core.clock import HOUR
from moortwin.core.errors import InputError
from moortwin.models.workability import Verdict, report_spans, workable_windows
from moortwin.site.pile_frame import PileFrame

LONGEST_INTERVAL = 6 * HOUR  # no report stands for longer, however sparse the file


@dataclass(frozen=True, slots=True)
class Workability:
    """Times and durations in nanoseconds."""

    start: int
    end: int
    report_interval: int
    durations: dict[Verdict, int]  # gaps in the record count as not assessed
    windows: list[tuple[int, int]]
    beyond_survival: list[tuple[int, int]]
    current_assessed: bool


def workability(asset: PileFrame, blocks: Iterable[Block]) -> Workability:
    """Each wave report stands until the next, but no longer than is usual between reports."""
    weather, limits = asset.weather, asset.operability.model()
    if not (weather.wave_height and weather.peak_period):
        raise InputError(f"{asset.id}: bind weather.wave_height and weather.peak_period in the site file")
    rows = asset.rows(filter(None, (weather.wave_height, weather.peak_period, weather.current_speed)))
    record = Block.join([Block.empty(len(rows)), *(Block(b.time, b.values[rows]).filled() for b in blocks)])
    (time, height), *others = (_samples(record.time, values) for values in record.values)
    for name, samples in ((weather.wave_height, time), (weather.peak_period, others[0][0])):
        if not len(samples):
            raise InputError(f"no values of {str(name)!r} were found; name the file's column after that channel")
    interval = _usual_interval(time)
    period, *current = (_standing(*samples, time) for samples in others if len(samples[0]))
    verdict, spans = limits.verdict(height, period, *current), report_spans(time, interval)
    start, end = int(time[0]), int(time[-1] + spans[-1])
    durations = {each: int(spans[verdict == each].sum()) for each in (Verdict.GO, Verdict.NO_GO)}
    return Workability(
        start,
        end,
        interval,
        durations | {Verdict.NOT_ASSESSED: end - start - sum(durations.values())},
        workable_windows(time, spans, verdict == Verdict.GO),
        workable_windows(time, spans, height > limits.survival_wave_height),
        bool(current),
    )


def _samples(time: Ints, values: Floats) -> tuple[Ints, Floats]:
    """In time order. Of two values for one time the later in the files wins, as a newer forecast should."""
    known = np.flatnonzero(~np.isnan(values))[::-1]
    unique, first = np.unique(time[known], return_index=True)
    return unique, values[known[first]]


def _standing(time: Ints, values: Floats, at: Ints) -> Floats:
    """The value in force at each time; NaN once a report is overdue."""
    latest = time.searchsorted(at, "right") - 1
    return np.where((latest >= 0) & (at - time[latest] < _usual_interval(time)), values[latest], np.nan)


def _usual_interval(time: Ints) -> int:
    """The longest that is common: buoys report in uneven pairs, and forecasts thin out towards their end."""
    if len(time) < 2:
        return HOUR
    return min(int(np.percentile(np.diff(time), 90, method="lower")), LONGEST_INTERVAL)
