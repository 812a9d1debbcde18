"""Measured top-shim loads against the reference condition and against the model."""

from collections.abc import Sequence

import numpy as np

from moortwin.alerts.conditions import AlarmKind
from moortwin.core.arrays import Floats
from moortwin.core.clock import MINUTE
from moortwin.core.quantities import Quantity
from moortwin.site.pile_frame import PileFrame
from moortwin.site.pile_frame.phases import GUIDING
from moortwin.streams.check import Output
from moortwin.streams.checks.pile_frame.base import PhasedCheck, Progress, Stretch
from moortwin.streams.checks.pile_frame.shims import EXPECTED
from moortwin.streams.trigger import Trigger
from moortwin.streams.views import Limit, Panel

LOAD_RATIO = Quantity("shim_load_ratio", "1", "Measured load ÷ the unfactored reference force", "max", MINUTE, True)
OVER_MODEL = Quantity(
    "shim_load_over_model", "1", "Measured load ÷ the modelled force in this sea", "max", MINUTE, True
)

OVERLOADED = AlarmKind(
    "shim_load",
    "Measured shim load is at the reference condition",
    "The pile is loading its sleeve near or above the case that the frame was analysed for.",
    "Lift the hammer off, and check the sea state and the pile's lean.",
    LOAD_RATIO,
    hides=("shim_model",),
)
UNEXPLAINED = AlarmKind(
    "shim_model",
    "Shim load is higher than the sea explains",
    "The pile is jammed or pulled by the crane, the wave reading is low, or the load cell is wrong.",
    "Check the pile and the wave reading. Until then, do not rely on the modelled shim force.",
    OVER_MODEL,
)
WORTH_COMPARING = 0.2  # of the reference force; below it, the shims' own clamping can outweigh the sea


class ShimLoads(PhasedCheck):
    name = "shim_load"
    phases = GUIDING
    PER_ROW = ("expected",)

    def __init__(self, asset: PileFrame, progress: Progress, modelled: bool) -> None:
        self._sleeves = [index for index, each in enumerate(asset.sensors) if each.shim_load]
        self.rows = tuple(asset.sleeve_ids[index] for index in self._sleeves)
        super().__init__(asset, progress, {LOAD_RATIO: self.rows} | ({OVER_MODEL: self.rows} if modelled else {}))
        self._cells = asset.rows(asset.sensors[index].shim_load for index in self._sleeves)
        self._reference = asset.reference.forces(asset.sleeve).expected_top
        # A wave crest outlasts the delay and a hammer blow does not; an alarm stands from one high wave to the next.
        for kind, limit, setting in (
            (OVERLOADED, Limit(0.9, 1.0), asset.limits.shim_force),
            (UNEXPLAINED, Limit(1.25), asset.limits.shim_load_over_model),
        ):
            self.arm(kind.check, Trigger(kind, self.rows, limit, setting, delay=0.5, clear_delay=600))
        self.expected = np.full(len(self.rows), np.nan)

    def watch(self, stretch: Stretch, out: Output) -> None:
        time, load = stretch.frame.time, np.abs(stretch.frame.aligned[self._cells])
        expected = self.expected[:, None]
        if stretch.readings and EXPECTED in stretch.found:
            standing = stretch.readings.time.searchsorted(time, "right")
            expected = np.hstack([expected, stretch.found[EXPECTED][self._sleeves]])[:, standing]
            self.expected = expected[:, -1].copy()
        ratio, over_model = load / self._reference, load / expected
        self.publish(LOAD_RATIO, time, ratio, stretch, out)
        self.publish(OVER_MODEL, time, over_model, stretch, out)
        self._judge_overload(stretch, ratio, out)
        self.triggers[UNEXPLAINED.check].update(time, np.where(ratio < WORTH_COMPARING, 0.0, over_model), out)

    def _judge_overload(self, stretch: Stretch, ratio: Floats, out: Output) -> None:
        """The load passes its limit only at a wave's crest, so it is the alarm that stands against driving."""
        trigger, changes = self.triggers[OVERLOADED.check], Output()
        before = trigger.raised[:, 1:].copy()
        trigger.update(stretch.frame.time, ratio, changes)
        out.conditions += changes.conditions
        if readings := stretch.readings:
            in_alarm = before.repeat(len(readings.time), axis=1)
            for change in changes.conditions:
                in_alarm[self.rows.index(change.element), readings.time >= change.time] = change.severity == "alarm"
            stretch.gates["shim load"] = np.where(in_alarm.any(axis=0), 0.0, 1.0)

    def reason(self, quantity: Quantity, element: str) -> str:
        return "the load cell is silent" if np.isnan(self.now(LOAD_RATIO, element)) else "the model gives no force now"

    def channels(self, element: str) -> Sequence[str | None]:
        return [self.asset.sleeves[element].shim_load] if element in self.rows else []

    def describe(self) -> str:
        model = " and the model" if OVER_MODEL in self.results else ""
        return (
            f"Measured shim load at {', '.join(self.rows)} against the reference {self._reference / 1e3:,.0f} kN{model}"
        )

    def panels(self) -> list[Panel]:
        titles = {
            LOAD_RATIO: "Measured shim load against the reference",
            OVER_MODEL: "Measured against modelled shim load",
        }
        limits = (trigger.limit for trigger in self.triggers.values())
        return [
            Panel("piles", titles[q], "trend", (q,), self.rows, limit)
            for q, limit in zip(self.results, limits, strict=False)
        ]
