"""What data quality flagged and excluded, so that no sample vanishes silently."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from moortwin.alerts.conditions import AlarmKind, Condition
from moortwin.core.arrays import Flags, Floats, Ints, inner, kernel
from moortwin.core.clock import MINUTE, NEVER, SECOND, iso
from moortwin.core.quantities import Quantity
from moortwin.core.words import counted
from moortwin.ingest.quality_kernel import FAIL, GOOD, MISSING, SUSPECT
from moortwin.ingest.quality_limits import channel_limits
from moortwin.site.asset import Asset
from moortwin.site.units import parse_unit
from moortwin.streams.check import Check, Frame, Output, Status
from moortwin.streams.trigger import SEVERITIES
from moortwin.streams.views import Panel

SUSPECT_SAMPLES = Quantity("samples_suspect", "1", "Samples flagged and kept, to date", period=MINUTE)
EXCLUDED_SAMPLES = Quantity("samples_excluded", "1", "Samples excluded, to date", period=MINUTE)

EXCLUDED = AlarmKind(
    "data_excluded",
    "Readings were excluded",
    "The sensor gave readings that cannot be real.",
    "They are left out of fatigue, peaks and limits. Look at the raw signal; if they were real, inspect the "
    "structure and change this channel's quality settings.",
    latching=True,
)
FAULTY = AlarmKind(
    "sensor_fault",
    "Sensor gives bad data",
    "Its readings keep failing the data quality tests.",
    "Do not rely on results from this channel. Inspect the sensor and its cable, and check its unit and scale.",
    hides=(EXCLUDED.check,),
)

LASTING, LASTING_SAMPLES = 10 * SECOND, 3  # flagged without a break for both of these is a fault
BURSTS = 10  # so are this many exclusions in one episode
QUIET = MINUTE  # without a flag ends an episode, or a fault
MAX_EPISODES = 200

RANGE, SPIKE, FLAT_LINE, RATE = range(4)
TESTS = ("range", "spike", "flat line", "rate of change")
_SYMPTOMS = ("is out of range", "spiked and returned at once", "is frozen", "keeps changing implausibly fast")

# An episode is a stretch of excluded samples, none more than QUIET after the last unless nothing came between.
_WATCH = np.dtype(
    [
        ("run_start", "i8"),
        ("run_samples", "i8"),
        ("flagged_at", "i8"),
        ("flagged_value", "f8"),
        ("fault", "i8"),  # an index into SEVERITIES
        ("start", "i8"),
        ("end", "i8"),
        ("samples", "i8"),  # 0 outside an episode
        ("bursts", "i8"),
        ("extreme", "f8"),
        ("test", "i8"),
    ]
)
_BEGAN, _ENDED, _FAULT = range(3)
# What happened, the row, its time, the test, the fault's level or the episode's samples, its start, end and value.
_Event = tuple[int, int, int, int, int, int, int, float]


class QualityCheck(Check):
    name = "quality"
    quantities = (SUSPECT_SAMPLES, EXCLUDED_SAMPLES)
    PER_ROW = ("counts", "watch")
    KEPT = ("episodes", "time")

    def __init__(self, asset: Asset) -> None:
        self.rows, self._channels = tuple(asset.channels), asset.channels
        self._limits = channel_limits(asset)
        self.counts = np.zeros((len(self.rows), 2), np.int64)  # suspect, excluded
        self.watch = np.zeros((len(self.rows), _WATCH.itemsize // 8), np.int64)  # the records, in a form that is saved
        self._records = self.watch.view(_WATCH)[:, 0]
        self.episodes: list[dict[str, Any]] = []
        self.time = NEVER

    def describe(self) -> str:
        return f"Data quality on {counted(len(self.rows), 'channel')}: range, spike, rate of change, flat line and gap"

    def channels(self, element: str) -> Sequence[str | None]:
        return (element,)

    def update(self, frame: Frame, out: Output) -> None:
        events, time, counts = _watch(
            frame.time, frame.raw, frame.flags, self.time, self._limits, self._records, self.counts
        )
        self.time = int(frame.time[-1])
        for index, quantity in enumerate(self.quantities):
            out.result(quantity, self.rows, time, counts[index])
        self._report(events, out)

    def backfill(self, frame: Frame, out: Output) -> None:
        watch = np.zeros(len(self.rows), _WATCH)
        events, _, _ = _watch(frame.time, frame.raw, frame.flags, NEVER, self._limits, watch, self.counts)
        self._report([event for event in events if event[0] != _FAULT] + _open_episodes(watch), out)

    def status(self, status: Status) -> None:
        if self.time == NEVER:
            return
        for index, quantity in enumerate(self.quantities):
            status.value(quantity, self.rows, self.counts[:, index].astype(float))
        for name, latest in {episode["channel"]: episode for episode in self._all_episodes()}.items():
            if name in self._channels:
                what = f"{latest['samples']:,} from {iso(latest['start'])}, by the {latest['test']} test"
                status.text(name, "last excluded samples", f"{what}; {self._reading(name, latest['value'])}")

    def flush(self, out: Output) -> None:
        if episodes := self._all_episodes():
            out.record("excluded_data", "latest", self.time, {"format": 1, "episodes": episodes})

    def panels(self) -> list[Panel]:
        return [Panel("sensors", "Data quality", "table", self.quantities, self.rows)]

    def _report(self, events: list[_Event], out: Output) -> None:
        for event in sorted(events, key=lambda event: event[2]):
            what, row, time, test, level, _, _, value = event
            name = self.rows[row]
            cause = f"The signal {_SYMPTOMS[test]}: {self._reading(name, value)}."
            kind, severity = (FAULTY, SEVERITIES[level]) if what == _FAULT else (EXCLUDED, SEVERITIES[what == _BEGAN])
            out.condition(Condition(kind, name, time, severity, cause=cause if severity else None))
            if what == _ENDED:
                self.episodes.append(self._episode(event))
        del self.episodes[:-MAX_EPISODES]

    def _all_episodes(self) -> list[dict[str, Any]]:
        episodes = self.episodes + [self._episode(event) for event in _open_episodes(self._records)]
        return sorted(episodes, key=lambda episode: (episode["start"], episode["channel"]))

    def _episode(self, event: _Event) -> dict[str, Any]:
        """`value` is the reading of the largest magnitude, in SI."""
        _, row, _, test, samples, start, end, value = event
        where = {"channel": self.rows[row], "start": start, "end": end}
        return where | {"samples": samples, "test": TESTS[test], "value": value}

    def _reading(self, name: str, value: float) -> str:
        spelling = self._channels[name].unit
        unit = parse_unit(spelling)
        return f"it read {(value - unit.offset) / unit.scale:,.6g} {'' if spelling == '1' else spelling}".strip()


def _open_episodes(watch: Any) -> list[_Event]:
    """As if they ended now."""
    rows = np.flatnonzero(watch["samples"]).tolist()
    fields = watch[["end", "test", "samples", "start", "extreme"]][rows].tolist()
    return [(_ENDED, row, e[0], e[1], e[2], e[3], e[0], e[4]) for row, e in zip(rows, fields, strict=True)]


@kernel
def _watch(
    time: Ints, raw: Floats, flags: Flags, before: int, limits: Any, watch: Any, counts: Ints
) -> tuple[list[_Event], Ints, Floats]:
    """The events, then the first instant of each minute with the counts (2, rows, minutes) as they stood at it."""
    events = [(0, 0, 0, 0, 0, 0, 0, 0.0)]  # tells numba the type
    events.clear()
    marks, moments, minutes = np.empty(len(time), np.int64), np.empty(len(time), np.int64), 0
    minute = before // MINUTE * MINUTE
    for column in range(len(time)):
        if not minute <= time[column] < minute + MINUTE:
            marks[minutes], moments[minutes], minutes = column, time[column], minutes + 1
            minute = time[column] // MINUTE * MINUTE
    totals = np.empty((2, len(counts), minutes))
    for row in range(len(counts)):
        state, first = watch[row], 0
        busy = state.run_samples or state.samples or state.fault
        idle = not (busy or _any_flagged(flags[row]))
        for index in range(minutes + 1):
            end = marks[index] + 1 if index < minutes else len(time)
            for column in range(end if idle else first, end):
                flag = flags[row, column]
                if flag == MISSING or (flag == GOOD and not busy):
                    continue
                counts[row, 0] += flag == SUSPECT
                counts[row, 1] += flag == FAIL
                _follow(row, time[column], raw[row, column], flag, limits[row], state, events)
                busy = state.run_samples or state.samples or state.fault
            if index < minutes:
                totals[0, row, index], totals[1, row, index], first = counts[row, 0], counts[row, 1], end
    return events, moments[:minutes], totals


@inner
def _any_flagged(flags: Flags) -> bool:
    found = False
    for column in range(len(flags)):
        found |= (flags[column] != GOOD) & (flags[column] != MISSING)
    return found


@inner
def _follow(row: int, now: int, value: float, flag: int, limit: Any, state: Any, events: list[_Event]) -> None:
    if flag != FAIL and state.samples and now - state.end > QUIET:
        events.append((_ENDED, row, now, state.test, state.samples, state.start, state.end, state.extreme))
        state.samples = state.bursts = 0
    if flag == GOOD:
        state.run_samples = 0
        if state.fault and now - state.flagged_at > QUIET:
            state.fault = 0
            events.append((_FAULT, row, now, 0, 0, 0, 0, value))
        return
    frozen = state.run_samples >= LASTING_SAMPLES - 1 and value == state.flagged_value and np.isfinite(limit.flat)
    frozen = frozen and (flag == SUSPECT or state.fault > 0)
    test = RANGE if not limit.low <= value <= limit.high else FLAT_LINE if frozen else SPIKE if flag == FAIL else RATE
    if flag == FAIL:
        if not state.samples:
            state.start, state.extreme, state.test = now, value, test
            events.append((_BEGAN, row, now, test, 0, 0, 0, value))
        elif abs(value) > abs(state.extreme):
            state.extreme, state.test = value, test
        state.samples, state.bursts, state.end = state.samples + 1, state.bursts + (state.run_samples == 0), now
    if not state.run_samples:
        state.run_start = now
    state.run_samples, state.flagged_at, state.flagged_value = state.run_samples + 1, now, value
    lasting = state.run_samples >= LASTING_SAMPLES and now - state.run_start >= LASTING
    level = 2 if lasting and flag == FAIL else int(lasting or state.bursts >= BURSTS)
    if level > state.fault:
        state.fault = level
        events.append((_FAULT, row, now, test, level, 0, 0, value))
