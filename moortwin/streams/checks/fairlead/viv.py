"""Screening for vortex-induced vibration: the mode that the measured current could excite, and its fatigue."""

import math

import numpy as np

from moortwin.alerts.conditions import AlarmKind
from moortwin.core.arrays import Floats
from moortwin.core.clock import NEVER, SECOND
from moortwin.core.quantities import Quantity
from moortwin.core.words import counted
from moortwin.models import viv
from moortwin.models.waves import SEAWATER_DENSITY
from moortwin.site.fairlead import Viv
from moortwin.site.moored import Layout
from moortwin.streams.check import Check, Frame, Output, Status
from moortwin.streams.checks.fatigue import FatigueCheck
from moortwin.streams.checks.fatigue.quantities import STEP
from moortwin.streams.checks.moored.tension import TensionCheck
from moortwin.streams.trigger import Trigger
from moortwin.streams.views import Limit, Panel
from moortwin.streams.windows import Bins

LIMIT = Limit(warning=0.1)

MODE = Quantity("viv_mode", "1", "Highest mode of the rope that the current could excite; 0 for none", "max", STEP)
RANGE = Quantity("viv_tension_range", "N", "Tension range that this mode would give", "max", STEP)
DAMAGE = Quantity("viv_damage", "1", "Miner sum of the screened vibration alone", period=STEP)
ADDED = Quantity("viv_life_added", "1", "Life that it consumes on top of the measured cycles", "last", STEP, True)
KIND = AlarmKind(
    "viv",
    "Vortex-induced vibration may matter",
    "By a conservative screening of the measured current, vibration of the rope has used a notable part of the life.",
    "Have the vibration analysed in detail, or measured, and add its damage to the fatigue assessment.",
    ADDED,
)


def _rope(layout: Layout, index: int) -> int | None:
    """The longest segment that is not chain."""
    hung, types = layout.hung[index], layout.asset.line_types
    ropes = [k for k, part in enumerate(layout.asset.lines[index].segments) if not types[part.type].is_chain]
    return max(ropes, key=lambda k: hung.catenary.segments[k].length, default=None) if hung else None


def gap(layout: Layout, index: int) -> str | None:
    """What the site file lacks for this line's screening."""
    asset, line, rope = layout.asset, layout.asset.lines[index], _rope(layout, index)
    if not asset.weather.current_speed:
        return "bind weather.current_speed"
    if rope is None:
        return "it needs the line's geometry, and a segment of rope or wire"
    kind = asset.line_types[line.segments[rope].type]
    if not (kind.diameter and kind.mass):
        return f"add the 'diameter' and 'mass' of type {line.segments[rope].type}"
    if not layout.sensors(line.id) or not any(asset.line_types[part.type].fatigue for part in line.segments):
        return "it needs the line's tension, and a segment with a 'fatigue' curve"
    return None


