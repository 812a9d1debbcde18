"""Pretension drift: its size, its cause, its trend and its remedy."""

import numpy as np

from moortwin.alerts.conditions import Condition
from moortwin.core.arrays import Bools, Floats, Ints
from moortwin.core.clock import HOUR, NEVER, SECOND, nanoseconds, spoken
from moortwin.core.errors import InputError
from moortwin.core.words import counted, sentence
from moortwin.streams.check import Check, Command, Frame, Origin, Output, Status
from moortwin.streams.checks.moored import quantities as q
from moortwin.streams.checks.moored.advice import cause_in_words, links_to_haul, remedy_in_words
from moortwin.streams.checks.moored.alarms import DRIFT, DRIFTING_SENSOR
from moortwin.streams.checks.moored.commands import Baseline, ClearBaseline, line_and_segment
from moortwin.streams.checks.moored.diagnosis import LEAST_FOR_CAUSE, Diagnosis
from moortwin.streams.checks.moored.failure import FailureCheck
from moortwin.streams.checks.moored.pretension import Pretension
from moortwin.streams.checks.moored.tension import TensionCheck
from moortwin.streams.ledger.events import LifeEvent, Recalibrated, Replaced, Retensioned
from moortwin.streams.quantities import PRETENSION_DRIFT
from moortwin.streams.trigger import SEVERITIES, Trigger, Wording
from moortwin.streams.views import Limit, Panel

ESTIMATES = (PRETENSION_DRIFT, q.UNCERTAINTY, q.PRETENSION, q.LENGTHENING)
OUTLOOK = (q.SENSOR_PROBABILITY, q.LINKS, q.DRIFT_RATE, q.TIME_TO_LIMIT)
LIMIT = Limit(0.05, 0.10, "either")
LEAST_DRIFT = 0.015  # that is remarked on
TIDE = 13 * HOUR
CLEAR_OF_NOISE = 1.5  # times the uncertainty


def _remarkable(drift: Floats, uncertainty: Floats) -> Bools:
    return np.abs(drift) > np.maximum(uncertainty, LEAST_DRIFT)


