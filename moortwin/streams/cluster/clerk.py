"""Commits what the workers report to the store, each report once."""

import logging
import sqlite3
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from moortwin.alerts.lifecycle import Alarm, Event
from moortwin.core.blocks import Reject
from moortwin.core.clock import SECOND
from moortwin.core.state import State
from moortwin.site.asset import SERVICE
from moortwin.site.schema import Site
from moortwin.streams.batch import Batch
from moortwin.streams.cluster.outage import Outage
from moortwin.streams.cluster.records import Charter, Parcel, Pulse, Report, decode, expand, squeeze
from moortwin.streams.cluster.shelf import Shelf
from moortwin.streams.store.store import Checkpoint, Encoders, Store
from moortwin.streams.watch import Watch

_NO_MARK = ["", "", -1]

log = logging.getLogger(__name__)


class Clerk:
    """The offsets of the output topic are committed together with what was read there."""

    def __init__(self, site: Site, store: Store, encoders: Encoders) -> None:
        self._store, self._shelf, self._encoders = store, Shelf(store), encoders
        self._names = {asset.id for asset in site.assets}
        self.outage, self.watch = Outage(site), Watch()
        if saved := self._shelf.state(SERVICE):
            self.watch.restore(expand(saved)["twin"])
        self.pulse: Pulse | None = None
        self.problem: str | None = None
        self._lock = threading.RLock()
        self._unsaved: list[Batch] = []  # of the watch
        self._marks: dict[str, list[Any]] = {}  # each asset's last report: cluster, logic and position
        # The date of each asset's newest sample, and its arrival by the monotonic clock.
        self.moved: dict[str, tuple[int, float]] = {}
        for status in filter(None, map(store.status, store.positions())):
            self._marks[status["asset"]] = status.get("mark", _NO_MARK)
            self._note_age(status, max(time.time_ns() - status["updated"], 0) / SECOND)

    def file(self, charter: Charter, records: Sequence[Any]) -> None:
        """Raises sqlite3.Error or OSError if nothing could be stored. The same records may then be given again."""
        decoded = [(record, decode(record.value)) for record in records]
        with self._lock:
            offsets = self._shelf.offsets
            marks: dict[str, list[Any]] = {}
            with self._writing():
                for source, record in decoded:
                    self._note_gap(source, offsets[source.partition])
                    offsets[source.partition] = source.offset + 1
                    if isinstance(record, Report) and self._is_new(charter, record, marks):
                        marks[record.asset] = [charter.id, record.logic, record.position]
                        self._note_age(self._commit(record, marks[record.asset]), _lag(source, record))
                self._shelf.advance(charter, offsets, reported=bool(marks))
            self._marks |= marks
            for source, record in decoded:
                if isinstance(record, Report) and record.asset in self._names:
                    self.outage.hear(record.asset, _lag(source, record))
                elif isinstance(record, Pulse):
                    self.pulse, self.outage.pulsed = record, time.monotonic()
                elif isinstance(record, Parcel):
                    for topic, payload, received, *_ in record.messages:
                        self.watch.receive(topic, payload, received)

    @contextmanager
    def watching(self) -> Iterator[Watch]:
        """The service's own alarms. They stay out of Kafka, so that they work without it."""
        with self._lock:
            yield self.watch
            batch = self.watch.take()
            if batch.events or batch.records or batch.rejects or not self._unsaved:
                self._unsaved.append(batch)
            with self._writing():
                self._store.commit([Checkpoint(b, self.watch.status(), None, 0) for b in self._unsaved], self._encoders)
                self._shelf.keep(SERVICE, squeeze({"twin": self.watch.state()}))
            self._unsaved = []

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            with self._store.db.transaction():
                yield
        except (sqlite3.Error, OSError) as error:
            if self.problem is None:
                log.error("cannot write to %s, so results wait in Kafka: %s", self._store.directory, error)
            self.problem = str(error)
            raise
        self.problem = None

    def _is_new(self, charter: Charter, report: Report, marks: dict[str, list[Any]]) -> bool:
        *source, position = marks.get(report.asset) or self._marks.get(report.asset, _NO_MARK)
        return source != [charter.id, report.logic] or report.position > position

    def _commit(self, report: Report, mark: list[Any]) -> State:
        """Returns the twin's status."""
        body = expand(report.body)
        batch = Batch.from_state(body["batch"])
        if report.state:
            batch.events += self._corrections(batch, body["alarms"])
            self._shelf.keep(report.asset, report.state)
        status: State = body["status"] | {"mark": mark}
        self._store.commit([Checkpoint(batch, status, None, report.position)], self._encoders)
        return status

    def _note_age(self, status: State, taken_ago: float) -> None:
        if status["time"] is not None:
            self.moved[status["asset"]] = status["time"], time.monotonic() - taken_ago - status["quiet"]

    def _corrections(self, batch: Batch, held: dict[str, State]) -> list[Event]:
        """Bring the open alarms into line with the twin's, which differ if reports were lost or the store is new."""
        stored = {alarm.id: alarm for alarm in self._store.open_alarms() if alarm.asset == batch.asset}
        stored |= {event.alarm.id: event.alarm for event in batch.events}
        now = time.time_ns()
        missing = [alarm for alarm in map(Alarm.from_state, held.values()) if alarm != stored.get(alarm.id)]
        gone = [
            replace(alarm, level=None, acknowledged_by="", shelved_until=None, out_of_service=False)
            for alarm in stored.values()
            if alarm.id not in held and alarm.state != "cleared"
        ]
        closed = [Event("expired", now, alarm, note="its twin no longer has it") for alarm in gone]
        return [Event("updated", now, alarm) for alarm in missing] + closed

    def _note_gap(self, source: Any, expected: int) -> None:
        if source.offset > expected:
            reason = f"Kafka deleted {source.offset - expected} reports before they were stored; history has a gap"
            log.error("%s", reason)
            self._store.keep_rejects(SERVICE, [Reject(f"{source.topic}/{source.partition}", reason, 0)])


def _lag(source: Any, report: Report) -> float:
    """Seconds from the input to its report. Kafka dates both, so the clocks of other machines do not matter."""
    return max(float(source.timestamp) / 1000 - report.appended, 0.0)
