"""The sea state against the operating table, the survival limit and the current limit."""

import math
from collections.abc import Sequence

import numpy as np

from moortwin.alerts.conditions import AlarmKind
from moortwin.core.arrays import Bools, Ints
from moortwin.core.clock import HOUR, MINUTE, NEVER, SECOND
from moortwin.core.quantities import Quantity
from moortwin.models.workability import Verdict
from moortwin.site.pile_frame import PileFrame
from moortwin.site.pile_frame.phases import IN_WATER, Phase
from moortwin.streams.check import Frame, Output, Status
from moortwin.streams.checks.pile_frame.base import FRAME, PhasedCheck, Progress, Stretch
from moortwin.streams.quantities import SEA_STATE_UTILIZATION
from moortwin.streams.trigger import Trigger
from moortwin.streams.views import Limit, Panel

SURVIVAL = Quantity("survival_utilization", "1", "Hs ÷ the Hs that the frame survives", "max", percent=True)
CURRENT = Quantity("current_utilization", "1", "Current ÷ its limit", "max", percent=True)
WEATHER_GO = Quantity("weather_go", "1", "1 for go, 0 for no-go, no value if not assessed", "min")
OPERABLE_TIME = Quantity("operable_time", "h", "Time so far for which the weather was a go", period=10 * MINUTE)

TOO_ROUGH = AlarmKind(
    "weather_limit",
    "Sea state is above the operating limit",
    "The waves are higher than the operating table allows at this period.",
    "Stop piling and lift the hammer off. The frame may stay on the seabed, on standby.",
    SEA_STATE_UTILIZATION,
)
BEYOND_SURVIVAL = AlarmKind(
    "weather_limit",
    "Sea state is at the survival limit",
    "The waves are near or above the height that the frame withstands on the seabed, even without the hammer.",
    "Recover the frame if that can still be done safely. Otherwise inspect it and its piles before further work.",
    SURVIVAL,
)
TOO_FAST = AlarmKind(
    "weather_limit",
    "Current is above the operating limit",
    "The current is stronger than the operating table assumes.",
    "Stop piling until it slackens.",
    CURRENT,
)
WORKING = IN_WATER - {Phase.STANDBY}
REPORT_STANDS = HOUR  # towards the operable time


