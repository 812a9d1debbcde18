"""One asset's twin: a state machine that reads no clock and does no I/O."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from moortwin.alerts.conditions import AlarmKind, Condition
from moortwin.alerts.lifecycle import LATE
from moortwin.core.blocks import Block, Reject
from moortwin.core.clock import MINUTE, NEVER, SECOND
from moortwin.core.errors import InputError
from moortwin.core.quantities import Quantity
from moortwin.core.state import State
from moortwin.ingest.arrears import DELAYED
from moortwin.site.asset import Asset
from moortwin.streams.batch import Batch
from moortwin.streams.check import Check, Command, Frame, Origin, Output, Status
from moortwin.streams.checks.freshness import Freshness
from moortwin.streams.commands import AlarmCommand, Request
from moortwin.streams.design import ChannelsBehind, commands_of, design_of, panels_of, quantities_of
from moortwin.streams.intake import Intake
from moortwin.streams.keeper import Keeper
from moortwin.streams.recorder import ChannelRecorder, Recorder, published
from moortwin.streams.summary import describe_results
from moortwin.streams.trigger import Trigger
from moortwin.streams.views import Limit

STATE_FORMAT = 1
FLUSH_EVERY = 10 * MINUTE
INTAKE = "intake"  # stands for a check's name when the fault lies before the checks

CHECK_FAILED = AlarmKind(
    "service",
    "A check has failed",
    "A fault in moortwin, not in the structure.",
    "This check's results cannot be trusted for the time it failed. Send the log to the maintainers.",
    latching=True,
)
CLOCK_AHEAD = AlarmKind(
    "clock",
    "Sensor clock is ahead",
    "The sender's clock or this computer's is wrong. The data is used as it is dated.",
    "Synchronise both. Once the sender's clock is set back, its data counts as duplicate until it has caught up.",
    Quantity("clock_lead", "s", "How far the sender's clock is ahead"),
)

log = logging.getLogger(__name__)


class Twin(Keeper):
    """Give it messages, blocks, ticks and commands; `take` what came of them.

    Without `history` it keeps only the latest results. If `tolerant`, a check that raises gives an alarm instead.
    """

    KEPT = ("intake", "checks", "book", "seconds", "clock_alarm", "done", "flushed", "flushed_at")

    def __init__(self, asset: Asset, *, history: bool = True, tolerant: bool = False) -> None:
        self.asset, self.design = asset, design_of(asset)
        self._history, self._tolerant = history, tolerant
        units = tuple(channel.unit for channel in asset.channels.values())
        super().__init__(Batch(asset.id, tuple(asset.channels), units), commands_of(self.design))
        self.checks = {check.name: check for check in self.design.checks}
        self._freshness = next(check for check in self.design.checks if isinstance(check, Freshness))
        self._elements = sorted({e for p in panels_of(self.design) for e in p.elements} | {*self._freshness.elements})
        self.intake = Intake(asset)
        self.recorder, self.seconds = Recorder(quantities_of(self.design), history=history), ChannelRecorder(asset)
        self.clock_alarm = Trigger(CLOCK_AHEAD, ("clock",), Limit(warning=300.0), delay=60.0)
        self.flushed, self.flushed_at = True, 0
        self._settled, self._watched = True, 0
        self._failed: set[str] = set()
        self._behind = ChannelsBehind(self.design, tuple(asset.channels))

    def receive(self, topic: str, payload: bytes, received: int, retained: bool = False) -> None:
        """The checks wait for `run`."""
        try:  # quicker than `_contained`
            self.intake.receive(topic, payload, received, retained)
        except Exception:
            self._fail(INTAKE)

    def feed(self, item: Block | Reject) -> None:
        """Part of a recording."""
        if isinstance(item, Reject):
            self.intake.reject(item)
        else:
            self.intake.feed(item)
            self.run()

    def run(self) -> None:
        """Put what has been released through the checks."""
        with self._contained(INTAKE):
            while frame := self.intake.next_frame():
                self._update(frame)
            for frame in self.intake.late_frames():
                self._backfill(frame)

    def tick(self, now: int) -> None:
        intake = self.intake
        with self._contained(INTAKE):
            intake.tick(now)
        self.run()
        self.book.expire(now)
        if intake.arrears.settled(intake.clock):
            self.book.bring_up_to_date(self.time)
        if intake.paused and not self._settled:
            with self._contained(INTAKE):
                self._settle()
        if not self.flushed and intake.clock - self.flushed_at >= (MINUTE if intake.paused else FLUSH_EVERY):
            self.flush()
        out = Output()
        if intake.paused:
            self._freshness.silence(now if self.time == NEVER else self.time + intake.quiet, out)
        elif intake.moved != self._watched:
            self._watched = intake.moved
            self.clock_alarm.update(np.array([intake.clock]), np.array([[intake.lead / SECOND]]), out)
            out.conditions = [Condition(c.kind, c.element, now, c.severity, c.value, c.limit) for c in out.conditions]
        self._collect([(self._freshness.name, out)])

    def finish(self) -> None:
        """The recording has ended."""
        self.intake.drain()
        self.run()
        self._settle()
        self.flush()

    def flush(self) -> None:
        """Write out what is still open, such as this hour's results and today's page of the ledger."""
        if self._history:
            self._collect(self._each(lambda check, out: check.flush(out)))
            if not self._settled:  # a settled twin has written these, and exact totals over some of them
                self._batch.points += self.recorder.open_points()
        self.flushed, self.flushed_at = True, self.intake.clock

    @property
    def time(self) -> int:
        """The last instant released to the checks."""
        return self.intake.sequencer.front

    def take(self) -> Batch:
        batch = super().take()
        batch.rejects, self.intake.rejects = self.intake.rejects, []
        return batch

    def status(self) -> dict[str, Any]:
        """How things stand: sample counts, the latest results, findings in words, and the sensors."""
        status = self._status()
        if self.intake.paused and self._freshness.silent:
            status.texts = [(element, topic, f"no data; last known: {text}") for element, topic, text in status.texts]
        results = describe_results(self.recorder, status, self.time, self._freshness.coverage(), self._behind)
        return {
            "asset": self.asset.id,
            "site_version": self.asset.version,
            "time": None if self.time == NEVER else self.time,
            "quiet": self.intake.quiet / SECOND,
            "samples": self.intake.counts(),
            "sensors": self._freshness.sensors(),
        } | results

    def state(self) -> State:
        about = {"format": STATE_FORMAT, "kind": self.asset.kind, "site_version": self.asset.version}
        extra = {"recorder": self.recorder.state(), "elements": self._elements, "settled": self._settled}
        state = super().state()
        state["checks"] = {**self._absent_rows, **state["checks"]}  # one that has left the site file keeps its state
        state.update(about | extra)
        return state

    def restore(self, state: State) -> None:
        if state["format"] > STATE_FORMAT:
            raise InputError(f"the state of {self.asset.id} was saved by a newer release of moortwin; upgrade")
        if state["kind"] != self.asset.kind:
            raise InputError(f"{self.asset.id} was a {state['kind']} asset when it was stored; give this one a new id")
        super().restore(state)
        self._absent_rows = {name: saved for name, saved in state["checks"].items() if name not in self.checks}
        self._settled = state["settled"]
        if state["site_version"] == self.asset.version:
            self.recorder.restore(state["recorder"])
        elements = set(self._elements)
        self.book.follow_site(set(self.checks), elements, set(state["elements"]) - elements, self.time)

    def _update(self, frame: Frame) -> None:
        self._collect(self._each(lambda check, out: check.update(frame, out)))
        if self._history:
            self._batch.seconds += self.seconds.record(frame)
            self._batch.samples.append(Block(frame.time, frame.raw[:-1]))
        self.flushed = self._settled = False

    def _backfill(self, frame: Frame) -> None:
        self._collect(self._each(lambda check, out: check.backfill(frame, out)), late=True)
        self.book.end_late(int(frame.time[-1]))
        if self._history:
            seconds = ChannelRecorder(self.asset)
            self._batch.seconds += seconds.record(frame) + seconds.open_seconds()
            self._batch.samples.append(Block(frame.time, frame.raw[:-1]))
        self.flushed = self._settled = False

    def _settle(self) -> None:
        """Data has paused: finish its last instants, and let history show the periods in progress."""
        try:
            if frame := self.intake.last_frame():
                self._update(frame)
        finally:
            self._settled = True
        if self._history and self.time != NEVER:
            self._batch.seconds += self.seconds.open_seconds()
            self._batch.points += self.recorder.open_points()
            for quantity, elements, values in self._status().values:
                if quantity.reduce == "last" or (quantity.name, elements) not in self.recorder.tracks:
                    start = np.array([self.time // quantity.period * quantity.period])
                    self._batch.points.append(published(quantity, elements, start, values[:, None]))

    def _each(self, call: Callable[[Check, Output], None]) -> list[tuple[str, Output]]:
        outputs = []
        for name, check in self.checks.items():
            out = Output()
            with self._contained(name):
                call(check, out)
            outputs.append((name, out))
        return outputs

    @contextmanager
    def _contained(self, name: str) -> Iterator[None]:
        try:
            yield
        except Exception:
            self._fail(name)

    def _fail(self, name: str) -> None:
        """If tolerant, the exception in hand is logged once, and alarmed unless that alarm is open."""
        if not self._tolerant:
            raise
        if name not in self._failed:
            log.exception("check %s of %s failed", name, self.asset.id)
        self._failed.add(name)
        if not any(alarm.check == "service" and alarm.element == name for alarm in self.book.alarms.values()):
            self.book.observe(Condition(CHECK_FAILED, name, max(self.time, 0), "alarm"), name)
            self.book.observe(Condition(CHECK_FAILED, name, max(self.time, 0), None), name)

    def _collect(self, outputs: list[tuple[str, Output]], *, late: bool = False) -> None:
        conditions = []
        for name, out in outputs:
            for series in out.series:
                self._batch.points += self.recorder.backfill(series) if late else self.recorder.record(series)
            conditions += [(condition, name) for condition in out.conditions]
            if self._history:
                self._batch.records += out.records
        for condition, name in sorted(conditions, key=lambda pair: pair[0].time):
            if self.checks[name].of_the_present:
                self.book.observe(condition, name)
            elif late:
                self.book.observe(condition, LATE + name, past=True)
            else:
                old = self.intake.arrears.owing and condition.time < self.intake.wall - DELAYED
                self.book.observe(condition, name, past=old)

    def _status(self) -> Status:
        status = Status()
        self._collect(self._each(lambda check, _: check.status(status)))
        return status

    def _carry_out(self, command: Command, request: Request) -> None:
        if isinstance(command, AlarmCommand):
            super()._carry_out(command, request)
            return
        origin = Origin(request.id, request.user, request.time, request.time if self.time == NEVER else self.time)
        takers = [check for check in self.checks.values() if type(command) in check.commands]
        refusals, failed = [], [check.name for check in takers]
        for check in takers:
            out = Output()
            with self._contained(check.name):
                try:
                    check.command(command, origin, out)
                except InputError as refusal:
                    refusals.append(refusal)
                failed.remove(check.name)
            self._collect([(check.name, out)])
        if len(refusals) == len(takers):
            raise refusals[0]
        self.flush()
        if failed:
            raise InputError(f"check {failed[0]} failed on this command, which may be part done; see the service's log")
