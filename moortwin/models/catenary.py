"""Quasi-static tension in mooring lines: an elastic multi-segment catenary with seabed contact.

Span is the horizontal distance from anchor to fairlead, and height the fairlead's level above the anchor, in metres.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from moortwin.core.arrays import Floats
from moortwin.models import catenary_kernels as kernels
from moortwin.models.catenary_tiles import solve_near

TABLE_SHAPE = (97, 9)  # spans by heights
TABLE_REACH = (0.04, 0.006)  # half-widths as fractions of the chord; beyond them a solve only takes longer


class Segment(NamedTuple):
    length: float  # m, unstretched
    weight: float  # N/m in water; negative when buoyant
    axial_stiffness: float  # N


class Forces(NamedTuple):
    """The pull at the fairlead, in N; NaN where the line has no solution."""

    horizontal: Floats
    vertical: Floats
    tension: Floats

    @property
    def angle(self) -> Floats:
        """The line's slope at the fairlead, in radians below the horizontal."""
        return np.arctan2(self.vertical, self.horizontal)


@dataclass(frozen=True)
class Statics:
    """All that one solve gives. Stiffnesses are in N/m."""

    fairlead: Forces
    anchor_tension: Floats
    horizontal_stiffness: Floats  # horizontal force per metre of span
    tension_per_span: Floats


@dataclass(frozen=True)
class Catenary:
    """One line, anchor first. With `seabed` it rests on a flat, frictionless bottom at the anchor's level."""

    segments: tuple[Segment, ...]
    seabed: bool = True

    def __post_init__(self) -> None:
        buoyant = [i for i, segment in enumerate(self.segments) if segment.weight < 0]
        if self.seabed and buoyant and buoyant[-1] - buoyant[0] >= len(buoyant):
            raise ValueError("buoyant segments must follow one another")

    @property
    def length(self) -> float:
        return sum(segment.length for segment in self.segments)

    @property
    def series_stiffness(self) -> float:
        """N/m of the segments as springs in series: the k of the linear model T = P + k·(chord − chord at rest)."""
        return 1 / sum(segment.length / segment.axial_stiffness for segment in self.segments)

    @property
    def softest(self) -> int:
        """The segment that stretches most, which is also where creep and length tolerance are taken to lie."""
        return int(np.argmax([segment.length / segment.axial_stiffness for segment in self.segments]))

    @property
    def rows(self) -> Floats:
        return np.array([(length, weight, 1 / stiffness) for length, weight, stiffness in self.segments])

    def solve(self, span: ArrayLike, height: ArrayLike) -> Statics:
        """Solve at any positions, at some microseconds each. `LineSet` is the fast way for a record."""
        spans, heights = np.broadcast_arrays(np.asarray(span, float), np.asarray(height, float))
        solved = kernels.solve_each(self.rows, self.seabed, spans.flatten(), heights.flatten())
        h, v, xh, xv, zv = solved.reshape(5, *spans.shape)
        tension = np.hypot(h, v)
        uplift = v - sum(segment.length * segment.weight for segment in self.segments)
        slack = h <= kernels.SLACK
        with np.errstate(divide="ignore", invalid="ignore"):
            determinant = xh * zv - xv * xv
            return Statics(
                Forces(h, v, tension),
                anchor_tension=np.hypot(h, np.maximum(uplift, 0) if self.seabed else uplift),
                horizontal_stiffness=np.where(slack, 0, zv / determinant),
                tension_per_span=np.where(slack, 0, (h * zv - v * xv) / (tension * determinant)),
            )

    def tension(self, span: float, height: float) -> float:
        return kernels.tension_at(self.rows, self.seabed, float(span), float(height))

    def lengthened(self, index: int, change: float) -> "Catenary":
        """The same line with `change` metres added to one segment."""
        segments = list(self.segments)
        segments[index] = segments[index]._replace(length=segments[index].length + change)
        return replace(self, segments=tuple(segments))

    def lengthening_for(self, tension: float, span: float, height: float, index: int) -> float:
        """Metres to add to one segment for this fairlead tension; NaN if no length gives it."""
        length = kernels.length_for(self.rows, self.seabed, index, float(tension), float(span), float(height))
        return length - self.segments[index].length

    def creep_curve(self, span: float, height: float, index: int, points: int) -> tuple[Floats, Floats]:
        """Lengthenings of one segment and their tensions, which rise from slack to five times the present tension."""
        now, length = self.tension(span, height), self.segments[index].length
        slack = max(1.02 * self.tension(0.0, height) if self.seabed else 0.0, 0.05 * now)
        targets = (slack, 0.3 * now, 0.6 * now, 0.9 * now)
        longest = next((x for t in targets if (x := self.lengthening_for(t, span, height, index)) > 0), 1e-3 * length)
        shortest = np.fmax(self.lengthening_for(5 * now, span, height, index), -0.9 * length)
        steps = np.linspace(0, 1, points // 2 + 1) ** 2  # closest together near no change
        changes = np.r_[longest * steps[:0:-1], shortest * steps[: points - points // 2]]
        tensions = kernels.tension_by_length(self.rows, self.seabed, index, changes, float(span), float(height))
        return changes, np.maximum.accumulate(tensions)


class LineSet:
    """Many lines solved together, each near its position at rest. A line given as None yields NaN."""

    def __init__(self, lines: Sequence[Catenary | None], span: Floats, height: Floats) -> None:
        self._counts = np.array([len(line.segments) if line else 0 for line in lines], dtype=np.int64)
        self._seabed = np.array([bool(line and line.seabed) for line in lines], dtype=np.bool_)
        self._segments = np.zeros((len(lines), self._counts.max(initial=1), 3))
        self._grids = np.zeros((len(lines), 4))
        self._tables = np.zeros((len(lines), *TABLE_SHAPE, 2))
        for i, line in enumerate(lines):
            if line:
                self._segments[i, : len(line.segments)] = line.rows
                self._tabulate(i, line, span[i], height[i])

    def _tabulate(self, i: int, line: Catenary, span: float, height: float) -> None:
        wide, tall = np.hypot(span, height) * np.array(TABLE_REACH)
        spans = np.linspace(max(span - wide, 0), span + wide, TABLE_SHAPE[0])
        heights = np.linspace(height - tall, height + tall, TABLE_SHAPE[1])
        forces = line.solve(spans[:, None], heights).fairlead
        self._grids[i] = spans[0], 1 / (spans[1] - spans[0]), heights[0], 1 / (heights[1] - heights[0])
        self._tables[i] = np.stack([forces.horizontal, forces.vertical], axis=-1)

    def solve(self, span: Floats, height: Floats) -> Forces:
        """Forces for spans and heights of shape (lines, samples), to about one part in a million."""
        span, height = np.ascontiguousarray(span), np.ascontiguousarray(height)
        out = solve_near(self._segments, self._counts, self._seabed, self._grids, self._tables, span, height)
        return Forces(out[0], out[1], out[2])
