"""The shim-force model on the measured sea and penetration: against the reference condition, and for stability."""

import math
from collections.abc import Sequence

import numpy as np

from moortwin.alerts.conditions import AlarmKind
from moortwin.core.arrays import Bools, Floats, Ints
from moortwin.core.clock import MINUTE
from moortwin.core.quantities import Quantity
from moortwin.models import shims
from moortwin.models.pile_tolerances import reference_member_utilization
from moortwin.site.pile_frame import PileFrame
from moortwin.site.pile_frame.phases import ON_SEABED
from moortwin.streams.check import Output, Status
from moortwin.streams.checks.pile_frame.base import FRAME, PhasedCheck, Progress, Stage, Stretch, within
from moortwin.streams.checks.pile_frame.loading import Loading
from moortwin.streams.checks.pile_frame.readings import Readings
from moortwin.streams.trigger import Trigger
from moortwin.streams.views import Limit, Panel

FORCE = Quantity("shim_force", "N", "Top-shim force in the highest wave, with action factors", "max", MINUTE)
BOTTOM_FORCE = Quantity("shim_force_bottom", "N", "The same at the bottom shim", "max", MINUTE)
EXPECTED = Quantity("shim_force_expected", "N", "Modelled top-shim force without action factors", "max", MINUTE)
RATIO = Quantity("shim_force_ratio", "1", "Top-shim force ÷ that of the reference condition", "max", MINUTE, True)
MEMBERS = Quantity("frame_utilization", "1", "Member utilisation, scaled from the reference", "max", MINUTE, True)
OVERTURNING = Quantity("overturning_utilization", "1", "Factored overturning ÷ restoring moment", "max", MINUTE, True)

OVERLOADED = AlarmKind(
    "shim_force",
    "Shim force is at the reference condition",
    "In this sea the pile loads its sleeve near or above the case that the frame was analysed for.",
    "Lift the hammer off. Above 100 %, work may go on only after a full analysis of the frame.",
    RATIO,
)
TIPPING = AlarmKind(
    "stability",
    "Frame may overturn",
    "Waves and current on the standing piles are near or above what the frame's weight resists.",
    "Lift the hammer off, and stab no more piles.",
    OVERTURNING,
)
UNSTABLE = AlarmKind(
    "pile_unstable",
    "Pile is unstable",
    "The weight on the pile exceeds its buckling load at this stick-up.",
    "Keep the hammer's weight in the crane. Check the pile and hammer in the site file.",
)
WHY = {
    shims.Status.NO_INPUT: "wave height, period, current, water depth or penetration is missing",
    shims.Status.PILE_NOT_IN_SHIMS: "no pile stands above the top shim",
    shims.Status.WAVE_BREAKS: "outside the model's range: the highest wave would break",
    shims.Status.WAVE_TOO_SHORT: "outside the model's range: the waves are shorter than five diameters",
    shims.Status.WATER_TOO_SHALLOW: "outside the model's range: the water is too shallow for Airy waves this long",
    shims.Status.UNSTABLE: "the pile is unstable",
}


