"""Each pile against the four tolerances, with the margin that is left."""

import math
from collections.abc import Sequence

import numpy as np

from moortwin.alerts.conditions import AlarmKind
from moortwin.core.arrays import Floats
from moortwin.core.clock import SECOND
from moortwin.core.quantities import Quantity
from moortwin.models.levelling import tilt_of
from moortwin.models.pile_tolerances import pile_pairs, spacing_errors, top_offset
from moortwin.site.pile_frame import PileFrame
from moortwin.site.pile_frame.parts import inclinometer_channels
from moortwin.site.pile_frame.phases import GUIDING, Phase
from moortwin.streams.check import Output
from moortwin.streams.checks.pile_frame.base import FRAME, PhasedCheck, Progress, Stage, Stretch, within
from moortwin.streams.checks.pile_frame.readings import Readings
from moortwin.streams.trigger import Trigger
from moortwin.streams.views import Limit, Panel

INCLINATION = Quantity("pile_inclination", "deg", "Measured angle of the pile from vertical")
BOUND = Quantity("pile_inclination_bound", "deg", "Worst frame tilt while driving + shim play + frame deflection")
INCLINATION_MARGIN = Quantity("pile_inclination_margin", "deg", "Tolerance left, by measurement or else by the bound")
SPACING_ERROR = Quantity("pile_spacing_error", "m", "Distance between two pile tops when driven, minus design")
SPACING_MARGIN = Quantity("pile_spacing_margin", "m", "Tolerance left once the error and its uncertainty are taken")
TO_DRIVE = Quantity("pile_top_error", "m", "Pile top above its target: the distance left to drive", period=SECOND)
DRIVE_MARGIN = Quantity("pile_drive_margin", "m", "How much further the pile may be driven before it is too deep")
SPREAD = Quantity("pile_top_spread", "m", "Highest pile top minus the lowest")
SPREAD_MARGIN = Quantity("pile_top_spread_margin", "m", "Tolerance left on the spread, once all piles are at depth")

LEANING = AlarmKind(
    "pile_inclination",
    "Pile is out of plumb",
    "The pile is leaning in its sleeve, or the frame with it.",
    "Stop driving. Check the level and centre the pile with the shims while it is still shallow.",
    INCLINATION,
)
MISPLACED = AlarmKind(
    "pile_spacing",
    "Pile spacing is running out of tolerance",
    "Driven on as they stand, these two piles will end too close together or too far apart.",
    "Stop driving and centre the piles with the shims.",
    SPACING_ERROR,
)
TOO_DEEP = AlarmKind(
    "pile_elevation",
    "Pile is driven below its target",
    "The pile top has passed its target elevation, and cannot be brought back.",
    "Stop driving this pile.",
    TO_DRIVE,
)
UNEVEN = AlarmKind(
    "pile_relative_height",
    "Pile tops are uneven",
    "Every pile is at depth, but the highest stands too far above the lowest.",
    "Drive the highest pile further before the frame is retrieved.",
    SPREAD,
)
WARNING_SHARE = 0.8  # of a tolerance
LONGEST_BLIND = 60 * SECOND  # of driving without a tilt, after which the frame vouches for no pile