class WeatherLimit(PhasedCheck):
    name = "weather_limit"
    KEPT = (*PhasedCheck.KEPT, "operable", "last_instant", "go_until", "reported", "period")

    def __init__(self, asset: PileFrame, progress: Progress) -> None:
        weather = asset.weather
        self._names = [weather.wave_height, weather.peak_period, weather.current_speed]
        needs = {SEA_STATE_UTILIZATION: weather.wave_height and weather.peak_period, SURVIVAL: weather.wave_height}
        needs |= {CURRENT: weather.current_speed, WEATHER_GO: "always", OPERABLE_TIME: needs[SEA_STATE_UTILIZATION]}
        super().__init__(asset, progress, {quantity: FRAME for quantity, bound in needs.items() if bound})
        self._rows, self._limits = asset.rows(self._names), asset.operability.model()
        self._sea = self.arm("sea", Trigger(TOO_ROUGH, FRAME, Limit(alarm=1.0), asset.limits.sea_state), WORKING)
        self._sea_alarm = self._sea.limit.alarm or 1.0  # a site may be stricter than the table
        self._current = self.arm("current", Trigger(TOO_FAST, ("current",), Limit(alarm=1.0)), WORKING)
        self._survival = self.arm("survival", Trigger(BEYOND_SURVIVAL, ("survival",), Limit(0.85, 1.0)), IN_WATER)
        self.operable, self.last_instant, self.go_until, self.reported = 0, NEVER, NEVER, NEVER
        self.period = math.nan

    def watch(self, stretch: Stretch, out: Output) -> None:
        time, limits = stretch.frame.time, self._limits
        height, period, current = stretch.frame.aligned[self._rows]
        verdict = limits.verdict(height, period, current if CURRENT in self.results else None)
        go = np.where(verdict == Verdict.NOT_ASSESSED, np.nan, verdict == Verdict.GO)
        sea_state = limits.sea_state_utilization(height, period)
        for quantity, trigger, phases, values in (
            (SEA_STATE_UTILIZATION, self._sea, WORKING, sea_state),
            (CURRENT, self._current, WORKING, np.abs(current) / limits.current),
            (SURVIVAL, self._survival, IN_WATER, np.where(height >= 0, height, np.nan) / limits.survival_wave_height),
        ):
            self.publish(quantity, time, values, stretch, out)
            if stretch.stage.phase in phases:
                trigger.update(time, values[None], out)
        self.publish(WEATHER_GO, time, go, stretch, out)
        self.publish(OPERABLE_TIME, time, self._count(stretch.frame, go == 1) / SECOND, stretch, out)
        self.period = float(period[-1])
        if stretch.readings:
            stretch.gates["weather"] = np.where(sea_state > self._sea_alarm, 0.0, go)[stretch.readings.columns]

    def _count(self, frame: Frame, go: Bools) -> Ints:
        """Nanoseconds of go up to each instant. A wave report counts until the next, for an hour at most."""
        reports = np.where(np.isnan(frame.measured[self._rows[0]]), self.reported, frame.time)
        reported = np.maximum.accumulate(reports)
        go_until = np.concatenate([[self.go_until], np.where(go, reported + REPORT_STANDS, NEVER)])
        before = np.concatenate([[self.last_instant], frame.time[:-1]])
        total: Ints = self.operable + np.cumsum(np.maximum(np.minimum(frame.time, go_until[:-1]) - before, 0))
        self.operable, self.last_instant = int(total[-1]), int(frame.time[-1])
        self.go_until, self.reported = int(go_until[-1]), int(reported[-1])
        return total

    def reason(self, quantity: Quantity, element: str) -> str:
        first, *_, last = self._limits.periods
        if quantity in (SEA_STATE_UTILIZATION, WEATHER_GO) and (self.period < first or self.period > last):
            return f"a period of {self.period:.3g} s is outside the operating table ({first:g} to {last:g} s)"
        if quantity is CURRENT or not math.isnan(self.now(SEA_STATE_UTILIZATION)):
            return "no recent reading of the current"
        return "no recent wave height and period"

    def status(self, status: Status) -> None:
        super().status(status)
        names = {SURVIVAL: "survival limit", SEA_STATE_UTILIZATION: "wave limit", CURRENT: "current limit"}
        if self.now(WEATHER_GO) == 0:
            text = "no-go: above the " + " and the ".join(name for each, name in names.items() if self.now(each) > 1)
        elif self.now(WEATHER_GO) == 1 and self.now(SEA_STATE_UTILIZATION) > self._sea_alarm:
            text = "within the operating table, but above the alarm limit on the sea state"
        elif self.now(WEATHER_GO) == 1:
            text = "go" if CURRENT in self.results else "go (the current is not measured)"
        else:
            text = f"not assessed: {self.reason(WEATHER_GO, 'frame')}"
        status.text("frame", "weather", text)

    def channels(self, element: str) -> Sequence[str | None]:
        return self._names

    def describe(self) -> str:
        limits = self._limits
        watched = {
            SEA_STATE_UTILIZATION: f"the operating table from {limits.periods[0]:g} to {limits.periods[-1]:g} s",
            SURVIVAL: f"survival at Hs {limits.survival_wave_height:g} m",
            CURRENT: f"a current of {limits.current:g} m/s",
        }
        return "Weather against " + ", ".join(text for quantity, text in watched.items() if quantity in self.results)

    def panels(self) -> list[Panel]:
        shares = tuple(quantity for quantity in (SEA_STATE_UTILIZATION, CURRENT, SURVIVAL) if quantity in self.results)
        return [
            Panel("weather", "Weather against its limits", "trend", shares, FRAME, Limit(alarm=1.0)),
            Panel("weather", "Workability", "table", self.quantities, FRAME),
        ]