class ShimForce(PhasedCheck):
    """Solved once a minute, and whenever a pile or the hammer comes or goes."""

    name = "shim_force"
    phases = ON_SEABED
    KEPT = (*PhasedCheck.KEPT, "arrangement", "statuses")

    def __init__(self, asset: PileFrame, progress: Progress) -> None:
        sleeves = asset.sleeve_ids
        results = dict.fromkeys((RATIO, FORCE, BOTTOM_FORCE, EXPECTED), sleeves) | {OVERTURNING: FRAME}
        # The tabulated utilisation is that of the reference frame only.
        own_design = asset.model_fields_set & {"reference"} or asset.footprint.shape != "square"
        self._members = math.nan if own_design else reference_member_utilization(asset.footprint.spacing)
        super().__init__(asset, progress, results | ({} if math.isnan(self._members) else {MEMBERS: FRAME}))
        self._loading, self.reference = Loading(asset), asset.reference.forces(asset.sleeve)
        self._ratio = self.arm("ratio", Trigger(OVERLOADED, sleeves, Limit(0.9, 1.0), asset.limits.shim_force))
        self._tipping = self.arm("tipping", Trigger(TIPPING, FRAME, Limit(0.8, 1.0), asset.limits.overturning))
        self._unstable = self.arm("unstable", Trigger(UNSTABLE, sleeves, Limit(alarm=0.5), clear_delay=0))
        self.arrangement: list[int] = []
        self.statuses: dict[str, int] = {}

    def enter(self, stage: Stage, time: int, out: Output) -> None:
        super().enter(stage, time, out)
        if stage.phase not in self.phases:
            self.arrangement = []

    def assess(self, stretch: Stretch, readings: Readings, out: Output) -> None:
        inputs = self._loading.inputs(stretch, readings)
        due = np.flatnonzero(self._due(inputs.arrangement))
        solved = [self._loading.solve(inputs, column) for column in due.tolist()]
        statuses = np.array([[self.statuses.get(name, shims.Status.NO_INPUT) for name in self.asset.sleeve_ids]])
        statuses = np.vstack([statuses, *([pile.status for pile in piles] for piles, _ in solved)]).T
        self.statuses = dict(zip(self.asset.sleeve_ids, statuses[:, -1].tolist(), strict=True))
        standing = due.searchsorted(np.arange(len(readings.time)), "right")  # 0 is the answer from before this stretch

        def held(quantity: Quantity, values: list[list[float]]) -> Floats:
            before = [self.now(quantity, element) for element in self.results[quantity]]
            series: Floats = np.array([before, *values]).T[:, standing]
            self.publish(quantity, readings.time, series, stretch, out)
            return series

        ratio = held(FORCE, [[pile.design_top for pile in piles] for piles, _ in solved]) / self.reference.design_top
        held(BOTTOM_FORCE, [[pile.design_bottom for pile in piles] for piles, _ in solved])
        held(EXPECTED, [[pile.expected_top for pile in piles] for piles, _ in solved])
        overturning = held(OVERTURNING, [[overturning] for _, overturning in solved])
        self._judge(stretch, readings, ratio, overturning, statuses[:, standing], out)

    def _due(self, arrangement: Ints) -> Bools:
        before = self.arrangement if len(self.arrangement) == len(arrangement) else arrangement[:, 0] - 1
        self.arrangement = arrangement[:, -1].tolist()
        return np.asarray(np.diff(arrangement, prepend=np.array(before)[:, None]).any(axis=0))

    def _judge(
        self, stretch: Stretch, readings: Readings, ratio: Floats, overturning: Floats, statuses: Ints, out: Output
    ) -> None:
        time, empty = readings.time, statuses == shims.Status.PILE_NOT_IN_SHIMS
        self.publish(RATIO, time, ratio, stretch, out)
        loaded = np.where(empty, 0.0, ratio)
        worst = loaded.max(axis=0)
        self.publish(MEMBERS, time, np.where((worst > 0) & (worst <= 1), worst * self._members, np.nan), stretch, out)
        unstable = np.where(statuses == shims.Status.UNSTABLE, 1.0, 0.0 * loaded)
        self._ratio.update(time, loaded, out)
        self._tipping.update(time, overturning, out)
        self._unstable.update(time, unstable, out)
        stretch.gates["shim force"] = within(np.where(unstable == 1, np.inf, loaded), self._ratio.limit.alarm)
        stretch.gates["stability"] = within(overturning, self._tipping.limit.alarm)

    def reason(self, quantity: Quantity, element: str) -> str:
        statuses = [shims.Status(code) for name, code in self.statuses.items() if element in (name, "frame")]
        failed = [status for status in statuses if status not in (shims.Status.SOLVED, shims.Status.PILE_NOT_IN_SHIMS)]
        if failed or not statuses:
            return WHY[max(failed, default=shims.Status.NO_INPUT)]
        if quantity is OVERTURNING:
            return "the sea state is missing or outside the model's range"
        if shims.Status.SOLVED in statuses:
            return "above the reference condition, only a full analysis can tell"
        return WHY[shims.Status.PILE_NOT_IN_SHIMS]

    def status(self, status: Status) -> None:
        super().status(status)
        for sleeve in self.asset.sleeve_ids:
            if self.now(RATIO, sleeve) > 1:
                status.text(sleeve, "shim force", "above the reference condition: a full analysis is needed")

    def channels(self, element: str) -> Sequence[str | None]:
        weather, own = self.asset.weather, self.asset.sleeves.get(element)
        return [weather.wave_height, weather.peak_period, weather.current_speed, own.penetration if own else None]

    def describe(self) -> str:
        assumed = ", ".join(self._loading.assumptions())
        text = f"Shim forces against the reference {self.reference.design_top / 1000:,.0f} kN, and on-bottom stability"
        return f"{text}. Assumed: {assumed}" if assumed else text

    def panels(self) -> list[Panel]:
        sleeves, whole = self.asset.sleeve_ids, tuple(each for each in (OVERTURNING, MEMBERS) if each in self.results)
        return [
            Panel("piles", "Shim force against the reference", "trend", (RATIO,), sleeves, self._ratio.limit),
            Panel("piles", "Modelled shim forces", "table", (RATIO, FORCE, BOTTOM_FORCE, EXPECTED), sleeves),
            Panel("piles", "Stability and frame members", "trend", whole, FRAME, self._tipping.limit),
        ]
