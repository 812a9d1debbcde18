"""Bending of the top chain at the fairlead, and the fatigue of its hot spots."""

import math

import numpy as np

from moortwin.core.arrays import Floats
from moortwin.core.clock import NEVER
from moortwin.core.quantities import Quantity
from moortwin.core.words import counted
from moortwin.models import interlink
from moortwin.models.curves import CURVES
from moortwin.site.fairlead import Bending, BendingLine
from moortwin.site.moored import Layout
from moortwin.streams.check import Check, Frame, Output, Status
from moortwin.streams.checks.fatigue import Component, Corrosion, FatigueCheck, Loads
from moortwin.streams.checks.fatigue.quantities import STEP
from moortwin.streams.checks.moored.tension import TensionCheck
from moortwin.streams.views import Panel

BENDING_EXPONENT = 3  # bending stress grows with 1/d³, and governs the life projection

ANGLE = Quantity("fairlead_angle", "deg", "Turn of the line against its fairlead since rest", "max")
MOMENT = Quantity("fairlead_moment", "N*m", "Larger bending moment at the first free joint of the chain", "max")


def gap(layout: Layout, index: int) -> str | None:
    """What the site file lacks for this line's bending."""
    asset, line = layout.asset, layout.asset.lines[index]
    top = asset.line_types[line.segments[-1].type] if line.segments else None
    if top is None or not (top.is_chain and top.diameter and top.strength):
        return "the top segment needs a chain 'material', a 'diameter' and a 'breaking_load'"
    if math.isnan(layout.pretension[index]):
        return "add the 'pretension'"
    if not layout.sensors(line.id):
        return "bind 'tension'"
    own = asset.bending.lines.get(line.id) if asset.bending else None
    if not (own and own.angles) and not (layout.has_pose[index] and layout.rest[3, index] > 0):
        return "give the body its 'motion' and the line its geometry, or bind the line's 'angles' under 'bending'"
    return None


