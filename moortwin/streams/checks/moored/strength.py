"""Tension against strength, and against going slack."""

import numpy as np

from moortwin.core.arrays import Floats, Ints, kernel
from moortwin.core.clock import DAY, NEVER
from moortwin.core.words import counted
from moortwin.models import chain
from moortwin.streams.check import Check, Frame, Output, Status
from moortwin.streams.checks.moored import quantities as q
from moortwin.streams.checks.moored.alarms import OVERLOAD, SLACK
from moortwin.streams.checks.moored.damaged import DamagedCheck
from moortwin.streams.checks.moored.failure import FailureCheck
from moortwin.streams.checks.moored.segments import Strength
from moortwin.streams.checks.moored.tension import TensionCheck
from moortwin.streams.quantities import TENSION, TENSION_MAX, UTILIZATION, UTILIZATION_MAX
from moortwin.streams.trigger import Trigger, Wording
from moortwin.streams.views import Limit, Panel

PEAKS = (TENSION_MAX, UTILIZATION_MAX, q.ACCIDENTAL)
UTILIZATION_LIMIT, SLACK_LIMIT = Limit(0.8, 1.0), Limit(alarm=0.0, side="below")


class StrengthCheck(Check):
    name = "strength"
    quantities = (TENSION, UTILIZATION, q.SLACK_MARGIN, *PEAKS)
    PER_ROW = ("peaks",)
    KEPT = ("strength", "overload", "slack")

    def __init__(self, sensors: TensionCheck, failure: FailureCheck, damaged: DamagedCheck, strength: Strength) -> None:
        self._sensors, self._failure, self._damaged, self.strength = sensors, failure, damaged, strength
        self._layout, self.rows = sensors.layout, sensors.rows
        self.overload, self.slack = self._triggers()
        self.peaks = np.full((len(self.rows), len(PEAKS)), np.nan)

    def _triggers(self) -> tuple[Trigger, Trigger]:
        return (
            Trigger(OVERLOAD, self.rows, UTILIZATION_LIMIT, self._layout.asset.limits.utilization),
            Trigger(SLACK, self.rows, SLACK_LIMIT, deadband=0.05),
        )

    def update(self, frame: Frame, out: Output) -> None:
        means = self._sensors.means
        history = self._assess(frame.time, self.overload, self.slack, means.closed_at, out)
        for quantity, values in zip(PEAKS, history, strict=True):
            out.result(quantity, self.rows, means.start, values)

    def backfill(self, frame: Frame, out: Output) -> None:
        self._assess(frame.time, *self._triggers(), frame.time[:0], out)

    def _assess(self, time: Ints, overload: Trigger, slack: Trigger, marks: Ints, out: Output) -> list[Floats]:
        """Returns each of the peaks to date, as it stood before each of the columns in `marks`."""
        now, pretension = self._sensors.now, self._layout.pretension[:, None]
        unfactored = chain.utilization(now.tension, self.breaking_loads(time), 1.0)
        utilization = unfactored * self._damaged.factors
        margin = chain.factored_minimum(pretension, now.tension) / pretension
        for quantity, values in ((TENSION, now.tension), (UTILIZATION, utilization), (q.SLACK_MARGIN, margin)):
            out.result(quantity, self.rows, time, values)
        peaks = [
            _peaks(values, self.peaks[:, k], marks) for k, values in enumerate((now.tension, utilization, unfactored))
        ]
        if now.lost[:, -1].any():  # the alarms of a lost line end
            utilization, margin = np.where(now.lost, 0.0, utilization), np.where(now.lost, 1.0, margin)
        overload.update(time, utilization, out, self._wording(OVERLOAD.cause))
        slack.update(time, margin, out, self._wording(SLACK.cause))
        return peaks

    def breaking_loads(self, time: Ints) -> Floats:
        """As corrosion had left them at the start of each sample's day."""
        self.strength.start(int(time[0]))
        if time[0] // DAY == time[-1] // DAY:
            return self.strength.weakest(int(time[0]) // DAY * DAY)[:, None]
        days, which = np.unique(time // DAY, return_inverse=True)
        return np.array([self.strength.weakest(day * DAY) for day in days.tolist()]).T[:, which]

    def _wording(self, cause: str) -> Wording:
        estimated = self._sensors.now.estimated
        return lambda row, column: (
            f"{cause} The tension is estimated, not measured." if estimated[row, column] else None,
            None,
        )

    def status(self, status: Status) -> None:
        for quantity, values in zip(PEAKS, self.peaks.T, strict=True):
            status.value(quantity, self.rows, values)
        failure, sensors = self._failure, self._sensors
        if failure.last_time == NEVER:
            return
        for line in np.flatnonzero(failure.lost | ~sensors.known).tolist():
            reason = failure.in_words(line) or "no usable data from the load cell, and none to estimate from"
            for quantity in (TENSION, UTILIZATION, q.SLACK_MARGIN):
                status.unavailable(quantity, self.rows[line], reason)

    def describe(self) -> str:
        limit, factor = self.overload.limit, self._layout.asset.limits.safety_factor
        lines = counted(np.isfinite(self._layout.breaking_load).sum(), "line")
        return (
            f"utilisation of {lines} with safety factor {factor:g}: {limit.in_words(UTILIZATION)}; "
            f"slack on {np.isfinite(self._layout.pretension).sum()}"
        )

    def channels(self, element: str) -> list[str]:
        return self._layout.sensors(element)

    def panels(self) -> list[Panel]:
        rated, tensioned = (
            self._layout.named(np.isfinite(x)) for x in (self._layout.breaking_load, self._layout.pretension)
        )
        return [
            Panel("mooring", "Utilisation", "bars", (UTILIZATION,), rated, self.overload.limit),
            Panel("mooring", "Tension", "trend", (TENSION,), self.rows),
            Panel("mooring", "Margin against slack", "trend", (q.SLACK_MARGIN,), tensioned, SLACK_LIMIT),
            Panel("mooring", "Peaks to date", "table", PEAKS, self.rows),
        ]


@kernel
def _peaks(values: Floats, peak: Floats, marks: Ints) -> Floats:
    out = np.empty((values.shape[0], len(marks)))
    for i in range(values.shape[0]):
        highest, first = -np.inf if np.isnan(peak[i]) else peak[i], 0
        for k in range(len(marks) + 1):
            stop = marks[k] if k < len(marks) else values.shape[1]
            for j in range(np.uint64(first), np.uint64(stop)):
                highest = values[i, j] if values[i, j] > highest else highest
            first, peak[i] = stop, highest if highest > -np.inf else np.nan
            if k < len(marks):
                out[i, k] = peak[i]
    return out
