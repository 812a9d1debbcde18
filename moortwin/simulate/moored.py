"""Sensor signals of a moored structure: bodies that move in the weather, and lines that follow them."""

import math
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from moortwin.core.arrays import Floats
from moortwin.simulate.base import Fault, Signals, Simulation
from moortwin.simulate.moored_statics import PERIOD, changes
from moortwin.simulate.turret import Vessel
from moortwin.site.moored import Layout, Moored

LINE_FAULTS = ("drift", "creep", "soften", "line_break")
SWING = 0.008  # standard deviation of tension in fair weather, as a share of the pretension
DYNAMIC = 0.001  # the part of it that a quasi-static model misses
CELL_NOISE = 0.0002
MOTION_NOISE = np.array([3e-3, 3e-3, 3e-3, 2e-5, 2e-5, 2e-5])  # m and rad
WAVE_PERIOD, TIDE_PERIOD = 7.0, 44712.0  # s


class Simulator(Simulation[Moored]):
    FAULTS: ClassVar[dict[str, str]] = {
        "drift": "The line's length changes; size is the change of pretension (default -12%)",
        "creep": "The line lengthens steadily; size is the change of pretension in a day (default -2%)",
        "soften": "The line's axial stiffness changes by size at the same pretension (default -30%)",
        "line_break": "The line parts",
        "dead_cell": "The line's load cell reads nothing; size is how long (default: for good)",
        "cell_drift": "The line's load cell reads off by size, a share of the pretension (default -12%)",
        "position_error": "The named body's position reads off by size, along its first line (default 2 m)",
        "growth": "Marine growth adds size to every line (default 40 kN)",
        "storm": "Motion grows by the factor size within five minutes (default 10)",
        **Vessel.FAULTS,
    }
    DEMO = ("drift",)

    @classmethod
    def possible(cls, asset: Moored) -> dict[str, str]:
        return {name: text for name, text in cls.FAULTS.items() if asset.turret or name not in Vessel.FAULTS}

    def __init__(self, asset: Moored, faults: Sequence[Fault], seed: int) -> None:
        super().__init__(asset, faults, seed)
        layout = self.layout = Layout(asset)
        self._vessel = Vessel(layout, asset.turret, faults, seed) if asset.turret else None
        self._changes = changes(layout, [fault for fault in faults if fault.name in LINE_FAULTS])
        self._channels = [layout.motion_channels(body) for body in layout.bodies]
        self._free = np.array(
            [
                [bool(name) or not body.motion for name in names]
                for body, names in zip(layout.bodies, self._channels, strict=True)
            ]
        )
        self._mean = np.where(
            np.isnan(layout.pretension), np.nan_to_num(0.15 * layout.breaking_load, nan=1e6), layout.pretension
        )
        # Motions are sized to the mooring, so that any site is healthy in them.
        stretch = [hung.pretension / hung.catenary.series_stiffness for hung in layout.hung if hung]
        give = layout.pretension / np.maximum(np.abs(layout.tension_per_span), 1.0)
        self._surge = SWING * float(np.fmin.reduce(give, initial=min(30.0, 30 * min(stretch, default=1.0))))
        self._heave = min(0.1, SWING * min(stretch, default=math.inf), 0.2 * self._surge)
        self._tilt = min(
            math.radians(0.025), self._heave / float(np.fmax.reduce(np.abs(layout.fairleads), None, initial=1.0))
        )

    def _ambient(self, seconds: Floats) -> Floats:
        """The pose of each body in the weather, (bodies, 6, n). Bodies of one group surge together."""
        layout, pose = self.layout, np.zeros((len(self.layout.bodies), 6, len(seconds)))
        for unit in layout.units:
            slow = np.array([self.wave(f"{unit.name}/{axis}", seconds, PERIOD, 0.1) for axis in "xy"])
            along_axes = (unit.axes[:, :, None] * slow[:, None]).sum(axis=0)
            pose[np.unique(layout.body_of[unit.lines]), :2] = self._surge * along_axes
        sizes = (self._heave, self._tilt, self._tilt, 0.3 * self._tilt)
        for index, body in enumerate(layout.bodies):
            for motion, size in enumerate(sizes, start=2):
                channel = self._channels[index][motion]
                is_tide = channel is not None and channel == self.asset.weather.water_level
                if self._free[index, motion] and not is_tide:
                    pose[index, motion] = size * self.wave(f"{body.id}/{motion}", seconds, WAVE_PERIOD)
        return pose

    def signals(self, seconds: Floats) -> Signals:
        layout, storm = self.layout, self.storm(seconds, default=10.0)
        tide = 3 * self._heave * np.sin(2 * np.pi * seconds / TIDE_PERIOD)
        pose = self._ambient(seconds) * storm + sum(change.motion(seconds) for change in self._changes)
        pose[:, 2] += tide
        if self._vessel:
            pose[0, :2] += self._vessel.offset(seconds)
        pose *= self._free[:, :, None]
        offsets = layout.offsets(pose)
        forces = layout.line_set.solve(offsets[3], offsets[2])
        for change in self._changes:
            change.apply(forces, offsets, seconds)
        signals = self._motion_signals(pose, seconds) | (self._vessel.signals(seconds) if self._vessel else {})
        if self.asset.weather.water_level:
            signals[self.asset.weather.water_level] = tide
        readings = self._read_cells(self._without_geometry(forces.tension, seconds, storm), seconds, storm)
        for line, reading, angle in zip(self.asset.lines, readings, forces.angle, strict=True):
            if line.tension:
                signals[line.tension] = reading
            if line.inclination and not np.isnan(angle).all():
                signals[line.inclination] = angle + MOTION_NOISE[3] * self.noise(line.inclination, len(seconds))
        return signals

    def _without_geometry(self, tension: Floats, seconds: Floats, storm: Floats) -> Floats:
        """Fill in the lines that have no catenary. One that parts hands a quarter of its load to each of the others."""
        layout = self.layout
        plain = np.array([hung is None for hung in layout.hung])
        for line in np.flatnonzero(plain).tolist():
            tension[line] = self._mean[line] * (1 + SWING * storm * self.wave(layout.lines[line], seconds, PERIOD, 0.1))
        for fault in self.faults:
            if fault.name in LINE_FAULTS and plain[line := fault.target(layout.lines)]:
                if fault.name == "line_break":
                    tension[layout.unit_lines(line)] += 0.25 * self._mean[line] * fault.ramp(seconds, PERIOD / 2)
                    tension[line] *= 1 - 0.98 * fault.ramp(seconds)
                elif fault.name != "soften":
                    size, time = (-0.02, 86400.0) if fault.name == "creep" else (-0.12, 0.0)
                    tension[line] += fault.size_or(size) * self._mean[line] * fault.ramp(seconds, time)
        return tension

    def _read_cells(self, tension: Floats, seconds: Floats, storm: Floats) -> Floats:
        lines = self.layout.lines
        for line, name in enumerate(lines):
            tension[line] *= 1 + DYNAMIC * storm * self.wave(f"{name}/dynamic", seconds, WAVE_PERIOD)
        for fault in self.named("growth"):
            tension += fault.size_or(40e3) * fault.ramp(seconds, 600.0)
        for fault in self.named("cell_drift"):
            line = fault.target(lines)
            tension[line] += fault.size_or(-0.12) * self._mean[line] * fault.ramp(seconds)
        for fault in self.named("dead_cell"):
            tension[fault.target(lines), fault.during(seconds)] = 0
        noise = np.array([self.noise(f"{name}/cell", len(seconds)) for name in lines])
        return tension + CELL_NOISE * self._mean[:, None] * noise

    def _motion_signals(self, pose: Floats, seconds: Floats) -> Signals:
        layout, pose = self.layout, pose.copy()
        for fault in self.named("position_error"):
            body = fault.target([body.id for body in layout.bodies])
            direction = np.nan_to_num(layout.towards_anchor[np.argmax(layout.body_of == body)])
            pose[body, :2] += fault.size_or(2.0) * direction[:, None] * fault.ramp(seconds)
        quiet = min(self._heave / 0.1, 1.0)  # a stiff mooring is given finer sensors
        return {
            name: pose[body, motion] + quiet * MOTION_NOISE[motion] * self.noise(name, len(seconds))
            for body, names in enumerate(self._channels)
            for motion, name in enumerate(names)
            if name and name != self.asset.weather.water_level
        }
