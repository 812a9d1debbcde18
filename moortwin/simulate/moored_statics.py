"""Where the simulated bodies settle after a line has changed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from moortwin.core.arrays import Floats
from moortwin.core.errors import InputError
from moortwin.models.catenary import Catenary, Forces, LineSet
from moortwin.simulate.base import Fault
from moortwin.site.moored import Layout
from moortwin.site.moored.layout import Unit

PERIOD = 55.0  # s, of the body's surge
DAMPING = 0.5
TOP_SPEED = 1.5  # m/s
CREEP_STEP = 0.1  # creep is solved at this drift and scaled, up to three times it


@dataclass(frozen=True)
class Change:
    """A fault in one line: the line before and after it (None if parted), and the shift (bodies, 6) that follows."""

    fault: Fault
    line: int
    pair: LineSet
    remnant: float  # N that a parted line still pulls; 0 if it is whole
    shift: Floats

    def extent(self, seconds: Floats) -> Floats:
        if self.fault.name == "creep":
            rate = abs(self.fault.size_or(0.02))
            return 3 * self.fault.ramp(seconds, 3 * CREEP_STEP / rate * 86400 if rate else np.inf)
        return self.fault.ramp(seconds)

    def motion(self, seconds: Floats) -> Floats:
        """The step response of a damped oscillator, slowed where the way is long."""
        response = self.extent(seconds)
        if self.fault.name != "creep":
            rate = min(2 * math.pi / PERIOD, TOP_SPEED / max(0.55 * np.abs(self.shift).max(), 1e-9))
            phase, ringing = rate * np.maximum(seconds - self.fault.start, 0), math.sqrt(1 - DAMPING**2)
            response = 1 - np.exp(-DAMPING * phase) * np.cos(ringing * phase - math.asin(DAMPING)) / ringing
        return self.shift[:, :, None] * response

    def apply(self, forces: Forces, offsets: Floats, seconds: Floats) -> None:
        both = self.pair.solve(np.tile(offsets[3, self.line], (2, 1)), np.tile(offsets[2, self.line], (2, 1)))
        for total, (before, after) in zip(forces, both, strict=True):
            total[self.line] += self.extent(seconds) * ((self.remnant or after) - before)


def changes(layout: Layout, faults: Sequence[Fault]) -> list[Change]:
    """For the faults that alter a line which has a catenary, each on top of those before it."""
    lines = list(layout.catenaries)
    found, settled = [], {unit.name: np.zeros((len(layout.bodies), 6)) for unit in layout.units}
    for fault in sorted(faults, key=lambda fault: fault.start):
        index = fault.target(layout.lines)
        if (before := lines[index]) is None:
            continue
        after = lines[index] = None if fault.name == "line_break" else _altered(layout, index, before, fault)
        unit = layout.units[layout.unit_of[index]]
        earlier, settled[unit.name] = settled[unit.name], _settle(layout, unit, lines)
        pair = LineSet([before, after], *(np.full(2, layout.rest[row, index]) for row in (3, 2)))
        remnant = 0.02 * layout.pretension[index] if after is None else 0.0
        found.append(Change(fault, index, pair, remnant, settled[unit.name] - earlier))
    return found


def _altered(layout: Layout, index: int, line: Catenary, fault: Fault) -> Catenary:
    hung = layout.hung[index]
    assert hung is not None
    tension = line.tension(hung.span, hung.height)
    if fault.name == "soften":
        factor = max(1 + fault.size_or(-0.3), 0.01)
        line = replace(
            line, segments=tuple(s._replace(axial_stiffness=factor * s.axial_stiffness) for s in line.segments)
        )
    else:
        share = math.copysign(CREEP_STEP, fault.size_or(-1)) if fault.name == "creep" else fault.size_or(-0.12)
        tension += share * layout.pretension[index]
    change = line.lengthening_for(tension, hung.span, hung.height, hung.adjustable)
    if math.isnan(change):
        raise InputError(f"fault {fault.name}: no length of {layout.lines[index]} gives that; choose a smaller size")
    return line.lengthened(hung.adjustable, change)


def _settle(layout: Layout, unit: Unit, lines: list[Catenary | None]) -> Floats:
    """The pose at which the unit's lines, moving as one rigid body, pull as the designed ones do at rest."""
    from scipy.optimize import least_squares

    rows, pose = unit.lines, np.zeros((len(layout.bodies), 6))
    if not layout.is_balanced(unit):
        return pose
    points = (layout.origins + layout.sensed_at)[rows, :2] - (layout.origins + layout.fairleads)[rows, :2].mean(axis=0)
    scale, spring = layout.balance_scale(rows), unit.group.structure_stiffness if unit.group else 0.0

    def pull(shift: Floats, catenaries: Sequence[Catenary | None]) -> Floats:
        yaw = shift[2] / scale[2] * scale[0]
        pose[layout.body_of[rows], :2] = shift[:2] @ unit.axes + yaw * points[:, ::-1] * [-1, 1]
        pose[layout.body_of[rows], 5] = yaw
        x, y, height, span = layout.offsets(pose[:, :, None].copy())[:, rows, 0]
        parts = zip((catenaries[row] for row in rows), span, height, strict=True)
        horizontal = np.array([line.solve(s, h).fairlead.horizontal if line else 0.0 for line, s, h in parts])
        force, lever = (
            -np.array([x, y]) * horizontal / np.maximum(span, 1e-9),
            np.array([x, y]) + layout.anchors[rows, :2].T,
        )
        lever -= lever.mean(axis=1, keepdims=True)
        total = np.r_[
            unit.axes @ force.sum(axis=1) - spring * shift[:2], (lever[0] * force[1] - lever[1] * force[0]).sum()
        ]
        return np.asarray(total / scale)

    at_rest = pull(np.zeros(3), layout.catenaries)
    # The small spring picks the nearest pose where lines have gone slack and leave it open.
    solution = least_squares(
        lambda shift: np.r_[pull(shift, lines) - at_rest, 1e-4 * shift], np.zeros(3), diff_step=1e-4
    )
    pull(solution.x, lines)
    return pose