class DriftCheck(Check):
    name = "pretension_drift"
    quantities = (*ESTIMATES, *OUTLOOK)
    commands = (Baseline, ClearBaseline, Retensioned, Recalibrated, Replaced)
    PER_ROW = ("latest", "latest_time", "compared_at", "trend", "blamed")
    KEPT = ("pretension", "diagnosis", "trigger", "step")

    def __init__(self, sensors: TensionCheck, failure: FailureCheck) -> None:
        layout = self._layout = sensors.layout
        self._sensors, self._failure, self.rows = sensors, failure, sensors.rows
        self._settings = layout.asset.limits.pretension_drift
        self.pretension, self.diagnosis = Pretension(layout), Diagnosis(layout)
        self.trigger = Trigger(DRIFT, self.rows, LIMIT, self._settings)
        self._limits = sorted(filter(None, (self.trigger.limit.warning, self.trigger.limit.alarm)))
        self.latest = np.full((len(self.rows), len(ESTIMATES)), np.nan)
        self.latest_time = np.full(len(self.rows), NEVER, np.int64)
        self.compared_at = np.full(len(self.rows), NEVER, np.int64)  # when tension and motion last came together
        self.trend = np.full((len(self.rows), 2), np.nan)  # per second, and its standard error
        self.blamed = np.zeros(len(self.rows), np.bool_)  # whether a sensor fault stands for the drift
        self.step = NEVER

    def update(self, frame: Frame, out: Output) -> None:
        means = self._sensors.means
        if not len(means):
            return
        lost, when = self._sensors.now.lost[:, means.closed_at], frame.time[means.closed_at]
        found = self.pretension.feed(means, lost)
        estimates = np.array([found.drift, found.uncertainty, found.pretension, found.lengthening])
        for quantity, values in zip(ESTIMATES, estimates, strict=True):
            out.result(quantity, self.rows, means.start, values)
        size = np.abs(found.drift)
        doubtful = (size > 0.9 * self._limits[0]) & (size < CLEAR_OF_NOISE * found.uncertainty)
        judged = np.where(lost, 0.0, np.where(doubtful, np.nan, found.drift))
        rows, steps = self.diagnosis.rows_of(means, found.unaveraged, lost), means.start // q.STEP * q.STEP
        edges = [0, *(np.flatnonzero(np.diff(steps)) + 1).tolist(), len(means)]
        for part in map(slice, edges, edges[1:]):
            if steps[part.start] != self.step:
                self._review(int(steps[part.start]), int(when[part.start]), out)
            self.diagnosis.feed(means.start[part], rows[:, part])
            self._remember(means.start[part], estimates[:, :, part], means.residual[:, part])
            self.trigger.update(when[part], judged[:, part], out, self._wording(found.lengthening[:, part]))

    def _remember(self, start: Ints, estimates: Floats, residual: Floats) -> None:
        if self._settings.current_below:
            self.compared_at = np.where(np.isnan(residual), self.compared_at[:, None], start).max(axis=1)
        known = np.isfinite(estimates[0])
        lines = np.flatnonzero(known.any(axis=1))
        last = len(start) - 1 - known[lines, ::-1].argmax(axis=1)
        self.latest[lines], self.latest_time[lines] = estimates[:, lines, last].T, start[last]

    def _current(self, time: int) -> Floats:
        """The latest estimates, for as long as the window; or for a tide, while only a strong current is at fault."""
        age, window = time - self.latest_time, max(nanoseconds(self._settings.window), q.STEP)
        fresh = (age <= window) | ((age <= TIDE) & (time - self.compared_at <= window))
        return np.where(fresh, self.latest.T, np.nan)

    def _review(self, step: int, time: int, out: Output) -> None:
        """Every hour the cause and the trend; every ten minutes a cause that is still open."""
        earlier, self.step = self.step, step
        if earlier == NEVER:
            return
        drift, uncertainty, _, lengthening = self._current(step)
        before = list(self.diagnosis.cause)
        drifting = _remarkable(drift, uncertainty)
        hourly = step // HOUR != earlier // HOUR
        large = drifting & (np.abs(drift) > LEAST_FOR_CAUSE)
        if hourly or any(before[line] == "undetermined" for line in np.flatnonzero(large)):
            self.diagnosis.judge(drift, lengthening, large, settled=np.isfinite(drift) & ~drifting)
        if hourly:
            self.trend = self.diagnosis.trends().T.copy()
        if hourly or drifting.any():
            for quantity, values in zip(OUTLOOK, self._outlook(drift, drifting, lengthening), strict=True):
                out.instant(quantity, self.rows, earlier, values)
        for line in np.flatnonzero(self.trigger.raised.any(axis=1) | self.blamed).tolist():
            self._restate(line, before[line] != self.diagnosis.cause[line], time, out)

    def _restate(self, line: int, changed: bool, time: int, out: Output) -> None:
        """Bring a standing alarm up to date with its cause."""
        name, (drift, *_, lengthening), raised = self.rows[line], self.latest[line], self.trigger.raised[line]
        cause, action = self._sentences(line, lengthening)
        level = 2 if raised[1] else int(raised[0])
        if level and changed:
            limit = self.trigger.limit.alarm if level == 2 else self.trigger.limit.warning
            out.condition(Condition(DRIFT, name, time, SEVERITIES[level], drift, limit, cause, action))
        blamed = bool(level) and self.diagnosis.cause[line] in ("cell", "position")
        if blamed != self.blamed[line]:
            self.blamed[line] = blamed
            out.condition(
                Condition(DRIFTING_SENSOR, name, time, "warning" if blamed else None, drift, None, cause, action)
            )

    def _words(self, line: int, lengthening: float) -> tuple[str, str]:
        """The cause and the remedy."""
        cause = self.diagnosis.cause[line]
        return (
            cause_in_words(cause, self.diagnosis.probability[line], lengthening),
            remedy_in_words(self._layout.asset, line, cause, lengthening),
        )

    def _sentences(self, line: int, lengthening: float) -> tuple[str, str]:
        cause, remedy = self._words(line, lengthening)
        return f"{sentence(cause)}.", remedy

    def _wording(self, lengthening: Floats) -> Wording:
        return lambda line, column: self._sentences(line, lengthening[line, column])

    def _outlook(self, drift: Floats, drifting: Bools, lengthening: Floats) -> Floats:
        links, (rate, error) = np.full(len(self.rows), np.nan), self.trend.T
        for line in np.flatnonzero(drifting).tolist():
            if self.diagnosis.cause[line] in ("line", "undetermined"):
                links[line] = links_to_haul(self._layout.asset, line, lengthening[line])
        ahead = np.array(self._limits)[:, None] - np.sign(rate) * drift
        speed = np.where(np.abs(rate) > 3 * error, np.abs(rate), np.nan)
        remaining = np.fmin.reduce(np.where(ahead > 0, ahead, np.nan)) / speed
        return np.where(np.isnan(drift), np.nan, [self.diagnosis.probability, links, rate, remaining])

    def command(self, command: Command, origin: Origin, out: Output) -> None:
        assert isinstance(command, Baseline | ClearBaseline | LifeEvent)
        if isinstance(command, LifeEvent) and command.date is not None:
            raise InputError("an event with a date of its own does not restart the averaging of drift")
        for line in self._chosen(command.element):
            self.pretension.restart(line)
            if isinstance(command, Baseline):
                self.pretension.take_baseline(line, command.over)
            elif isinstance(command, ClearBaseline):
                self.pretension.baseline[line] = self.pretension.learning_for[line] = 0
            self.diagnosis.forget(line)
            self.latest[line], self.trend[line] = np.nan, np.nan
            self.trigger.reset(line, origin.sample_time, out)
            self._restate(line, False, origin.sample_time, out)

    def _chosen(self, name: str | None) -> list[int]:
        if name is None:
            return np.flatnonzero(self.pretension.watched).tolist()
        line, _ = line_and_segment(name, self._layout)
        if not self.pretension.watched[line]:
            raise InputError(f"drift is not watched on {name}; `moortwin check` says what that needs")
        return [line]

    def status(self, status: Status) -> None:
        if self._failure.last_time == NEVER:
            return
        estimates = np.where(self._failure.lost, np.nan, self._current(self._failure.last_time))
        drift, uncertainty, _, lengthening = estimates
        drifting = _remarkable(drift, uncertainty)
        figures = [*estimates, *self._outlook(drift, drifting, lengthening)]
        for quantity, values in zip(self.quantities, figures, strict=True):
            status.value(quantity, self.rows, values)
        for line in np.flatnonzero(np.isnan(drift) & self.pretension.watched).tolist():
            waiting = "a baseline is being taken" if self.pretension.learning_for[line] else None
            reason = "needs 30 s of tension and motion together, with the line pulling and the current within its limit"
            status.unavailable(PRETENSION_DRIFT, self.rows[line], self._failure.in_words(line) or waiting or reason)
        for line in np.flatnonzero(drifting).tolist():
            cause, remedy = self._words(line, lengthening[line])
            status.text(self.rows[line], "drift cause", cause)
            status.text(self.rows[line], "drift advice", remedy)

    def describe(self) -> str:
        lines = counted(self.pretension.watched.sum(), "line")
        return (
            f"pretension drift of {lines} over {spoken(self._settings.window * SECOND)}, "
            f"with its cause and trend: {self.trigger.limit.in_words(PRETENSION_DRIFT)}"
        )

    def channels(self, element: str) -> list[str]:
        body = self._layout.bodies[self._layout.body_of[self.rows.index(element)]]
        return [*self._layout.sensors(element), *self._sensors.motion.channels(body.id)]

    def panels(self) -> list[Panel]:
        lines, limit = self._layout.named(self.pretension.watched), self.trigger.limit
        return [
            Panel("drift", "Pretension drift", "bars", (PRETENSION_DRIFT,), lines, limit),
            Panel("drift", "Pretension drift over time", "trend", (PRETENSION_DRIFT,), lines, limit),
            Panel("drift", "Drift: size, cause and outlook", "table", self.quantities, lines),
        ]
