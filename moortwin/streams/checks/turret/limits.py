"""A turret mooring's limits on tension, anchor load and offset, with every line in place or one lost."""

import numpy as np

from moortwin.alerts.conditions import AlarmKind
from moortwin.core.arrays import Floats
from moortwin.core.quantities import Quantity
from moortwin.core.words import in_percent
from moortwin.site.turret import Allowed, Turret
from moortwin.streams.check import Check, Frame, Output, Status
from moortwin.streams.checks.moored.strength import StrengthCheck
from moortwin.streams.checks.moored.tension import TensionCheck
from moortwin.streams.trigger import Trigger
from moortwin.streams.views import Limit, Panel

LIMIT = Limit(0.8, 1.0)
OFFSET_DELAY = 3.0  # s; a vessel does not leave and come back faster, a bad position fix does

TENSION_RATIO = Quantity("tension_ratio", "1", "Tension over the weakest corroded breaking load", "max", percent=True)
TENSION_USAGE = Quantity("tension_ratio_usage", "1", "Tension ratio over the one allowed", "max", percent=True)
ANCHOR_USAGE = Quantity("anchor_usage", "1", "Factored tension over the anchor's capacity", "max", percent=True)
OFFSET_RATIO = Quantity("offset_ratio", "1", "Turret offset over the water depth", "max", percent=True)
OFFSET_USAGE = Quantity("offset_usage", "1", "Turret offset over the one allowed", "max", percent=True)
OFFSET_X = Quantity("offset_x", "m", "Turret offset along the site's x axis")
OFFSET_Y = Quantity("offset_y", "m", "Turret offset along the site's y axis")

TENSION = AlarmKind(
    "tension_ratio",
    "High tension for the breaking load",
    "Weather, or the loss of a neighbouring line, is loading this line heavily.",
    "Use heading control to ease the line, and prepare to stop production if the tension keeps rising.",
    TENSION_USAGE,
)
ANCHOR = AlarmKind(
    "anchor",
    "High anchor load",
    "The line's tension is eating into the safety factor on its anchor's capacity.",
    "Ease the line if you can. Afterwards check its drift for anchor movement, and survey the anchor.",
    ANCHOR_USAGE,
)
OFFSET = AlarmKind(
    "offset",
    "Large turret offset",
    "The turret is far from its centre: heavy weather, a lost line, or a wrong position reference.",
    "Confirm the position with a second reference, check the line tensions, and prepare to shut in the risers.",
    OFFSET_USAGE,
)


class TurretLimitsCheck(Check):
    """Each limit is watched as a usage, which is 1 at the limit of the condition that the mooring is in."""

    name = "turret_limits"
    quantities = (TENSION_RATIO, TENSION_USAGE, ANCHOR_USAGE, OFFSET_RATIO, OFFSET_USAGE, OFFSET_X, OFFSET_Y)
    PER_ROW = ("no_tension",)
    KEPT = ("triggers", "no_position")

    def __init__(self, sensors: TensionCheck, strength: StrengthCheck, turret: Turret) -> None:
        layout = sensors.layout
        self._sensors, self._strength, self._limits, self.rows = sensors, strength, turret.limits, layout.lines
        self._body, self._depth = (layout.bodies[0].id,), layout.asset.water_depth or np.nan
        self._capacities = np.array([[turret.capacity_of(line)] for line in self.rows], float)
        self.triggers = self._new_triggers()
        self.no_tension, self.no_position = np.zeros(len(self.rows), np.bool_), False  # at the last instant

    def _new_triggers(self) -> dict[str, Trigger]:
        setting = self._limits.usage
        return {
            "tension": Trigger(TENSION, self.rows, LIMIT, setting),
            "anchor": Trigger(ANCHOR, self.rows, LIMIT, setting),
            "offset": Trigger(OFFSET, self._body, LIMIT, setting, delay=OFFSET_DELAY),
        }

    def update(self, frame: Frame, out: Output) -> None:
        self._assess(self.triggers, out)
        now = self._sensors.now
        self.no_tension = now.lost[:, -1] | ~self._sensors.known
        self.no_position = bool(self._sensors.layout.bodies[0].motion and np.isnan(now.pose[0, :2, -1]).any())

    def backfill(self, frame: Frame, out: Output) -> None:
        self._assess(self._new_triggers(), out)

    def _assess(self, triggers: dict[str, Trigger], out: Output) -> None:
        now, limits = self._sensors.now, self._limits
        time, damaged = now.time, now.lost.any(axis=0)

        def allowed(limit: Allowed) -> Floats:
            return np.where(damaged, limit.damaged, limit.intact)

        ratio = now.tension / self._strength.breaking_loads(time)
        out.result(TENSION_RATIO, self.rows, time, ratio)
        anchor = now.tension * allowed(limits.anchor_factor) / self._capacities
        usages = ("tension", TENSION_USAGE, ratio / allowed(limits.tension_ratio)), ("anchor", ANCHOR_USAGE, anchor)
        for name, quantity, usage in usages:
            out.result(quantity, self.rows, time, usage)
            triggers[name].update(time, np.where(now.lost, 0.0, usage), out)  # the alarms of a lost line end

        x, y = now.pose[:, 0], now.pose[:, 1]
        offset = np.hypot(x, y) / self._depth
        usage = offset / allowed(limits.offset)
        for quantity, values in ((OFFSET_X, x), (OFFSET_Y, y), (OFFSET_RATIO, offset), (OFFSET_USAGE, usage)):
            out.result(quantity, self._body, time, values)
        triggers["offset"].update(time, usage, out)

    def status(self, status: Status) -> None:
        for line in self._sensors.layout.named(self.no_tension):
            for quantity in (TENSION_RATIO, TENSION_USAGE, ANCHOR_USAGE):
                status.unavailable(quantity, line, "the line is lost, or its tension is not known")
        for quantity in (OFFSET_X, OFFSET_Y, OFFSET_RATIO, OFFSET_USAGE) if self.no_position else ():
            status.unavailable(quantity, self._body[0], "the turret's position is not known")

    def channels(self, element: str) -> list[str]:
        return self._sensors.channels(element)

    def describe(self) -> str:
        tension, offset, anchor = self._limits.tension_ratio, self._limits.offset, self._limits.anchor_factor
        return (
            f"turret limits, intact and with a line lost: tension ratio {tension.intact:g} and {tension.damaged:g}, "
            f"offset {in_percent(offset.intact)} and {in_percent(offset.damaged)} of the depth, "
            f"anchor factor {anchor.intact:g} and {anchor.damaged:g}"
        )

    def panels(self) -> list[Panel]:
        limit, layout = self.triggers["offset"].limit, self._sensors.layout
        radius = self._limits.offset.intact * self._depth
        rings = Limit(limit.warning and limit.warning * radius, limit.alarm and limit.alarm * radius)
        located = self._body if layout.bodies[0].motion and layout.asset.water_depth else ()
        rated, anchored = (layout.named(np.isfinite(given)) for given in (layout.breaking_load, self._capacities[:, 0]))
        return [
            Panel("turret", "Turret offset, with the intact limits", "bullseye", (OFFSET_X, OFFSET_Y), located, rings),
            Panel("turret", "Offset against its limit", "trend", (OFFSET_USAGE,), located, limit),
            Panel("turret", "Tension against its limit", "bars", (TENSION_USAGE,), rated, limit),
            Panel("turret", "Anchor load against its limit", "bars", (ANCHOR_USAGE,), anchored, limit),
            Panel("turret", "Tension ratio", "trend", (TENSION_RATIO,), rated),
        ]
