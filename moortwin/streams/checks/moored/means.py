"""Five-second means of every line, and the pull on each body that follows from them."""

from dataclasses import dataclass

import numpy as np

from moortwin.core.arrays import Bools, Floats, Ints, kernel
from moortwin.core.clock import NEVER
from moortwin.core.state import Stateful
from moortwin.site.moored import Layout
from moortwin.streams.check import Frame
from moortwin.streams.checks.moored.quantities import BIN

# What is summed for each line: four counts, then the values that go with each.
_PARTS = 12
_TRUSTED, _COMPARED, _KNOWN, _PLACED, _CELL, _RESIDUAL, _SQUARE, _TENSION, _ESTIMATED, _X, _Y, _HEIGHT = range(_PARTS)
_COUNTED_BY = [_TRUSTED, _COMPARED, _COMPARED, _KNOWN, _KNOWN, _PLACED, _PLACED, _PLACED]
_WEATHER = ("wind_speed", "wind_direction", "current_speed", "current_direction", "wave_height", "wave_direction")
FEATURES = ("wind north", "wind east", "current north", "current east", "waves north", "waves east", "temperature")


@dataclass(frozen=True, slots=True)
class Means:
    """The bins that one frame closed. Arrays are (lines, bins) unless noted."""

    start: Ints
    closed_at: Ints  # the column of the frame at which each closed
    trusted: Floats  # the cell's reading, where it is believed
    residual: Floats
    squares: Floats  # (lines, 2, bins): the sum of the squared residuals, and their number
    tension: Floats  # as if every line were whole
    estimated: Floats  # the share of `tension` that is virtual
    predicted: Floats
    pull: Floats  # (lines, 3, bins): the force on the line's unit along its two axes, and the yaw moment
    weather: Floats  # (FEATURES, bins): each speed or height squared, as a vector; zero where unbound
    current: Floats  # (bins,): its speed, which is known even where its direction is not

    def __len__(self) -> int:
        return len(self.start)

    def from_pose(self, bins: slice) -> Bools:
        """Where the tension is mostly virtual, and the pose is known."""
        return (self.estimated[:, bins] > 0.5) & ~np.isnan(self.predicted[:, bins])