class VivCheck(Check):
    """Its rows are the segments with a fatigue curve; all of a line's segments feel the rope's tension range."""

    name = "viv"
    quantities = (MODE, RANGE, DAMAGE, ADDED)
    PER_ROW = ("damage", "added", "replaced", "no_mode")
    KEPT = ("bins", "trigger")

    def __init__(self, sensors: TensionCheck, fatigue: FatigueCheck, settings: Viv, lines: list[int]) -> None:
        layout, asset = sensors.layout, sensors.layout.asset
        self._sensors, self._fatigue, self._settings, self._lines = sensors, fatigue, settings, np.array(lines)
        self._names = tuple(layout.lines[index] for index in lines)
        ropes = [self._rope_data(layout, index) for index in lines]
        self._length, self._diameter, self._mass, self._stiffness = np.array(ropes).T
        self._parts = [row for row, part in enumerate(fatigue.components) if part.rows[0] in lines]
        self._components = [fatigue.components[row] for row in self._parts]
        self._line_of = [lines.index(part.rows[0]) for part in self._components]
        self._slopes = np.array([part.curve.m for part in self._components])
        # The screening extends each curve's first slope: damage per cycle = (factor × tension range)^m.
        self._factors = np.array([part.scf * part.factor * part.curve.coefficients()[0] for part in self._components])
        self._range_per_deviation = np.array([viv.narrow_band_range(slope) for slope in self._slopes])
        self._dff = np.array([part.dff for part in self._components])
        self._current = asset.rows([asset.weather.current_speed])
        self.rows = tuple(part.element for part in self._components)
        self.bins = Bins(("/current", *self._names, *(f"{name}/squared" for name in self._names)), STEP)
        self.trigger = Trigger(KIND, self.rows, LIMIT, settings.limit, clear_delay=0)
        self.damage, self.added = np.full((2, len(self.rows)), np.nan)
        self.replaced = np.full(len(self.rows), NEVER, np.int64)
        self.no_mode = np.zeros(len(self.rows), np.bool_)  # in the last step

    def _rope_data(self, layout: Layout, index: int) -> tuple[float, float, float, float]:
        """Length, diameter and vibrating mass per metre of the rope, and the stiffness of the whole line."""
        hung, rope = layout.hung[index], _rope(layout, index)
        assert hung is not None and rope is not None
        kind = layout.asset.line_types[layout.asset.lines[index].segments[rope].type]
        assert kind.diameter and kind.mass
        added = self._settings.added_mass * SEAWATER_DENSITY * math.pi * kind.diameter**2 / 4
        return hung.catenary.segments[rope].length, kind.diameter, kind.mass + added, hung.catenary.series_stiffness

    def update(self, frame: Frame, out: Output) -> None:
        tension = self._sensors.now.tension[self._lines]
        closed = self.bins.feed(frame.time, np.concatenate([frame.aligned[self._current], tension, tension * tension]))
        if not len(closed):
            return
        steps = dict(self._fatigue.steps)
        for start, means in zip(closed.start.tolist(), closed.mean.T, strict=True):
            slow = steps[start + STEP][self._parts] if start + STEP in steps else np.full(len(self.rows), np.nan)
            mean, squared = means[1:].reshape(2, -1)
            self._screen(start, means[0], mean, squared, slow, out)

    def _screen(self, start: int, speed: float, tension: Floats, squared: Floats, slow: Floats, out: Output) -> None:
        fundamental = viv.fundamental_frequency(tension, self._length, self._mass)
        mode = viv.excited_mode(speed, fundamental, self._diameter)
        ranges = viv.tension_range(mode, self._settings.amplitude * self._diameter, self._length, self._stiffness)
        cycles = (2 * mode * fundamental * STEP / SECOND)[self._line_of]
        factors = self._factors * self._fatigue.book.service.wear(start)[0][self._parts]
        fast = cycles * (factors * ranges[self._line_of]) ** self._slopes
        # The measured cycles count as a narrow-band process with their damage and their standard deviation.
        deviation = np.sqrt(np.maximum(squared - tension**2, 0))
        typical = (factors * deviation[self._line_of] * self._range_per_deviation) ** self._slopes
        slow_cycles = np.divide(slow, typical, out=np.zeros_like(slow), where=typical > 0)
        added = np.maximum(viv.combined_damage(fast, cycles, slow, slow_cycles, self._slopes) - slow, fast)
        self._forget_replaced()
        known, self.no_mode = ~np.isnan(added), np.isnan(mode)[self._line_of]
        for total, more in ((self.damage, fast), (self.added, added)):
            np.add(np.fmax(total, 0.0), more, out=total, where=known)  # a total is NaN until its first step
        out.instant(MODE, self._names, start, mode)
        out.instant(RANGE, self._names, start, ranges)
        out.instant(DAMAGE, self.rows, start, self.damage)
        out.instant(ADDED, self.rows, start, self._dff * self.added)
        self.trigger.update(np.array([start + STEP]), (self._dff * self.added)[:, None], out)

    def _forget_replaced(self) -> None:
        replaced = self._fatigue.replaced[self._parts]
        new = replaced != self.replaced
        self.damage[new], self.added[new], self.replaced = 0.0, 0.0, replaced

    def status(self, status: Status) -> None:
        reason = "needs ten minutes of current and tension"
        for row in np.flatnonzero(np.isnan(self.added)):
            status.unavailable(ADDED, self.rows[row], reason)
        for line in sorted({self._line_of[row] for row in np.flatnonzero(self.no_mode)}):
            for quantity in (MODE, RANGE):
                status.unavailable(quantity, self._names[line], reason)

    def channels(self, element: str) -> list[str | None]:
        layout, line = self._sensors.layout, element.partition("/")[0]
        return [layout.asset.weather.current_speed, *layout.sensors(line)] if line in self._names else []

    def describe(self) -> str:
        ropes = counted(len(self._names), "rope")
        return f"screening of {ropes} for vortex-induced vibration, from the measured current"

    def panels(self) -> list[Panel]:
        return [
            Panel("fatigue", "Vortex-induced vibration now", "table", (MODE, RANGE), self._names),
            Panel(
                "fatigue", "Life consumed by vortex-induced vibration", "bars", (ADDED,), self.rows, self.trigger.limit
            ),
        ]
