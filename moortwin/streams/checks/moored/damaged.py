"""The damaged condition: how many lines are lost, for how long, and which safety factor then applies."""

import numpy as np

from moortwin.core.arrays import Floats
from moortwin.core.clock import NEVER, SECOND, nanoseconds, spoken
from moortwin.core.words import counted
from moortwin.streams.check import Check, Frame, Output, Status
from moortwin.streams.checks.moored import quantities as q
from moortwin.streams.checks.moored.alarms import ALLOWANCE, TOO_MANY_LOST
from moortwin.streams.checks.moored.failure import FailureCheck
from moortwin.streams.checks.moored.tension import TensionCheck
from moortwin.streams.trigger import Trigger
from moortwin.streams.views import Limit, Panel

MOORING = ("mooring",)
ALLOWANCE_LIMIT = Limit(0.8, 1.0)


class DamagedCheck(Check):
    """`factors` holds each line's safety factor for the last frame, as (lines, n) or (lines, 1)."""

    name = "damaged_condition"
    PER_ROW = ("transient_until",)
    KEPT = ("elapsed", "last_time", "was_damaged", "allowance", "too_many")

    def __init__(self, sensors: TensionCheck, failure: FailureCheck) -> None:
        self._sensors, self._failure, self.rows = sensors, failure, sensors.rows
        self._limits = sensors.layout.asset.limits
        self._allowed = self._limits.damaged.allowance or np.nan
        self.quantities = (q.LINES_LOST, q.DAMAGED_TIME, *[q.ALLOWANCE_USED] * bool(self._limits.damaged.allowance))
        self.allowance = Trigger(ALLOWANCE, MOORING, ALLOWANCE_LIMIT, clear_delay=0)
        self.too_many = Trigger(
            TOO_MANY_LOST, MOORING, Limit(alarm=self._limits.damaged.lines), clear_delay=0, deadband=0
        )
        self.transient_until = np.full(len(self.rows), NEVER, np.int64)
        self.elapsed, self.last_time, self.was_damaged = 0, NEVER, False
        self.factors = self._intact = np.full((len(self.rows), 1), self._limits.safety_factor)

    def update(self, frame: Frame, out: Output) -> None:
        """Time without data counts if the mooring was damaged both before it and after."""
        time, lost, means = frame.time, self._sensors.now.lost, self._sensors.means
        count = lost.sum(axis=0) if lost[:, -1].any() else np.zeros(len(time), np.int64)
        elapsed = np.full(len(time), self.elapsed)
        self.factors = self._intact
        if count[-1]:
            throughout = np.r_[self.was_damaged, count[:-1] > 0]
            elapsed += np.cumsum(np.diff(time, prepend=self.last_time) * throughout)
            self.factors = self._damaged_factors(frame, self._failure.partings)
        self.elapsed, self.last_time, self.was_damaged = int(elapsed[-1]), int(time[-1]), bool(count[-1])
        if len(means):
            when, number = time[means.closed_at], count[None, means.closed_at].astype(float)
            seconds = elapsed[None, means.closed_at] / SECOND
            for quantity, values in zip(self.quantities, (number, seconds, seconds / self._allowed), strict=False):
                out.result(quantity, MOORING, when, values)
            self.too_many.update(when, number, out)
            self.allowance.update(when, np.where(number > 0, seconds / self._allowed, 0.0), out)

    def backfill(self, frame: Frame, out: Output) -> None:
        self.factors = self._damaged_factors(frame, [])

    def _damaged_factors(self, frame: Frame, partings: list[tuple[int, int]]) -> Floats:
        """Lines that share a load with a lost one take the damaged factor; the others stay intact."""
        layout, damaged, time = self._sensors.layout, self._limits.damaged, frame.time
        until = np.repeat(self.transient_until[:, None], len(time), axis=1)
        for column, line in partings:
            until[layout.unit_lines(line), column:] = time[column] + nanoseconds(damaged.transient)
        self.transient_until = until[:, -1].copy()
        affected = np.array([self._sensors.now.lost[unit.lines].any(axis=0) for unit in layout.units])[layout.unit_of]
        factors = np.where(time < until, damaged.transient_safety_factor, damaged.safety_factor)
        return np.where(affected, factors, self._limits.safety_factor)

    def status(self, status: Status) -> None:
        if self.last_time == NEVER:
            return
        lost, seconds = self._sensors.layout.named(self._failure.lost), self.elapsed / SECOND
        for quantity, value in zip(self.quantities, (len(lost), seconds, seconds / self._allowed), strict=False):
            status.value(quantity, MOORING, [value])
        if lost:
            factor = self._limits.damaged.safety_factor
            words = f"damaged: without {', '.join(lost)}; the lines that share their load have safety factor {factor:g}"
            status.text(MOORING[0], "condition", words)

    def describe(self) -> str:
        damaged = self._limits.damaged
        allowance = f" for {spoken(damaged.allowance * SECOND)} in all" if damaged.allowance else ""
        return (
            f"damaged condition: up to {counted(damaged.lines, 'line')} lost{allowance}, with safety factor "
            f"{damaged.safety_factor:g} ({damaged.transient_safety_factor:g} in the transient)"
        )

    def panels(self) -> list[Panel]:
        return [Panel("mooring", "Damaged condition", "table", self.quantities, MOORING)]
