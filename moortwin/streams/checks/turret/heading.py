"""The measured heading against the one that wind, current and waves should give."""

import math

import numpy as np

from moortwin.alerts.conditions import AlarmKind
from moortwin.core.arrays import Floats
from moortwin.core.clock import MINUTE
from moortwin.core.quantities import Quantity
from moortwin.core.words import listed
from moortwin.models import heading as model
from moortwin.site.asset import Asset
from moortwin.site.turret import Hull, Turret
from moortwin.streams.check import Check, Frame, Output, Status
from moortwin.streams.checks.turret.fishtailing import HEADING, VESSEL
from moortwin.streams.trigger import Trigger
from moortwin.streams.views import Limit, Panel
from moortwin.streams.windows import Bins

PERIOD = 10 * MINUTE
LIMIT = Limit(math.radians(20), math.radians(45), "either")
DELAY = 1800.0  # s; a large hull takes this long to follow a shift of the weather

EXPECTED = Quantity("heading_expected", "deg", "Stable heading for the measured weather", period=PERIOD)
DEVIATION = Quantity("heading_deviation", "deg", "Measured less expected heading; positive to starboard", period=PERIOD)
KIND = AlarmKind(
    "heading",
    "Vessel is not weathervaning",
    "The bow has stayed away from where the weather should turn it: thrusters or a tug are holding it, "
    "the turret bearing is sticking, or a compass or weather sensor is wrong.",
    "Confirm whether heading control is in use. If not, compare the compasses and check the turret bearing.",
    DEVIATION,
)


class HeadingCheck(Check):
    """Works on ten-minute means, with directions averaged as vectors."""

    name = "heading"
    quantities = (EXPECTED, DEVIATION)
    KEPT = ("bins", "trigger", "latest")
    rows = VESSEL

    def __init__(self, asset: Asset, turret: Turret, hull: Hull) -> None:
        self._vane = hull.weathervane(turret.anemometer_height)
        self._threshold = self._vane.strongest_turn(hull.light_wind)
        weather = hull.needs(asset.weather)
        self._channels = {"heading": turret.heading} | {name: getattr(asset.weather, name) for name in weather}
        self._angles = [name for name in self._channels if name.endswith(("heading", "direction"))]
        self._sizes = [name for name in self._channels if name not in self._angles]
        self._inputs = [asset.rows(self._channels[name] for name in names) for names in (self._sizes, self._angles)]
        self.bins = Bins((*self._sizes, *(f"{n} {part}" for part in ("north", "east") for n in self._angles)), PERIOD)
        self.trigger = Trigger(KIND, VESSEL, LIMIT, turret.limits.heading_deviation, delay=DELAY, clear_delay=600)
        self.latest: tuple[float, float, str] | None = None

    def update(self, frame: Frame, out: Output) -> None:
        sizes, angles = (frame.aligned[rows] for rows in self._inputs)
        closed = self.bins.feed(frame.time, np.concatenate([sizes, np.cos(angles), np.sin(angles)]))
        if not len(closed):
            return
        findings = [self._compare(means) for means in closed.mean.T]
        self.latest = findings[-1]
        expected, deviation = np.array([finding[:2] for finding in findings]).T[:, None]
        out.result(EXPECTED, VESSEL, closed.start, expected)
        out.result(DEVIATION, VESSEL, closed.start, deviation)
        self.trigger.update(closed.start + PERIOD, deviation, out)

    def _compare(self, means: Floats) -> tuple[float, float, str]:
        """The expected heading, the deviation from it, and a remark that explains any NaN."""
        north, east = means[len(self._sizes) :].reshape(2, -1)
        values = dict(
            zip(self._sizes + self._angles, [*means[: len(self._sizes)], *np.arctan2(east, north)], strict=True)
        )
        if missing := [str(self._channels[name]) for name, value in values.items() if math.isnan(value)]:
            return math.nan, math.nan, f"no data from {', '.join(missing)}"
        moment = model.turret_moment(self._vane.loads(values), model.HEADINGS, self._vane.lever)
        stable = model.stable_headings(moment)
        if np.abs(moment).max() < self._threshold or not len(stable):
            return math.nan, math.nan, "the weather is too light to set a heading"
        expected = model.nearest_heading(stable, values["heading"])
        deviation = float(model.wrap(values["heading"] - expected))
        # Where wind and current nearly cancel, a small error in either moves the zero a long way.
        between = np.abs(model.wrap(model.HEADINGS - expected - deviation / 2)) <= abs(deviation) / 2
        far = abs(deviation) > (self.trigger.limit.warning or 0)
        if far and np.abs(moment[between]).max(initial=0) < self._threshold:
            return expected, math.nan, "wind, current and waves nearly cancel, so the bow is only weakly held"
        return expected, deviation, "stable on " + " or ".join(f"{round(math.degrees(h)) % 360:03d}°" for h in stable)

    def status(self, status: Status) -> None:
        if self.latest is None and not len(self.bins.open()):
            return
        expected, deviation, remark = self.latest or self._compare(self.bins.open().mean[:, 0])
        status.text(VESSEL[0], "expected heading", remark)
        for quantity, value in ((EXPECTED, expected), (DEVIATION, deviation)):
            if math.isnan(value):
                status.unavailable(quantity, VESSEL[0], remark)
            else:
                status.value(quantity, VESSEL, [value])

    def channels(self, element: str) -> tuple[str, ...]:
        return tuple(map(str, self._channels.values())) if element in VESSEL else ()

    def describe(self) -> str:
        loads = [name.removesuffix("_direction") for name in self._angles[1:]]
        return f"heading of the vessel against that expected from {listed(loads)} loads"

    def panels(self) -> list[Panel]:
        return [
            Panel("turret", "Measured and expected heading", "trend", (HEADING, EXPECTED), VESSEL),
            Panel("turret", "Heading deviation", "trend", (DEVIATION,), VESSEL, self.trigger.limit),
        ]
