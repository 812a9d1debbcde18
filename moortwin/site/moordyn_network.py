"""Follows MoorDyn's lines from each fairlead to its anchor, through the free points that join them."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from moortwin.models.pose import fairlead_offsets
from moortwin.site.moordyn_file import Line, MoorDynFile, Point
from moortwin.site.moored.parts import Place

HULL = "hull"


@dataclass(frozen=True)
class Leg:
    """What hangs from one fairlead, top line first. Without an `anchor`, `obstacle` says why."""

    body: str
    fairlead: Place
    upright: bool  # the top line's end B is at the fairlead, as is usual
    lines: list[Line]
    joints: list[Point]
    anchor: Place | None = None
    obstacle: str = ""


class Network:
    """Points that the simulation moves belong to the hull, and so does a sole coupled body."""

    def __init__(self, file: MoorDynFile, depth: float) -> None:
        self._file, self._depth = file, depth
        kinds = {key: row.word(1, "the body's attachment").lower() for key, row in file.bodies.items()}
        self._fixed = [key for key, kind in kinds.items() if kind.startswith(("fix", "anch"))]
        coupled = [key for key, kind in kinds.items() if kind.startswith(("coupled", "ves", "cpld"))]
        self._hull = coupled if len(coupled) == 1 else []
        self._meeting: dict[str, list[tuple[Line, int]]] = defaultdict(list)
        for line in file.lines:
            for side, end in enumerate(line.ends):
                self._meeting[end].append((line, side))

    def legs(self) -> list[Leg]:
        """One for each line that ends on a moving body; a line between two bodies gives one, at its end B."""
        tops = (
            (line, next((side for side in (1, 0) if self._body(line.ends[side])), None)) for line in self._file.lines
        )
        return [self._follow(line, side) for line, side in tops if side is not None]

    def _follow(self, line: Line, side: int) -> Leg:
        start = line.ends[side]
        body, fairlead, upright = self._body(start) or HULL, self._place(self._file.points[start]), side == 1
        lines = [line]
        joints: list[Point] = []
        while True:  # it ends: a joint is passed only where exactly two lines meet, so none is reached twice
            end = lines[-1].ends[1 - side]
            point = self._file.points.get(end)
            if point is None:
                obstacle = f"it leads to rod end {end}"
            elif self._body(end):
                obstacle = f"it leads to point {end} on a moving body, not to an anchor"
            elif point.attachment.startswith("turbine"):
                obstacle = f"it leads to point {end} on a turbine whose place is not in this file"
            elif point.attachment != "free":
                return Leg(body, fairlead, upright, lines, joints, self._place(point))
            elif len(self._meeting[end]) != 2:
                obstacle = f"it {'branches' if len(self._meeting[end]) > 2 else 'hangs free'} at point {end}"
            else:
                line, side = next(other for other in self._meeting[end] if other != (lines[-1], 1 - side))
                lines.append(line)
                joints.append(point)
                continue
            return Leg(body, fairlead, upright, lines, joints, obstacle=obstacle)

    def _body(self, end: str) -> str | None:
        """The moving body that a line end is on."""
        point = self._file.points.get(end)
        if point is None or not point.attachment.startswith(("vessel", "body")):
            return None
        number = point.attachment.removeprefix("body")
        if point.attachment == "vessel" or number in self._hull:
            return HULL
        if number not in self._file.bodies:
            raise point.row.error(f"body {number} is not defined. Add it to BODIES, or attach the point elsewhere.")
        return None if number in self._fixed else point.attachment

    def _place(self, point: Point) -> Place:
        """In the site's axes at rest, from the origin of the moving body that the point is on, if any."""
        x, y, z = point.position
        if math.isnan(z):
            if math.isnan(self._depth):
                raise point.row.error("the point is on the seabed, but no depth is given. Add the option WtrDpth.")
            z = -self._depth
        number = point.attachment.removeprefix("body")
        if row := self._file.bodies.get(number):
            shift = row.vector(2, "X0 Y0 Z0") if number in self._fixed + self._hull else (0.0, 0.0, 0.0)
            pose = np.r_[shift, np.radians(row.vector(5, "r0 p0 y0"))].reshape(1, 6, 1)
            x, y, z = fairlead_offsets(pose, np.zeros(1, np.int64), np.array([[x, y, z]]), np.zeros((1, 3)))[:3, 0, 0]
        return round(float(x), 6), round(float(y), 6), round(float(z), 6)
