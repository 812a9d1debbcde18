"""Line failure: a parted line told from a dead load cell."""

import numpy as np

from moortwin.alerts.conditions import Condition
from moortwin.core.arrays import Bools
from moortwin.core.clock import NEVER, SECOND, iso
from moortwin.core.errors import InputError
from moortwin.core.words import counted
from moortwin.models.load_cell import LOSS
from moortwin.streams.check import Check, Command, Frame, Origin, Output, Status
from moortwin.streams.checks.moored import quantities as q
from moortwin.streams.checks.moored.alarms import BEYOND_REACH, DEAD_CELL, LINE_FAILURE, PARTED_ACTION
from moortwin.streams.checks.moored.commands import LineCommand, LineInService, LineOutOfService, line_index
from moortwin.streams.checks.moored.evidence import AFTER, Evidence
from moortwin.streams.checks.moored.tension import TensionCheck
from moortwin.streams.trigger import Trigger
from moortwin.streams.views import Limit

SOUND, SUSPECT, CELL_FAILED, PARTED = range(4)
JUDGED_FOR = 120  # bins after a loss; later the weather has moved on too far to compare
LOOK_AHEAD = 720  # bins screened at once
GAP = 90 * SECOND  # across a longer one, a change of weather would pass for a step
HEADROOM = 1.15  # over the highest mean of the last 25 minutes
POSE_TOLERANCE = 0.3  # of the tension; a working cell further from the model puts the pose in doubt


