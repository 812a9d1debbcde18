"""How fast the mudmats are settling unevenly."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from moortwin.alerts.conditions import AlarmKind
from moortwin.core.clock import SECOND
from moortwin.core.quantities import Quantity
from moortwin.models.levelling import corrections, fitted_slope, longest_span
from moortwin.models.smoothing import median_of_known
from moortwin.site.pile_frame import PileFrame
from moortwin.site.pile_frame.phases import GUIDING
from moortwin.streams.check import Output
from moortwin.streams.checks.pile_frame.base import FRAME, PhasedCheck, Progress, Stage, Stretch
from moortwin.streams.checks.pile_frame.readings import Readings
from moortwin.streams.trigger import Trigger
from moortwin.streams.views import Limit, Panel
from moortwin.streams.windows import Bins

STEP = 30 * SECOND
STEPS = 9  # the rate is the median over these, so that one jolt or one cylinder move is not a rate
FEWEST_STEPS = 5

TILT_RATE = Quantity("tilt_rate", "deg/min", "Rate at which settlement tips the frame", period=STEP)
SETTLEMENT_RATE = Quantity("settlement_rate", "mm/min", "Sinking of this mudmat beyond the steadiest one", period=STEP)

SETTLING = AlarmKind(
    "settlement",
    "Frame is settling",
    "The soil is giving way under a mudmat.",
    "Watch the tilt and the stroke left, and level again before the limit is reached.",
    TILT_RATE,
)


class Settlement(PhasedCheck):
    name = "settlement"
    phases = GUIDING
    KEPT = (*PhasedCheck.KEPT, "bins", "starts", "means")

    def __init__(self, asset: PileFrame, progress: Progress) -> None:
        super().__init__(asset, progress, {TILT_RATE: FRAME, SETTLEMENT_RATE: asset.sleeve_ids})
        limit = Limit(math.radians(0.01) / 60)
        self._settling = self.arm("rate", Trigger(SETTLING, FRAME, limit, asset.limits.tilt_rate, delay=30))
        self._forget()

    def _forget(self) -> None:
        self.bins = Bins(("x", "y"), STEP)
        self.starts, self.means = np.arange(STEPS, dtype=np.int64), np.full((2, STEPS), np.nan)

    def enter(self, stage: Stage, time: int, out: Output) -> None:
        super().enter(stage, time, out)
        if stage.phase not in self.phases:
            self._forget()

    def assess(self, stretch: Stretch, readings: Readings, out: Output) -> None:
        ground = fitted_slope(self.asset.positions, readings.mudmats) if self.asset.strokes_measured else readings.slope
        closed = self.bins.feed(readings.time, ground)
        if not len(closed):
            return
        starts, means = np.concatenate([self.starts, closed.start]), np.hstack([self.means, closed.mean])
        self.starts, self.means = starts[-STEPS:].copy(), means[:, -STEPS:].copy()
        steps = sliding_window_view(np.diff(means) / (np.diff(starts) / SECOND), STEPS, axis=1)
        recent = closed.start[:, None] - sliding_window_view(starts[:-1], STEPS) <= 2 * STEPS * STEP
        rates = median_of_known(np.where(recent, steps, np.nan), FEWEST_STEPS)
        time = readings.time[readings.time.searchsorted(closed.start + STEP)]
        sinking, tipping = corrections(self.asset.positions @ rates), np.hypot(*rates)[None]
        self.publish(TILT_RATE, time, tipping, stretch, out)
        self.publish(SETTLEMENT_RATE, time, sinking, stretch, out)
        sleeves = self.asset.sleeve_ids
        self._settling.update(
            time,
            tipping,
            out,
            lambda _, at: (f"The soil is giving way, most under {sleeves[sinking[:, at].argmax()]}.", None),
        )

    def reason(self, quantity: Quantity, element: str) -> str:
        return "it needs three minutes of tilt since levelling"

    def describe(self) -> str:
        rate = (self._settling.limit.warning or 0) * TILT_RATE.scale
        return f"Uneven settlement over the last five minutes: warning {rate:.3g}°/min"

    def panels(self) -> list[Panel]:
        rates, span = self._settling.limit, longest_span(self.asset.positions)
        sinking = Limit(rates.warning and rates.warning * span, rates.alarm and rates.alarm * span)
        return [
            Panel("frame", "Settlement", "bars", (SETTLEMENT_RATE,), self.asset.sleeve_ids, sinking),
            Panel("frame", "Tilt rate", "trend", (TILT_RATE,), FRAME, self._settling.limit),
        ]
