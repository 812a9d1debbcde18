"""The stiffness of each line as measured, and of each group against its requirement."""

import numpy as np

from moortwin.core.arrays import Bools, Floats
from moortwin.core.clock import NEVER
from moortwin.core.errors import InputError
from moortwin.core.words import counted
from moortwin.streams.check import Check, Command, Frame, Origin, Output, Status
from moortwin.streams.checks.moored import quantities as q
from moortwin.streams.checks.moored.alarms import SOFT_GROUP
from moortwin.streams.checks.moored.commands import line_and_segment
from moortwin.streams.checks.moored.failure import FailureCheck
from moortwin.streams.checks.moored.tension import TensionCheck
from moortwin.streams.ledger.events import Recalibrated, Replaced
from moortwin.streams.trigger import Trigger
from moortwin.streams.views import Limit, Panel
from moortwin.streams.windows import Bins

LEAST_MOTION = 5.0  # position errors; the slope then reads at most 4 % low
LEAST_BINS = 60
LEAST_CORRELATION = 0.9
MEMORY = 0.97  # for each ten minutes that count
REQUIRED = Limit(alarm=1.0, side="below")


class StiffnessCheck(Check):
    """The slope of measured against predicted tension, within ten-minute steps so that drift stays out of it."""

    name = "stiffness"
    quantities = (q.LINE_STIFFNESS, q.STIFFNESS_RATIO, q.GROUP_STIFFNESS, q.GROUP_MARGIN)
    commands = (Recalibrated, Replaced)
    PER_ROW = ("sums",)
    KEPT = ("bins", "trigger")

    def __init__(self, sensors: TensionCheck, failure: FailureCheck) -> None:
        layout = self._layout = sensors.layout
        self._sensors, self._failure, self.rows = sensors, failure, sensors.rows
        self._least = (LEAST_MOTION * np.maximum(layout.position_error, 0.01) * layout.tension_per_span) ** 2
        groups = [(unit, unit.group) for unit in layout.units if unit.group and unit.group.direction is not None]
        self._groups = tuple(unit.name for unit, _ in groups)
        self._members = [unit.lines for unit, _ in groups]
        self._required = np.array([group.required_stiffness for _, group in groups], float)
        self._along = np.zeros(len(self.rows))  # the squared cosine between each line and its group's direction
        for unit, _ in groups:
            self._along[unit.lines] = (layout.towards_anchor[unit.lines] @ unit.axes[0]) ** 2
        parts = ("predicted", "measured", "predicted²", "measured²", "product")
        self.bins = Bins(tuple(f"{line}/{part}" for part in parts for line in self.rows), q.STEP)
        self.trigger = Trigger(SOFT_GROUP, self._groups, REQUIRED, deadband=0.02)
        self.sums = np.zeros((len(self.rows), 2))  # of the covariance, and of the prediction's variance

    def update(self, frame: Frame, out: Output) -> None:
        means = self._sensors.means
        if not len(means):
            return
        measured = np.where(np.isnan(means.residual), np.nan, means.trusted) - self._layout.pretension[:, None]
        predicted = measured - means.residual
        rows = np.concatenate([predicted, measured, predicted**2, measured**2, predicted * measured])
        closed = self.bins.feed(means.start, rows)
        for index, start in enumerate(closed.start.tolist()):
            self._learn(closed.mean[:, index].reshape(5, -1), closed.count[: len(self.rows), index])
            column = means.closed_at[np.searchsorted(means.start, start + q.STEP)]
            results = self._results(self._sensors.now.lost[:, column])
            for quantity, (elements, values) in zip(self.quantities, results, strict=True):
                out.instant(quantity, elements, start, values)
            if self._groups:
                self.trigger.update(frame.time[column : column + 1], results[3][1][:, None], out)

    def _learn(self, moments: Floats, count: Floats) -> None:
        predicted, measured = moments[:2]
        variance, own, covariance = moments[2:] - [predicted**2, measured**2, predicted * measured]
        used = (
            (count >= LEAST_BINS) & (variance > self._least) & (covariance**2 > LEAST_CORRELATION**2 * variance * own)
        )
        self.sums[used] = MEMORY * self.sums[used] + np.array([covariance, variance]).T[used]

    def _results(self, lost: Bools) -> list[tuple[tuple[str, ...], Floats]]:
        layout = self._layout
        ratio = np.where(lost, np.nan, self.sums[:, 0] / np.where(self.sums[:, 1] > 0, self.sums[:, 1], np.nan))
        radial = np.where(np.isnan(ratio), 1.0, ratio) * layout.stiffness
        sideways = layout.horizontal / np.maximum(layout.rest[3], 1e-9)
        each = np.where(lost, 0.0, radial * self._along + sideways * (1 - self._along))
        groups = np.array([each[lines].sum() for lines in self._members], float)
        lines = [(self.rows, ratio * layout.stiffness), (self.rows, ratio)]
        return [*lines, (self._groups, groups), (self._groups, groups / self._required)]

    def command(self, command: Command, origin: Origin, out: Output) -> None:
        """A slope is forgotten with the calibration that measured it, or with the segment that does the stretching."""
        assert isinstance(command, Recalibrated | Replaced)
        line, segment = line_and_segment(command.element, self._layout)
        catenary = self._layout.catenaries[line]
        if command.date is not None or catenary is None or not (self._layout.has_cell & self._layout.has_pose)[line]:
            raise InputError(f"this event changes nothing that is measured on {command.element}")
        if isinstance(command, Recalibrated) or segment in (None, catenary.softest):
            self.sums[line] = 0.0
            self.bins.forget(list(range(line, len(self.bins.rows), len(self.rows))))

    def status(self, status: Status) -> None:
        if self._failure.last_time == NEVER:
            return
        results = self._results(self._failure.lost)
        for quantity, (elements, values) in zip(self.quantities, results, strict=True):
            status.value(quantity, elements, values)
        known = np.isfinite(results[1][1])
        for line in np.flatnonzero(~known & self._layout.has_cell & self._layout.has_pose).tolist():
            reason = self._failure.in_words(line) or "no ten minutes yet in which the body moved enough to measure it"
            status.unavailable(q.LINE_STIFFNESS, self.rows[line], reason)
        for name, lines in zip(self._groups, self._members, strict=True):
            if bare := lines[np.isnan(self._layout.stiffness[lines]) & ~self._failure.lost[lines]].tolist():
                reason = f"needs the geometry of {', '.join(self.rows[line] for line in bare)}"
                for quantity in self.quantities[2:]:
                    status.unavailable(quantity, name, reason)
                continue
            pulling = (~self._failure.lost[lines]).sum()
            status.text(
                name, "stiffness", f"of {pulling} lines, {known[lines].sum()} measured and the rest as designed"
            )

    def describe(self) -> str:
        required = [
            f"{n} needs {k / 1e3:,.0f} kN/m" for n, k in zip(self._groups, self._required, strict=True) if k > 0
        ]
        lines = counted((self._layout.has_cell & self._layout.has_pose).sum(), "line")
        return "; ".join([f"stiffness of {lines}", *required])

    def channels(self, element: str) -> list[str]:
        return self._layout.sensors(element)

    def panels(self) -> list[Panel]:
        lines = self._layout.named(self._layout.has_cell & self._layout.has_pose)
        return [
            Panel("drift", "Line stiffness", "table", self.quantities[:2], lines),
            Panel("drift", "Group stiffness", "table", self.quantities[2:], self._groups),
            Panel(
                "drift", "Group stiffness against its requirement", "trend", (q.GROUP_MARGIN,), self._groups, REQUIRED
            ),
        ]