class LineBins(Stateful):
    """As `windows.Bins` for means alone, but in one pass over all that a line has: this is on the hot path."""

    PER_ROW = ("running",)
    KEPT = ("start",)

    def __init__(self, layout: Layout) -> None:
        self._layout, weather, count = layout, layout.asset.weather, len(layout.lines)
        self._weather = layout.asset.rows([*(getattr(weather, key) for key in _WEATHER), weather.air_temperature])
        self.rows, self.running, self.start = layout.lines, np.zeros((count, _PARTS)), NEVER
        self._axes = np.empty((count, 2, 2))
        self._spring = np.zeros(count)  # the structure's own stiffness, shared out among the fairleads
        for unit in layout.units:
            self._axes[unit.lines] = unit.axes
            self._spring[unit.lines] = unit.group.structure_stiffness / len(unit.lines) if unit.group else 0.0
        self._slope = layout.horizontal_per_tension
        none, empty = np.empty(0, np.int64), np.empty((count, 0))
        self._nothing = Means(none, none, empty, empty, empty, empty, empty, empty, empty, empty, np.empty(0))

    def feed(
        self, frame: Frame, trusted: Floats, predicted: Floats, tension: Floats, estimated: Bools, offsets: Floats
    ) -> Means:
        start, closed_at, self.start = _closings(frame.time, self.start)
        sums = _sum_bins(closed_at, trusted, predicted, tension, estimated, offsets, self.running)
        if not len(start):
            return self._nothing
        with np.errstate(invalid="ignore"):
            cell, residual, _, tension, share, *place = sums[_CELL:] / sums[_COUNTED_BY]
        predicted, pull = self._pull(tension, np.array(place))
        squares = sums[[_SQUARE, _COMPARED]].transpose(1, 0, 2)
        weather = frame.aligned[self._weather[:, None], closed_at]
        features, current = self._features(weather), weather[_WEATHER.index("current_speed")]
        return Means(start, closed_at, cell, residual, squares, tension, share, predicted, pull, features, current)

    def open_squares(self) -> Floats:
        """As `Means.squares`, for the bin in progress."""
        return self.running[:, [_SQUARE, _COMPARED]]

    def _pull(self, tension: Floats, offsets: Floats) -> tuple[Floats, Floats]:
        """The predicted tension, and the pull that goes with `tension`. Without a pose a line is taken as at rest."""
        layout, span = self._layout, np.hypot(offsets[0], offsets[1])
        model = layout.line_set.solve(span, offsets[2])
        placed = ~np.isnan(model.tension)
        rest = layout.rest[:2].T[:, :, None]
        reach = np.where(placed[:, None], offsets[:2].transpose(1, 0, 2), rest)
        excess = tension - np.where(placed, model.tension, layout.pretension[:, None])
        horizontal = np.where(placed, model.horizontal, layout.horizontal[:, None]) + self._slope[:, None] * excess
        force = -reach * (horizontal / np.maximum(np.hypot(reach[:, 0], reach[:, 1]), 1e-9))[:, None]
        along = self._axes[:, 0, :, None]
        force -= along * (self._spring[:, None] * (along * (reach - rest)).sum(axis=1))[:, None]
        lever = reach + layout.anchors[:, :2, None]
        for unit in layout.units:
            lever[unit.lines] -= lever[unit.lines].mean(axis=0)
        components = (self._axes[:, :, :, None] * force[:, None]).sum(axis=2)
        moment = lever[:, 0] * force[:, 1] - lever[:, 1] * force[:, 0]
        return model.tension, np.concatenate([components, moment[:, None]], axis=1)

    def _features(self, weather: Floats) -> Floats:
        weather = np.where(self._weather[:, None] < 0, 0.0, weather)
        loads = weather[0:6:2] * np.abs(weather[0:6:2])
        vectors = np.stack([loads * np.cos(weather[1:6:2]), loads * np.sin(weather[1:6:2])], axis=1)
        return np.concatenate([vectors.reshape(6, -1), weather[6:]])


@kernel
def _closings(time: Ints, start: int) -> tuple[Ints, Ints, int]:
    """The start of each bin that closes, the column at which it does, and the start of the bin left open."""
    starts, columns, closed = np.empty(len(time), np.int64), np.empty(len(time), np.int64), 0
    for column in range(len(time)):
        if time[column] >= start + BIN:
            starts[closed], columns[closed] = start, column
            closed += start != NEVER
            start = time[column] // BIN * BIN
    return starts[:closed].copy(), columns[:closed].copy(), start


@kernel
def _sum_bins(
    closed_at: Ints, trusted: Floats, predicted: Floats, tension: Floats, estimated: Bools, offsets: Floats,
    running: Floats,
) -> Floats:  # fmt: skip
    out = np.empty((_PARTS, len(running), len(closed_at)))
    for i in range(len(running)):
        first = 0
        for k in range(len(closed_at) + 1):
            stop = closed_at[k] if k < len(closed_at) else trusted.shape[1]
            cells, compared, known, placed, cell, residual, square, total, virtual, x, y, height = running[i]
            for j in range(np.uint64(first), np.uint64(stop)):
                error = trusted[i, j] - predicted[i, j]
                if not np.isnan(trusted[i, j]):
                    cells, cell = cells + 1, cell + trusted[i, j]
                if not np.isnan(error):
                    compared, residual, square = compared + 1, residual + error, square + error * error
                if not np.isnan(tension[i, j]):
                    known, total, virtual = known + 1, total + tension[i, j], virtual + estimated[i, j]
                if not np.isnan(predicted[i, j]):
                    placed, x, y = placed + 1, x + offsets[0, i, j], y + offsets[1, i, j]
                    height += offsets[2, i, j]
            sums, first = (cells, compared, known, placed, cell, residual, square, total, virtual, x, y, height), stop
            for part in range(_PARTS):
                if k < len(closed_at):
                    out[part, i, k], running[i, part] = sums[part], 0.0
                else:
                    running[i, part] = sums[part]
    return out