class Piles(PhasedCheck):
    name = "piles"
    phases = GUIDING
    PER_ROW = ("last_measured",)
    KEPT = (*PhasedCheck.KEPT, "visit", "worst_tilt", "blind", "last_driving")

    def __init__(self, asset: PileFrame, progress: Progress) -> None:
        self.rows, pairs, limits = asset.sleeve_ids, asset.pair_ids, asset.tolerances
        sensed = any(each.pile_inclinometer for each in asset.sensors)
        targets = asset.stick_up is not None or any(each.stick_up is not None for each in asset.locations)
        surveyed = any(each.top_offset for each in asset.sensors)
        depths = [each.depth_channel for each in asset.sensors]
        results = {BOUND: FRAME, INCLINATION_MARGIN: self.rows} | ({INCLINATION: self.rows} if sensed else {})
        results |= {SPACING_MARGIN: pairs} if targets or surveyed else {}
        results |= {SPACING_ERROR: pairs} if (targets and sensed) or surveyed else {}
        results |= {TO_DRIVE: self.rows, DRIVE_MARGIN: self.rows} if targets and any(depths) else {}
        results |= {SPREAD: FRAME, SPREAD_MARGIN: FRAME} if all(depths) else {}
        super().__init__(asset, progress, results)
        for kind, elements, limit, delay in (
            (LEANING, self.rows, Limit(WARNING_SHARE * limits.inclination, limits.inclination), 5),
            (MISPLACED, pairs, Limit(WARNING_SHARE * limits.spacing, limits.spacing, "either"), 5),
            (TOO_DEEP, self.rows, Limit(-WARNING_SHARE * limits.elevation, -limits.elevation, "below"), 2),
            (UNEVEN, FRAME, Limit(limits.relative_height), 60),
        ):
            self.arm(kind.check, Trigger(kind, elements, limit, delay=delay, clear_delay=10))
        self._begin(progress.stage.visit)

    def _begin(self, visit: int) -> None:
        self.visit, self.worst_tilt, self.blind = visit, 0.0, 0
        self.last_driving: int | None = None
        self.last_measured = np.full(len(self.rows), np.nan)

    def enter(self, stage: Stage, time: int, out: Output) -> None:
        super().enter(stage, time, out)
        if stage.visit != self.visit:
            self._begin(stage.visit)
        # A code that is no phase does not stop the hammer, so driving goes on through it.
        if stage.phase not in (Phase.DRIVING, Phase.UNKNOWN):
            self.last_driving = None

    def assess(self, stretch: Stretch, readings: Readings, out: Output) -> None:
        stabbed = np.where(readings.penetration < 0, np.nan, 1.0)  # a pile still on the hook has no results
        tilt, vouched = self._frame_tilt(readings, stretch.stage.phase)
        stick_up = stretch.stage.location.stick_up
        target = math.nan if stick_up is None else stick_up
        measured = tilt_of(readings.pile_slopes) * stabbed
        last = self._last_measured(measured)
        found = self._inclination(measured, last, tilt, vouched, stabbed)
        found |= self._spacing(readings, tilt * vouched, stabbed, target)
        found |= self._elevation(readings.top * stabbed, target)
        for quantity, values in found.items():
            self.publish(quantity, readings.time, values, stretch, out)
        # With the last pile still going down, an uneven top is the work in hand.
        found[SPREAD] = np.where(
            (found[TO_DRIVE] <= self.asset.tolerances.elevation).all(axis=0), found[SPREAD], np.nan
        )
        for kind in (LEANING, MISPLACED, TOO_DEEP, UNEVEN):
            self.triggers[kind.check].update(readings.time, found[kind.quantity or SPREAD], out)
        stretch.gates["pile inclination"] = within(np.nan_to_num(last * stabbed), self.asset.tolerances.inclination)

    def _frame_tilt(self, readings: Readings, phase: Phase) -> tuple[Floats, Floats]:
        """The tilt that may have been driven into the piles, and 1 while that is known in full, else NaN."""
        worst, blind = np.full(len(readings.time), self.worst_tilt), np.full(len(readings.time), self.blind)
        if phase is Phase.DRIVING or self.last_driving is not None:
            worst = np.fmax(worst, np.fmax.accumulate(readings.tilt))
            steps = np.diff(readings.time, prepend=self.last_driving or readings.time[0])
            blind += np.cumsum(steps * (np.isnan(readings.tilt) | (steps > LONGEST_BLIND)))
            self.worst_tilt, self.blind, self.last_driving = float(worst[-1]), int(blind[-1]), int(readings.time[-1])
        return np.fmax(worst, readings.tilt), np.where((blind > LONGEST_BLIND) | np.isnan(readings.tilt), np.nan, 1.0)

    def _last_measured(self, measured: Floats) -> Floats:
        """A pile does not straighten because its sensor falls silent."""
        history = np.hstack([self.last_measured[:, None], measured])
        latest = np.maximum.accumulate(np.where(np.isnan(history), 0, np.arange(history.shape[1])), axis=1)
        last = np.take_along_axis(history, latest, axis=1)[:, 1:]
        self.last_measured = last[:, -1].copy()
        return last

    def _inclination(
        self, measured: Floats, last: Floats, tilt: Floats, vouched: Floats, stabbed: Floats
    ) -> dict[Quantity, Floats]:
        limit = self.asset.tolerances.inclination
        bound = tilt + self.asset.play_angle + self.asset.deflection
        bound = np.where(bound > limit, bound, bound * vouched)
        fallback = np.where((last > bound) | (last > limit), last, bound)
        margin = limit - np.where(np.isnan(measured), fallback, measured) * stabbed
        return {INCLINATION: measured, BOUND: bound[None], INCLINATION_MARGIN: margin}

    def _spacing(self, readings: Readings, tilt: Floats, stabbed: Floats, target: float) -> dict[Quantity, Floats]:
        """Each top is surveyed, or projected to its target along the measured lean, or else only bounded."""
        asset, sleeve = self.asset, self.asset.sleeve
        reach = target - (sleeve.top_shim - sleeve.shim_spacing / 2)
        surveyed = ~np.isnan(readings.top_offsets.sum(axis=0))
        offsets = np.where(surveyed, readings.top_offsets, top_offset(readings.pile_slopes, reach))
        unsensed = np.maximum(sleeve.play / 2, abs(reach) * asset.play_angle) + abs(reach) * (asset.deflection + tilt)
        doubt = np.where(surveyed, 0.0, np.where(np.isnan(offsets[0]), unsensed, sleeve.play / 2)) * stabbed
        first, second = np.array(pile_pairs(len(self.rows))).T
        known, nominal = (
            spacing_errors(asset.positions, each.swapaxes(0, 1)) for each in (offsets * stabbed, np.nan_to_num(offsets))
        )
        margin = asset.tolerances.spacing - np.abs(nominal) - doubt[first] - doubt[second]
        return {SPACING_ERROR: known, SPACING_MARGIN: margin}

    def _elevation(self, top: Floats, target: float) -> dict[Quantity, Floats]:
        limits, spread = self.asset.tolerances, np.ptp(top, axis=0)[None]
        driving_on = (top - target > limits.elevation).any(axis=0)
        return {
            TO_DRIVE: top - target,
            DRIVE_MARGIN: top - target + limits.elevation,
            SPREAD: spread,
            SPREAD_MARGIN: np.where(driving_on, np.nan, limits.relative_height - spread),
        }

    def reason(self, quantity: Quantity, element: str) -> str:
        if quantity is SPREAD_MARGIN and not math.isnan(self.now(SPREAD)):
            return "not every pile is at depth yet"
        if quantity in (BOUND, INCLINATION_MARGIN, SPACING_MARGIN) and math.isnan(self.now(BOUND)):
            if math.isnan(self.asset.deflection):
                return "the frame's deflection is not known at this spacing; give sleeve.deflection"
            return "the frame's tilt is unknown, or was for over a minute of driving"
        if quantity is INCLINATION and not self.asset.sensors[self.rows.index(element)].pile_inclinometer:
            return "this pile has no inclinometer, so the bound applies"
        if quantity in (TO_DRIVE, DRIVE_MARGIN, SPACING_MARGIN) and self.progress.stage.location.stick_up is None:
            return "this location has no stick_up"
        return "the pile is not stabbed yet, or is not being measured"

    def channels(self, element: str) -> Sequence[str | None]:
        own = [self.asset.sleeves[name] for name in element.split("-") if name in self.asset.sleeves]
        depths = [each.depth_channel for each in own]
        return [*depths, *inclinometer_channels([*self.asset.inclinometer, *(each.pile_inclinometer for each in own)])]

    def describe(self) -> str:
        limits = self.asset.tolerances
        watched = {
            INCLINATION_MARGIN: f"inclination {math.degrees(limits.inclination):.3g}°",
            SPACING_MARGIN: f"spacing ±{limits.spacing * 1000:g} mm",
            TO_DRIVE: f"top elevation ±{limits.elevation * 1000:g} mm",
            SPREAD: f"relative height {limits.relative_height * 1000:g} mm",
        }
        return "Pile tolerances: " + ", ".join(text for quantity, text in watched.items() if quantity in self.results)

    def panels(self) -> list[Panel]:
        titles = {self.rows: "Piles", self.asset.pair_ids: "Pile spacing", FRAME: "Pile group"}
        tables = {elements: tuple(q for q in self.results if self.results[q] == elements) for elements in titles}
        panels = [
            Panel("piles", titles[elements], "table", each, elements) for elements, each in tables.items() if each
        ]
        if TO_DRIVE in self.results:
            panels.append(Panel("piles", "Left to drive", "trend", (TO_DRIVE,), self.rows))
        return panels