class BendingCheck(Check):
    """Works out the moments; `fatigue` counts the hot-spot stresses, and must run straight after."""

    name = "fairlead_bending"
    quantities = (ANGLE, MOMENT)
    PER_ROW = ("slip", "late_slip", "corroded", "last_tension", "missing")
    KEPT = ("step",)

    def __init__(self, sensors: TensionCheck, settings: Bending, lines: list[int]) -> None:
        layout, asset = sensors.layout, sensors.layout.asset
        self._sensors, self._settings, self._lines = sensors, settings, np.array(lines)
        self._entries = [asset.lines[index] for index in lines]
        self.rows = tuple(line.id for line in self._entries)
        self._own = [settings.lines.get(line, BendingLine()) for line in self.rows]
        chains = [asset.line_types[line.segments[-1].type] for line in self._entries]
        self._diameter = np.array([chain.diameter for chain in chains], float)
        pretension = layout.pretension[lines]
        self._stiffness = np.array([self._chain_stiffness(row, pretension[row]) for row in range(len(lines))])
        self._grip = settings.friction * self._diameter / 2
        gammas = map(interlink.mean_stress_factor, pretension, np.array([chain.strength for chain in chains], float))
        weights, spots = zip(*map(interlink.stress_weights, gammas), strict=True)
        self._weights, self._spots = np.array(weights), spots[0]

        at_rest = layout.line_set.solve(layout.rest[3][:, None], layout.rest[2][:, None]).angle[:, 0]
        self._axes = interlink.bending_axes(layout.towards_anchor, at_rest)
        self._inclinometers = asset.rows(line.inclination for line in asset.lines)
        measured = {row: own.angles for row, own in enumerate(self._own) if own.angles}
        self._measured = list(measured)
        self._angle_channels = np.array([asset.rows([pair.in_plane, pair.out_of_plane]) for pair in measured.values()])
        self.slip, self.late_slip = np.zeros((2, len(lines), 2))
        self.step, self.corroded = NEVER, self._diameter.copy()
        self.last_tension = np.full(len(lines), np.nan)
        self.missing = np.zeros((len(lines), 2), np.bool_)  # the angle and the moment, at the last instant
        self._tension = self._moments = np.empty(0)
        self.fatigue = FatigueCheck("fairlead_fatigue", self._hot_spots(), self._loads, asset)

    @property
    def without_rotation(self) -> list[str]:
        """Lines whose angles come from a body with a rotation that is not measured. A turret has no yaw to measure."""
        layout = self._sensors.layout
        last = 5 if layout.asset.turret else 6
        return [
            line.id
            for line, own in zip(self._entries, self._own, strict=True)
            if not own.angles and None in layout.motion_channels(layout.asset.body_of(line))[3:last]
        ]

    def _chain_stiffness(self, row: int, pretension: float) -> Floats:
        if given := self._own[row].stiffness:
            return np.array([given.c0, given.c1, given.c2])
        return interlink.fit_stiffness(pretension, self._diameter[row], self._settings.friction)

    def _hot_spots(self) -> list[Component]:
        settings = self._settings
        return [
            Component(
                f"{line.id}/fairlead_{name}",
                CURVES["fairlead_chain"],
                tuple((row * len(self._spots) + np.flatnonzero(self._spots == spot)).tolist()),
                dff=settings.dff,
                design_life=settings.design_life or line.segments[-1].design_life,
                budget=self._own[row].budget.get(name),
                corrosion=Corrosion(float(self._diameter[row]), settings.corrosion, BENDING_EXPONENT, in_loads=True),
                load_unit="Pa",
                part_of=f"{line.id}/{line.segments[-1].id}/fairlead",
                channels=tuple(self.channels(line.id)),
            )
            for row, line in enumerate(self._entries)
            for spot, name in enumerate(interlink.HOT_SPOTS)
        ]

    def update(self, frame: Frame, out: Output) -> None:
        angle, moment = self._bend(frame, self.slip, self.last_tension, out)
        self.missing[:, 0], self.missing[:, 1] = np.isnan(angle[:, -1]), np.isnan(moment[:, -1])

    def backfill(self, frame: Frame, out: Output) -> None:
        self._bend(frame, self.late_slip, np.full(len(self.rows), np.nan), out)

    def _bend(self, frame: Frame, slip: Floats, last_tension: Floats, out: Output) -> tuple[Floats, Floats]:
        """Tension is held between its samples, so that a slow load cell hides none of the angles' cycles."""
        now, angles = self._sensors.now, self._angles(frame)
        self._tension = now.held(self._lines, last_tension)
        self._moments = interlink.fairlead_moments(self._tension, angles, self._stiffness, self._grip, slip)
        angle = np.sqrt(angles[:, 0] ** 2 + angles[:, 1] ** 2)
        moment = np.maximum(np.abs(self._moments[:, 0]), np.abs(self._moments[:, 1]))
        out.result(ANGLE, self.rows, frame.time, angle)
        out.result(MOMENT, self.rows, frame.time, moment)
        return angle, moment

    def _angles(self, frame: Frame) -> Floats:
        """From the line's own angle channels; else from pose, with the slope of its inclinometer while that works."""
        now = self._sensors.now
        slope = now.forces.angle
        if self._inclinometers.max() >= 0:
            measured = frame.aligned[self._inclinometers]
            slope = np.where(np.isnan(measured), slope, measured)
        angles = interlink.fairlead_angles(now.pose, self._sensors.layout.body_of, now.offsets, slope, self._axes)
        if len(self._lines) < len(angles):
            angles = angles[self._lines]
        if self._measured:
            angles[self._measured] = frame.aligned[self._angle_channels]
        return angles

    def _loads(self, frame: Frame) -> Loads:
        terms = np.concatenate([self._tension[:, None], self._moments], axis=1).reshape(-1, len(frame.time))
        return Loads(terms, self._sensors.now.estimated[self._lines], self._mix)

    def _mix(self, time: int) -> Floats:
        """The corroded diameter is held for a step."""
        if (step := time // STEP * STEP) != self.step:
            self.step, self.corroded = step, self.fatigue.sizes(step)[:: len(interlink.HOT_SPOTS)].copy()
        return interlink.hot_spot_weights(self.corroded, self._weights)

    def status(self, status: Status) -> None:
        for row, which in np.argwhere(self.missing).tolist():
            lacking = "angles, or the motion that gives them" if self.missing[row, 0] else "tension"
            status.unavailable(self.quantities[which], self.rows[row], f"no usable data on the line's {lacking}")

    def channels(self, element: str) -> list[str]:
        if element not in self.rows:
            return []
        layout, row = self._sensors.layout, self.rows.index(element)
        pair = self._own[row].angles
        names = (
            [pair.in_plane, pair.out_of_plane]
            if pair
            else layout.motion_channels(layout.asset.body_of(self._entries[row]))
        )
        return list(dict.fromkeys([*layout.sensors(element), *filter(None, names)]))

    def describe(self) -> str:
        return (
            f"bending of {counted(len(self.rows), 'top chain')} at the fairlead, "
            f"{len(self._measured)} from measured angles, with friction {self._settings.friction:g}"
        )

    def panels(self) -> list[Panel]:
        return [
            Panel("fatigue", "Fairlead angle", "trend", (ANGLE,), self.rows),
            Panel("fatigue", "Bending moment at the fairlead", "trend", (MOMENT,), self.rows),
        ]