class FailureCheck(Check):
    """Marks lost lines in the reading. `partings` lists the (column, line) of those confirmed in the last frame."""

    name = "line_failure"
    commands = (LineOutOfService, LineInService)
    PER_ROW = ("verdict", "age", "since", "ceiling")
    KEPT = ("evidence", "reach", "last_time")

    def __init__(self, sensors: TensionCheck) -> None:
        self._sensors, self._layout, self.rows = sensors, sensors.layout, sensors.rows
        self.evidence = Evidence(self._layout)
        self.reach = Trigger(BEYOND_REACH, self.rows, Limit(warning=1.0), delay=30.0)
        self.verdict = np.full(len(self.rows), SOUND, np.int64)
        self.age = np.full(len(self.rows), JUDGED_FOR, np.int64)
        self.since = np.full(len(self.rows), NEVER, np.int64)  # of the verdict
        # While a line is suspect its estimate counts only up to here: if it has parted, the rise is no tension at all.
        self.ceiling = np.full(len(self.rows), np.inf)
        self._capped_to = np.zeros(len(self.rows), np.int64)  # the column of this frame up to which that is done
        self.last_time = NEVER
        # The highest reading that can count as a loss; the level in force is lower when the line has been slacker.
        self._loss_below = LOSS * self._layout.hanging + (1 - LOSS) * self._layout.pretension
        self.partings: list[tuple[int, int]] = []

    @property
    def lost(self) -> Bools:
        lost: Bools = (self.verdict == PARTED) | ~self._sensors.serving
        return lost

    def update(self, frame: Frame, out: Output) -> None:
        sensors, means, done = self._sensors, self._sensors.means, 0
        self.partings, self._capped_to[:] = [], 0
        self._mask(self.lost)
        for column, line, event in self._events(frame):
            done = self._advance(done, int(np.searchsorted(means.closed_at, column, "right")), out)
            if event == "break":
                self.evidence.forget(slice(None) if line < 0 else self._layout.unit_lines(line))
            elif self.verdict[line] != PARTED:
                self._judge(line, SUSPECT if event == "loss" else SOUND, column, out)
        if len(means):
            self._advance(done, len(means), out)
            lost = sensors.now.lost[:, means.closed_at]
            reach = np.where(lost, 0.0, means.predicted / self._layout.breaking_load[:, None])
            self.reach.update(frame.time[means.closed_at], reach, out)
        for line in np.flatnonzero(self.verdict == SUSPECT).tolist():
            self._cap(line, len(frame.time))

    def backfill(self, frame: Frame, out: Output) -> None:
        lost = self.lost[:, None] & (frame.time >= self.since[:, None] - AFTER * q.BIN)
        self._sensors.now.lost[:] = lost
        self._sensors.now.tension[lost] = np.nan

    def _mask(self, lines: Bools | int, column: int = 0) -> None:
        now = self._sensors.now
        now.lost[lines, column:], now.tension[lines, column:] = True, np.nan

    def _cap(self, line: int, column: int) -> None:
        tension = self._sensors.now.tension[line, self._capped_to[line] : column]
        tension[tension > self.ceiling[line]] = np.nan
        self._capped_to[line] = column

    def _events(self, frame: Frame) -> list[tuple[int, int, str]]:
        """(column, line, what) in order of time."""
        sensors, time = self._sensors, frame.time
        events = [(column, line, "loss" if begun else "recovery") for column, line, begun in sensors.losses]
        events += [(column, int(np.argmax(self._layout.body_of == body)), "break") for column, body in sensors.jumps]
        if time[-1] - self.last_time > GAP:
            events += [(int(c), -1, "break") for c in np.flatnonzero(np.diff(time, prepend=self.last_time) > GAP)]
        self.last_time = int(time[-1])
        return sorted(events)

    def _advance(self, first: int, stop: int, out: Output) -> int:
        """Take in these bins, one at a time only where there is something to judge."""
        means = self._sensors.means
        while first < stop:
            lost, judging = self.lost, self.age < JUDGED_FOR
            bins = slice(first, first + 1 if judging.any() else min(first + LOOK_AHEAD, stop))
            blind = means.from_pose(bins) & ~lost[:, None]
            suspicion = self.evidence.first_suspicion(means, bins, lost, blind)
            bins = bins if suspicion is None else slice(first, suspicion + 1)
            self.evidence.add(means, bins, lost)
            first, last = bins.stop, bins.stop - 1
            self.age[judging] += 1
            for line in np.flatnonzero(judging).tolist():
                self._weigh(line, int(means.closed_at[last]), out)
            if suspicion is not None:
                self._look_at_motion(last, blind[:, last - bins.start] & ~self.lost, out)
        return stop

    def _weigh(self, line: int, column: int, out: Output) -> None:
        age = int(self.age[line])
        finding = self.evidence.after_loss(line, age)
        if finding == "parted":
            self.evidence.remove(line, age)
            cause = "Its tension fell suddenly, and the body and the other lines have moved as they would without it."
            self._judge(line, PARTED, column, out, cause)
        elif finding == "whole" and self.verdict[line] == SUSPECT:
            self._judge(line, CELL_FAILED, column, out)

    def _look_at_motion(self, index: int, blind: Bools, out: Output) -> None:
        means = self._sensors.means
        allowed = POSE_TOLERANCE * np.fmax(means.predicted[:, index], self._layout.pretension)
        found = self.evidence.from_motion(blind, ~(np.abs(means.residual[:, index]) > allowed) | self.lost)
        if found:
            line = min(found, key=lambda line: self.verdict[line] == SOUND)  # one whose cell fell is likelier still
            cause = "The body has moved as it would without this line, which has no working load cell."
            if others := [self.rows[other] for other in found if other != line]:
                cause += f" The motion would also fit {', '.join(others)}: check those too."
            self.evidence.forget(self._layout.unit_lines(line))
            self._judge(line, PARTED, int(means.closed_at[index]), out, cause)

    def _judge(self, line: int, verdict: int, column: int, out: Output, cause: str | None = None) -> None:
        self._cap(line, column)
        now = self._sensors.now
        self._announce(line, verdict, int(now.time[column]), out, cause, now.cells[line, column])
        if verdict == PARTED:
            self.partings.append((column, line))
            self._mask(line, column)

    def _announce(
        self, line: int, verdict: int, time: int, out: Output, cause: str | None = None, reading: float = np.nan
    ) -> None:
        name, earlier, limit = self.rows[line], self.verdict[line], self._loss_below[line]
        self.verdict[line], self.since[line] = verdict, time
        usual = np.fmax.reduce(self.evidence.history[line, 3], initial=self._layout.pretension[line])
        self.ceiling[line] = HEADROOM * usual if verdict == SUSPECT else np.inf
        if verdict != CELL_FAILED:  # a cell that was blamed may still be cleared by what follows
            self.age[line] = 0 if verdict == SUSPECT else JUDGED_FOR
        if verdict == PARTED:
            out.condition(Condition(LINE_FAILURE, name, time, "alarm", reading, limit, cause, PARTED_ACTION))
        else:
            out.condition(
                Condition(LINE_FAILURE, name, time, "warning" if verdict == SUSPECT else None, reading, limit)
            )
        if CELL_FAILED in (earlier, verdict):
            out.condition(
                Condition(DEAD_CELL, name, time, "warning" if verdict == CELL_FAILED else None, reading, limit)
            )

    def command(self, command: Command, origin: Origin, out: Output) -> None:
        assert isinstance(command, LineCommand)
        line, returning = line_index(command.element, self.rows), isinstance(command, LineInService)
        if not self._layout.asset.lines[line].in_service:
            raise InputError(f"{command.element} has 'in_service: false' in the site file; change it there")
        if not returning and not self._sensors.in_service[line]:
            raise InputError(f"{command.element} is out of service already")
        if returning and not self.lost[line] and self.verdict[line] != SUSPECT:
            raise InputError(f"{command.element} is in service already")
        self._sensors.in_service[line] = returning
        self.evidence.forget(self._layout.unit_lines(line))
        # A line that is found whole while its cell still reads nothing has a failed cell.
        verdict = CELL_FAILED if returning and self._sensors.dropped[line] else SOUND
        self._announce(line, verdict, origin.sample_time, out)
        self.age[line] = JUDGED_FOR

    def status(self, status: Status) -> None:
        for line, name in enumerate(self.rows):
            if words := self.in_words(line):
                status.text(name, "condition", words)
            if not self.lost[line] and (estimate := self._sensors.estimate_in_words(line)):
                status.text(name, "tension", estimate)

    def in_words(self, line: int) -> str | None:
        """The line's condition; None while nothing is amiss."""
        if not self._sensors.serving[line]:
            return "out of service"
        verdict = self.verdict[line]
        words = {SUSPECT: "sudden loss of tension, unconfirmed", CELL_FAILED: "load cell failed", PARTED: "parted"}
        return f"{words[verdict]} since {iso(self.since[line])}" if verdict != SOUND else None

    def describe(self) -> str:
        layout = self._layout
        watched = layout.has_pose & np.array([layout.is_balanced(unit) for unit in layout.units])[layout.unit_of]
        return (
            f"line failure: from a sudden loss of tension on {counted(layout.has_cell.sum(), 'line')}, "
            f"and from motion alone on {watched.sum()}"
        )
