"""Stale data, and how much of the time each channel has covered."""

from collections.abc import Sequence

import numpy as np

from moortwin.alerts.conditions import AlarmKind, Condition
from moortwin.core.arrays import Bools, Floats, Ints, kernel
from moortwin.core.clock import MINUTE, NEVER, SECOND, spoken
from moortwin.core.quantities import Quantity
from moortwin.core.words import counted
from moortwin.ingest.alignment import MAX_SPAN
from moortwin.site.asset import Asset
from moortwin.streams.check import Check, Frame, Output, Status
from moortwin.streams.views import Panel

COVERAGE = Quantity("data_coverage", "1", "Share of time with data", period=MINUTE, percent=True)
COVERED = Quantity("covered_time", "h", "Time with data, to date", period=MINUTE)
AGE = Quantity("data_age", "s", "Time since the last sample")

_TIMING = "or its data is dated behind the rest (a wrong clock, or a lag beyond timing.reorder_window)"
SILENT_CHANNEL = AlarmKind(
    "stale",
    "No data from a sensor",
    f"The sensor or its cable has failed, {_TIMING}.",
    "Checks that need this channel are blind. Inspect the sensor, and the rejected messages.",
    AGE,
)
SILENT_GATEWAY = AlarmKind(
    "stale",
    "No data from the gateway",
    f"The logger, its power or the link is down, {_TIMING}.",
    "Its sensors are not being monitored. Restore the link, and watch the structure by other means until then.",
    AGE,
)
DEFAULT_GATEWAY = "gateway"


class Freshness(Check):
    """Rows are the channels, then their gateways. A silent gateway is one alarm, not one for each of its channels."""

    name = "freshness"
    quantities = (COVERAGE, COVERED, AGE)
    of_the_present = True
    PER_ROW = ("heard", "sampled", "stale", "covered", "began")
    KEPT = ("clock", "late_clock", "now")

    def __init__(self, asset: Asset) -> None:
        self._channels = tuple(asset.channels)
        owners = [channel.gateway or DEFAULT_GATEWAY for channel in asset.channels.values()]
        gateways = tuple(dict.fromkeys(owners))
        # An alarm is known by its element, so a gateway cannot go by the name of a channel.
        self.elements = self._channels + tuple(f"{n} (gateway)" if n in asset.channels else n for n in gateways)
        self.rows = self._channels + tuple(f"gateway:{name}" for name in gateways)
        self._held = asset.held
        self._gateway = np.array([len(owners) + gateways.index(owner) for owner in owners])
        # Weather alone does not show that a gateway with faster channels is alive.
        self._vouches = ~self._held | ~np.isin(self._gateway, self._gateway[~self._held])
        limits = (asset.stale_after * SECOND).astype(np.int64)
        own = [limits[self._vouches & (self._gateway == row)].min() for row in range(len(owners), len(self.rows))]
        self._limit = np.concatenate([limits, own])
        self.heard, self.sampled, self.began = (np.full(len(self.rows), NEVER) for _ in range(3))
        self.stale = np.zeros(len(self.rows), np.bool_)
        self.covered = np.zeros(len(self.rows), np.int64)
        self.clock, self.late_clock = np.array([NEVER, 0]), np.array([NEVER, 0])  # the last instant, and step
        self.now = NEVER

    def describe(self) -> str:
        limits = " or ".join(spoken(limit) for limit in sorted(set(self._limit.tolist())))
        return f"Stale data on {counted(len(self._channels), 'channel')}, after {limits}"

    def channels(self, element: str) -> Sequence[str | None]:
        return (element,) if element in self._channels else ()

    def update(self, frame: Frame, out: Output) -> None:
        new = self.began == NEVER
        self.began[new] = self.heard[new] = frame.time[0]
        self._listen(frame.time, frame.raw, out)
        time, covered = _cover(frame.time, frame.aligned, self._held, self._limit, self.clock, self.covered)
        if len(time):
            elapsed = time - self.began[: len(covered), None]
            out.result(COVERED, self._channels, time, covered / SECOND)
            out.result(COVERAGE, self._channels, time, _share(covered, elapsed))

    def backfill(self, frame: Frame, out: Output) -> None:
        self.began[self.began != NEVER] = np.minimum(self.began[self.began != NEVER], frame.time[0])
        fast = np.where(np.append(self._held, True)[:, None], np.nan, frame.aligned)
        _cover(frame.time, fast, self._held, self._limit, self.late_clock, self.covered)
        latest = np.where(np.isnan(frame.raw[:-1]), NEVER, frame.time).max(axis=1)
        for row in np.flatnonzero(self._held & (latest > self.sampled[: len(latest)])).tolist():
            for own in (row, self._gateway[row]) if self._vouches[row] else (row,):
                self.sampled[own] = self.heard[own] = max(self.sampled[own], latest[row])
                if self.stale[own] and self.now - latest[row] <= self._limit[own]:
                    self.stale[own] = False
                    self._report(own, self.now, False, out)

    def silence(self, now: int, out: Output) -> None:
        """Sample time has reached `now` with nothing new."""
        self.heard[self.heard == NEVER] = now
        self._listen(np.array([now]), np.full((len(self._channels), 1), np.nan), out)

    @property
    def silent(self) -> bool:
        """Whether a gateway is stale."""
        return bool(self.stale[len(self._channels) :].any())

    def coverage(self) -> dict[str, float]:
        """The share of time from each channel's start to the newest data. NaN before there is any."""
        count = len(self._channels)
        shares = _share(self.covered[:count], np.where(self.began == NEVER, 0, self.clock[0] - self.began)[:count])
        return dict(zip(self._channels, shares.tolist(), strict=True))

    def status(self, status: Status) -> None:
        status.value(COVERAGE, self._channels, list(self.coverage().values()))
        status.value(COVERED, self._channels, self.covered[: len(self._channels)] / SECOND)

    def sensors(self) -> list[dict[str, object]]:
        """Each channel's age in seconds (None if never heard), and whether it or its gateway is stale."""
        ages = np.where(self.sampled == NEVER, np.nan, (self.now - self.sampled) / SECOND).tolist()
        stale = (self.stale[: len(self._channels)] | self.stale[self._gateway]).tolist()
        return [
            {"channel": name, "gateway": self.elements[gateway], "age": None if age != age else age, "stale": silent}
            for name, gateway, age, silent in zip(self._channels, self._gateway.tolist(), ages, stale, strict=False)
        ]

    def panels(self) -> list[Panel]:
        return [Panel("sensors", "Data coverage", "table", (COVERAGE, COVERED), self._channels)]

    def _listen(self, time: Ints, values: Floats, out: Output) -> None:
        self.now = int(time[-1])
        changes = _listen(time, values, self._gateway, self._vouches, self._limit, self.heard, self.sampled, self.stale)
        for row, moment, stale in changes:
            self._report(row, moment, stale, out)

    def _report(self, row: int, time: int, stale: bool, out: Output) -> None:
        kind = SILENT_CHANNEL if row < len(self._channels) else SILENT_GATEWAY
        severity = None if not stale else "warning" if kind is SILENT_CHANNEL else "alarm"
        limit = self._limit[row] / SECOND
        out.condition(Condition(kind, self.elements[row], time, severity, limit, limit))  # type: ignore[arg-type]


