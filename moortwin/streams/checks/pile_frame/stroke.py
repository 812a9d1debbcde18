"""What each sleeve's cylinders must do to level the frame, and whether they can."""

import math

import numpy as np

from moortwin.alerts.conditions import AlarmKind
from moortwin.core.clock import SECOND
from moortwin.core.quantities import Quantity
from moortwin.models.levelling import corrections, fitted_slope, stroke_advice, tilt_of
from moortwin.site.pile_frame import PileFrame
from moortwin.site.pile_frame.phases import ON_SEABED
from moortwin.streams.check import Output, Status
from moortwin.streams.checks.pile_frame.base import FRAME, PhasedCheck, Progress, Stretch
from moortwin.streams.checks.pile_frame.readings import Readings
from moortwin.streams.trigger import Trigger
from moortwin.streams.views import Limit, Panel

CORRECTION = Quantity("cylinder_correction", "m", "Extension that brings this sleeve up to the highest", period=SECOND)
ADVICE = Quantity("stroke_advice", "m", "Move towards level within the stroke left; positive extends", period=SECOND)
STROKE_LEFT = Quantity("stroke_left", "m", "How much further this sleeve can extend")
SEABED_SLOPE = Quantity("seabed_slope", "deg", "Slope of the seabed under the mudmats")
TILT_LEFT = Quantity("tilt_after_levelling", "deg", "Tilt that the cylinders cannot take out", "max")

TOO_STEEP = AlarmKind(
    "cannot_level",
    "Slope cannot be levelled",
    "The cylinders have too little stroke left for the slope that the frame stands on.",
    "Do not stab or drive. Lift the frame and set it down on flatter ground, or prepare the seabed.",
    TILT_LEFT,
)
_WORTH_MOVING = 0.005  # m


class Stroke(PhasedCheck):
    name = "stroke"
    phases = ON_SEABED

    def __init__(self, asset: PileFrame, progress: Progress, tilt_limit: Limit) -> None:
        self.measured = asset.strokes_measured
        sleeves = asset.sleeve_ids
        with_strokes = {ADVICE: sleeves, STROKE_LEFT: sleeves, SEABED_SLOPE: FRAME, TILT_LEFT: FRAME}
        super().__init__(asset, progress, {CORRECTION: sleeves} | (with_strokes if self.measured else {}))
        limit = Limit(math.radians(0.01), tilt_limit.alarm)
        self._too_steep = self.arm("too_steep", Trigger(TOO_STEEP, FRAME, limit, delay=5, clear_delay=10))

    def assess(self, stretch: Stretch, readings: Readings, out: Output) -> None:
        time, positions, heights = readings.time, self.asset.positions, readings.heights
        self.publish(CORRECTION, time, corrections(heights), stretch, out)
        can_extend = np.clip(self.asset.stroke - readings.longest_stroke, 0, self.asset.stroke)
        can_retract = np.clip(readings.shortest_stroke, 0, self.asset.stroke)
        if not self.measured:  # even so, a slope that a whole stroke either way cannot take out is too steep
            can_extend = can_retract = np.full_like(heights, self.asset.stroke)
        advice = stroke_advice(positions, heights, can_extend, can_retract)
        self._too_steep.update(time, advice.tilt_left[None], out)
        if self.measured:
            self.publish(ADVICE, time, advice.moves, stretch, out)
            self.publish(STROKE_LEFT, time, can_extend, stretch, out)
            self.publish(SEABED_SLOPE, time, tilt_of(fitted_slope(positions, readings.mudmats)), stretch, out)
            self.publish(TILT_LEFT, time, advice.tilt_left, stretch, out)

    def status(self, status: Status) -> None:
        super().status(status)
        if self._too_steep.raised.any():
            status.text("frame", "levelling", "the slope cannot be levelled with the stroke left")
        for sleeve in self.asset.sleeve_ids:
            move = self.now(ADVICE if self.measured else CORRECTION, sleeve)
            if abs(move) >= _WORTH_MOVING:
                status.text(sleeve, "cylinders", f"{'extend' if move > 0 else 'retract'} {abs(move) * 1000:.0f} mm")

    def describe(self) -> str:
        assumed = "" if self.asset.sleeve.stroke else " (assumed)"
        return (
            f"Cylinder moves for {', '.join(self.asset.sleeve_ids)}, with {self.asset.stroke:.3g} m of stroke{assumed}"
        )

    def panels(self) -> list[Panel]:
        columns = (CORRECTION, ADVICE, STROKE_LEFT) if self.measured else (CORRECTION,)
        panels = [Panel("frame", "Cylinders", "table", columns, self.asset.sleeve_ids)]
        if self.measured:
            panels.append(Panel("frame", "Seabed", "table", (SEABED_SLOPE, TILT_LEFT), FRAME))
        return panels
