"""Each line's tension: measured, predicted from pose, and the best of the two. The other checks read it from here."""

from dataclasses import dataclass

import numpy as np

from moortwin.core.arrays import Bools, Floats, Ints
from moortwin.core.clock import NEVER
from moortwin.core.quantities import Quantity
from moortwin.core.words import counted
from moortwin.models import load_cell
from moortwin.models.catenary import Forces
from moortwin.site.moored import Layout
from moortwin.streams.check import Check, Frame, Output, Status
from moortwin.streams.checks.moored import quantities as q
from moortwin.streams.checks.moored.means import LineBins, Means
from moortwin.streams.checks.moored.motion import MotionSensors
from moortwin.streams.checks.moored.virtual import Inclinometers, VirtualSensor
from moortwin.streams.quantities import TENSION
from moortwin.streams.views import Panel

LEAST_LOSS = 0.15  # of the pretension, so that noise on a slack line is no loss
NOMINAL_PRETENSION = 0.15  # of the breaking load, for that purpose, where no pretension is known
VIRTUAL_SPANS = 16


@dataclass(slots=True)
class Reading:
    """One frame, worked out. Arrays are (lines, n) unless noted."""

    time: Ints
    pose: Floats  # (bodies, 6, n)
    offsets: Floats  # (4, lines, n): x, y, height and span from anchor to fairlead
    forces: Forces  # of the design model
    cells: Floats  # what they read, aligned, believed or not
    filled: Floats  # NaN only where there is neither a working cell nor a virtual sensor
    tension: Floats  # the cell's own samples, else the virtual sensor; NaN once the line is lost
    estimated: Bools
    lost: Bools
    counted: Bools | None = None  # in late data: where a virtual sensor has already stood in

    @property
    def uncounted(self) -> Floats:
        """The tension that fatigue has not yet seen."""
        return self.tension if self.counted is None else np.where(self.counted, np.nan, self.tension)

    def held(self, lines: Ints, last: Floats) -> Floats:
        """`uncounted` on these lines, with each sample of a working cell held until its next. `last` carries it on."""
        held = load_cell.hold_samples(lines, self.tension, self.filled, self.estimated, self.lost, last)
        return held if self.counted is None else np.where(self.counted[lines], np.nan, held)