def _share(covered: Ints | Floats, elapsed: Ints) -> Floats:
    return np.minimum(covered / np.where(elapsed > 0, elapsed, np.nan), 1.0)


@kernel
def _listen(
    time: Ints, values: Floats, gateway: Ints, vouches: Bools, limit: Ints, heard: Ints, sampled: Ints, stale: Bools
) -> list[tuple[int, int, bool]]:
    """(row, time, stale) for each change."""
    changes = []
    channels, next_due, shortest = len(gateway), NEVER, limit[0]
    for row in range(len(limit)):
        shortest = min(shortest, limit[row])
    end = 0
    while end < len(time):
        start, now = end, time[end]
        if now > next_due:
            next_due = now + shortest
            for row in range(len(limit)):
                due = heard[row] + limit[row]
                if stale[row]:
                    continue
                if now > due and (row >= channels or heard[gateway[row]] > due - limit[gateway[row]] // 2):
                    stale[row] = True
                    changes.append((row, due, True))
                else:
                    next_due = min(next_due, due)
        # While nothing is stale or due, only each channel's last sample matters.
        end, calm = start + 1, True
        for row in range(len(limit)):
            calm &= not stale[row]
        while calm and end < len(time) and time[end] <= next_due:
            end += 1
        for row in range(channels):
            column = end - 1
            while column >= start and np.isnan(values[row, column]):
                column -= 1
            if column < start:
                continue
            now = time[column]
            if stale[row]:
                stale[row] = False
                changes.append((row, now, False))
            heard[row] = sampled[row] = now
            if vouches[row]:
                owner = gateway[row]
                if stale[owner]:
                    stale[owner] = False
                    changes.append((owner, now, False))
                    for other in range(channels):  # each of its channels gets the full time to return
                        heard[other] = now if gateway[other] == owner else heard[other]
                heard[owner] = sampled[owner] = max(sampled[owner], now)
    return changes


@kernel
def _cover(time: Ints, aligned: Floats, held: Bools, limit: Ints, clock: Ints, covered: Ints) -> tuple[Ints, Floats]:
    """Add up the steps that end on a value and are no gap. Returns the totals at the first instant of each minute."""
    steps, marks = np.empty(len(time) + 1, np.int64), np.empty(len(time), np.int64)
    moments, minutes, steps[0] = np.empty(len(time), np.int64), 0, clock[1]
    for column in range(len(time)):
        steps[column + 1] = time[column] - (time[column - 1] if column else clock[0])
        if time[column] % MINUTE < steps[column + 1]:
            marks[minutes], moments[minutes], minutes = column, time[column], minutes + 1
    totals = np.empty((len(held), minutes))
    for row in range(len(held)):
        total, first, longest, usual = covered[row], 0, limit[row], limit[row] if held[row] else MAX_SPAN
        for index in range(minutes + 1):
            end = marks[index] + 1 if index < minutes else len(time)
            part, before, after = aligned[row, first:end], steps[first:end], steps[first + 1 : end + 1]
            for column in range(len(part)):  # on slices and without branches, so that it is vectorised
                step = after[column]
                reach = longest if before[column] > MAX_SPAN else usual
                total += step * ((step > 0) & (step <= reach) & (part[column] == part[column]))
            if index < minutes:
                totals[row, index], first = total, end
        covered[row] = total
    clock[0], clock[1] = time[-1], steps[-1]
    return moments[:minutes], totals