class TensionCheck(Check):
    """After `update`: `now` holds the frame, `means` the 5 s bins that it closed, `losses` each (column, line, begun)
    of a sudden loss, and `jumps` each (column, body) of a leap in position."""

    name = "tension"
    quantities = (q.PREDICTED, q.RESIDUAL, q.RESIDUAL_RMS, q.ESTIMATED, q.VIRTUAL_ERROR, q.VIRTUAL_GAIN, q.OFFSET)
    PER_ROW = (
        "loss_state", "loss_times", "dropped", "cell_times", "spans", "squares", "in_service", "source", "known",
        "no_pose", "no_position",
    )  # fmt: skip
    KEPT = ("bins", "from_pose", "from_angle", "motion")

    now: Reading
    means: Means

    def __init__(self, layout: Layout) -> None:
        asset, count = layout.asset, len(layout.lines)
        self.layout, self.rows = layout, layout.lines
        self._cells = asset.rows(line.tension for line in asset.lines)
        nominal = np.where(np.isnan(layout.pretension), NOMINAL_PRETENSION * layout.breaking_load, layout.pretension)
        self._bounds = np.column_stack(
            [layout.hanging, LEAST_LOSS * np.nan_to_num(nominal), np.nan_to_num(layout.pretension, nan=np.inf)]
        )
        self.inclinometers = Inclinometers(layout)
        self.motion, self.bins = MotionSensors(layout), LineBins(layout)
        self.from_pose = VirtualSensor(self.rows, "the body's motion")
        self.from_angle = VirtualSensor(self.rows, "the line's inclinometer")
        self.loss_state = np.tile([np.nan, 0.0, 0.0, 0.0, 0.0], (count, 1))
        self.loss_times, self.cell_times = np.full((2, count, 2), NEVER, np.int64)
        self.spans = np.full((count, VIRTUAL_SPANS, 2), NEVER, np.int64)
        self.dropped, self.in_service = np.zeros(count, np.bool_), np.ones(count, np.bool_)
        self.squares = np.zeros((count, 2))  # of the residual: their sum and their number, in closed bins
        self.source = np.zeros(count, np.int64)  # of the last instant: 0 the cell or none, 1 pose, 2 inclinometer
        self.known = np.zeros(count, np.bool_)  # whether the last instant had a tension
        self.no_pose, self.no_position = np.zeros((2, count), np.bool_)  # at the last instant
        self._listed = np.array([line.in_service for line in asset.lines])
        self.losses: list[tuple[int, int, bool]] = []
        self.jumps: list[tuple[int, int]] = []

    @property
    def serving(self) -> Bools:
        """The lines that neither the site file nor an operator has taken out of service."""
        serving: Bools = self.in_service & self._listed
        return serving

    def update(self, frame: Frame, out: Output) -> None:
        time, layout = frame.time, self.layout
        pose, self.jumps = self.motion.follow(frame)
        offsets, forces = self._predict(pose)
        measured, cells = frame.measured[self._cells], frame.aligned[self._cells]
        measured[~self.serving] = np.nan
        trusted, self.losses = load_cell.screen_losses(
            time, measured, forces.tension, self._bounds, self.loss_state, self.loss_times
        )
        virtual, self.no_pose = self.from_pose.follow(time, forces.tension, trusted), np.isnan(forces.tension[:, -1])
        if self.inclinometers.usable.any():
            second = self.from_angle.follow(time, self.inclinometers.tension(frame.aligned), trusted)
            virtual = np.where(np.isnan(virtual), second, virtual)
        alive = load_cell.while_alive(time, measured, cells, self.cell_times)
        best, filled, estimated = load_cell.best_tension(
            time, trusted, measured, alive, virtual, self.dropped, self.spans
        )
        self.source = np.where(estimated[:, -1], np.where(self.no_pose, 2, 1), 0)
        self.known = ~np.isnan(filled[:, -1]) & ~(estimated[:, -1] & (filled[:, -1] > layout.breaking_load))
        self.means = self.bins.feed(frame, trusted, forces.tension, filled, estimated, offsets)
        self.now = self._reading(time, pose, offsets, forces, cells, filled, best, estimated)
        out.result(q.PREDICTED, self.rows, time, forces.tension)
        offset = np.sqrt(pose[:, 0] ** 2 + pose[:, 1] ** 2)
        self.no_position = np.isnan(offset[layout.body_of, -1])
        out.result(q.OFFSET, self.motion.bodies, time, offset)
        if len(self.means):
            self._publish(self.means, out)

    def backfill(self, frame: Frame, out: Output) -> None:
        """A cell that is disbelieved now is disbelieved in late data too."""
        time, pose = frame.time, self.motion.pose(frame.aligned)
        offsets, forces = self._predict(pose)
        virtual = self.from_pose.apply(forces.tension)
        if self.inclinometers.usable.any():
            second = self.from_angle.apply(self.inclinometers.tension(frame.aligned))
            virtual = np.where(np.isnan(virtual), second, virtual)
        cells = frame.aligned[self._cells]
        without_cell = self.dropped[:, None] | np.isnan(cells)
        # Where only the motion is late, the cell has had its say already.
        cell_late = ~self.layout.has_cell | self.dropped
        tension = np.where(without_cell, np.where(cell_late[:, None], virtual, np.nan), frame.measured[self._cells])
        filled, estimated = np.where(without_cell, tension, cells), without_cell & ~np.isnan(tension)
        self.now = self._reading(time, pose, offsets, forces, cells, filled, tension, estimated)
        begun = np.array([np.searchsorted(spans[:, 0], time, "right") for spans in self.spans]) - 1
        self.now.counted = (begun >= 0) & (time <= np.take_along_axis(self.spans[:, :, 1], begun, axis=1))
        out.result(q.PREDICTED, self.rows, time, forces.tension)

    def _predict(self, pose: Floats) -> tuple[Floats, Forces]:
        offsets = self.layout.offsets(pose)
        offsets[:, ~self.serving] = np.nan
        return offsets, self.layout.line_set.solve(offsets[3], offsets[2])

    def _reading(
        self,
        time: Ints,
        pose: Floats,
        offsets: Floats,
        forces: Forces,
        cells: Floats,
        filled: Floats,
        tension: Floats,
        estimated: Bools,
    ) -> Reading:
        if estimated.any():  # a line that would have broken is outside the model
            tension[estimated & (tension > self.layout.breaking_load[:, None])] = np.nan
        return Reading(time, pose, offsets, forces, cells, filled, tension, estimated, np.zeros_like(estimated))

    def _publish(self, means: Means, out: Output) -> None:
        totals = np.cumsum(np.concatenate([self.squares[:, :, None], means.squares], axis=2), axis=2)[:, :, 1:]
        self.squares = totals[:, :, -1].copy()
        out.result(q.RESIDUAL, self.rows, means.start, means.residual)
        out.result(q.RESIDUAL_RMS, self.rows, means.start, _root_mean(totals))
        out.result(q.ESTIMATED, self.rows, means.start, means.estimated)

    def status(self, status: Status) -> None:
        status.value(q.RESIDUAL_RMS, self.rows, _root_mean(self.squares + self.bins.open_squares()))
        for quantity, values in self._calibration():
            status.value(quantity, self.rows, values)
        if self.bins.start != NEVER:
            self._withdraw(status)

    def _withdraw(self, status: Status) -> None:
        """What the last instant could not give, though the site file has the sensors for it."""
        layout, no_cell = self.layout, (self.source > 0) | ~self.known
        for line in np.flatnonzero(layout.has_pose & (self.no_pose | (no_cell & layout.has_cell))).tolist():
            source = "the body's motion" if self.no_pose[line] else "the load cell"
            reason = f"no usable data from {source}" if self.serving[line] else "out of service"
            for quantity in [q.PREDICTED] * bool(self.no_pose[line]) + [q.RESIDUAL] * bool(layout.has_cell[line]):
                status.unavailable(quantity, self.rows[line], reason)
        for body in (layout.bodies[index] for index in sorted(set(layout.body_of[self.no_position].tolist()))):
            if body.motion:
                status.unavailable(q.OFFSET, body.id, "no usable data from the position sensor")

    def flush(self, out: Output) -> None:
        for quantity, values in self._calibration() if self.bins.start != NEVER else ():
            out.instant(quantity, self.rows, self.bins.start, values)

    def _calibration(self) -> list[tuple[Quantity, Floats]]:
        """Of the virtual sensor that is in use, or would be."""
        by_angle = (self.source == 2) | ~self.layout.has_pose
        error, gain = np.where(by_angle, self.from_angle.figures, self.from_pose.figures)
        return [(q.VIRTUAL_ERROR, error), (q.VIRTUAL_GAIN, gain)]

    def estimate_in_words(self, line: int) -> str | None:
        """How the line's tension is estimated; None while it is not."""
        source = self.source[line]
        return (self.from_pose, self.from_angle)[source - 1].describe(line) if source else None

    def describe(self) -> str:
        layout = self.layout
        return (
            f"tension of {counted(len(self.rows), 'line')}: {layout.has_cell.sum()} with a load cell, "
            f"{layout.has_pose.sum()} predicted from motion, {self.inclinometers.usable.sum()} with an inclinometer"
        )

    def channels(self, element: str) -> list[str]:
        return self.layout.sensors(element) if element in self.rows else self.motion.channels(element)

    def panels(self) -> list[Panel]:
        layout = self.layout
        modelled, compared = layout.named(layout.has_pose), layout.named(layout.has_pose & layout.has_cell)
        table = (TENSION, q.PREDICTED, q.RESIDUAL_RMS, q.ESTIMATED, q.VIRTUAL_GAIN, q.VIRTUAL_ERROR)
        return [
            Panel("mooring", "Tension against the model", "trend", (TENSION, q.PREDICTED), modelled),
            Panel("mooring", "Measured less predicted tension", "trend", (q.RESIDUAL,), compared),
            Panel("mooring", "Offset", "trend", (q.OFFSET,), tuple(b.id for b in layout.bodies if b.motion)),
            Panel("mooring", "Load cells and virtual sensors", "table", table, self.rows),
        ]


def _root_mean(squares: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.sqrt(squares[:, 0] / squares[:, 1])
