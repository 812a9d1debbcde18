"""Everything downstream of the store: notifications, InfluxDB, alarms on MQTT and the heartbeat."""

import logging
import math
import shutil
import sqlite3
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import partial

import orjson

from moortwin.alerts.delivery import Recipient
from moortwin.alerts.routing import Notifier
from moortwin.alerts.wording import Notification
from moortwin.core.clock import iso
from moortwin.core.words import counted
from moortwin.ingest.mqtt import Connection
from moortwin.site.asset import SERVICE
from moortwin.site.schema import Site
from moortwin.streams.batch import Batch
from moortwin.streams.courier import Courier
from moortwin.streams.influx import lines, writer
from moortwin.streams.store import outbox
from moortwin.streams.store.store import Store

STEP = 0.2
BEAT_RETRY = 1.0  # seconds between looks, while there is no heartbeat to send
FAILING_TOO_LONG = 900.0
DISK_RESERVE = 2e9  # bytes; the disk alarm measures how much of this last stretch is used
ALARMS_BOUND = 64 << 20  # bytes that wait for MQTT, and for each notification address
INFLUX_BATCH = 1 << 20

log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Outlets:
    influx: writer.Influx | None = None
    recipients: list[Recipient] = field(default_factory=list)
    heartbeat: list[Recipient] = field(default_factory=list)
    outbox_bytes: int = outbox.MAX_BYTES


class Desk:
    """Commit checkpoints with `encoders`. The heartbeat is sent only while `healthy()`."""

    def __init__(
        self, site: Site, store: Store, outlets: Outlets, mqtt: Connection | None, healthy: Callable[[], bool]
    ) -> None:
        self._site, self._store, self._outlets, self._healthy = site, store, outlets, healthy
        self.encoders: dict[str, Callable[[Batch], Iterable[bytes]]] = {}
        self.couriers = [Courier(store, _destination(r), partial(_notify, r)) for r in outlets.recipients]
        if outlets.influx:
            self.encoders[writer.DESTINATION] = lines.encode
            self.couriers.append(Courier(store, writer.DESTINATION, outlets.influx.write, INFLUX_BATCH))
        if mqtt:
            self.encoders["mqtt"] = _alarm_messages
            self.couriers.append(Courier(store, "mqtt", partial(_publish, mqtt), 1 << 16))
        self._recall_failures()
        self._notifier = stored_notifier(site, store, {recipient.target for recipient in outlets.recipients})
        self._saved = self._notifier.state()
        self._stopping = threading.Event()
        self._threads = [threading.Thread(target=job, daemon=True) for job in (self._route_forever, self._beat_forever)]
        self._routed = time.monotonic()

    @property
    def alive(self) -> bool:
        return time.monotonic() - self._routed < 60

    def start(self) -> None:
        if not self._outlets.recipients:
            log.info("nobody is notified of alarms; give --notify URL, or set MOORTWIN_NOTIFY")
        for thread in [*self.couriers, *self._threads]:
            thread.start()

    def stop(self, patience: float = 5.0) -> None:
        """What cannot be delivered in time stays in the outbox."""
        self._stopping.set()
        deadline = time.monotonic() + patience
        for courier in self.couriers:
            courier.stop()
        for thread in [*self._threads, *self.couriers]:
            thread.join(max(deadline - time.monotonic(), 0))

    def route(self, now: int) -> None:
        """Queue what is due, together with the note that it has been."""
        notifications = self._notifier.step(self._store.open_alarms(), now)
        state = self._notifier.state()
        if state == self._saved:
            return
        try:
            with self._store.db.transaction():
                for recipient in self._outlets.recipients:
                    payloads = [orjson.dumps(asdict(n)) for n in notifications if n.target == recipient.target]
                    self._store.outbox.add(_destination(recipient), payloads)
                self._store.set_setting("notifier", state)
        except sqlite3.Error:
            self._notifier.restore(self._saved)
            raise
        self._saved = state

    def inspect(self) -> tuple[dict[str, float], dict[str, str]]:
        """For `Watch.inspect`. Also holds the outbox to its bound."""
        backlog = self._store.outbox.backlog()
        for destination, (_, size) in backlog.items():
            bound = self._outlets.outbox_bytes if destination == writer.DESTINATION else ALARMS_BOUND
            if size > bound:
                dropped = self._store.outbox.shed(destination, bound * 95 // 100)
                log.error("the outbox is at its bound: dropped the oldest %d writes for %s", dropped, destination)
        fills = {
            "outbox": backlog.get(writer.DESTINATION, (0, 0))[1] / self._outlets.outbox_bytes,
            "disk": max(1 - shutil.disk_usage(self._store.directory).free / DISK_RESERVE, 0.0),
        }
        long_ago = time.monotonic() - FAILING_TOO_LONG
        failing = [c for c in self.couriers if c.failing_since is not None and c.failing_since < long_ago]
        return fills, {courier.name: courier.problem or "" for courier in failing}

    def problems(self) -> dict[str, str]:
        return {courier.name: courier.problem for courier in self.couriers if courier.problem}

    def _recall_failures(self) -> None:
        """A destination that was failing before a restart is failing until it has shown otherwise."""
        causes = {a.element: a.cause for a in self._store.open_alarms() if a.asset == SERVICE and a.active}
        for courier in self.couriers:
            if courier.name in causes:
                courier.problem, courier.failing_since = causes[courier.name], -math.inf

    def _route_forever(self) -> None:
        while not self._stopping.wait(STEP):
            try:
                self.route(time.time_ns())
                self._routed = time.monotonic()
            except sqlite3.Error as error:
                log.error("cannot queue notifications: %s", error)
                self._stopping.wait(2.0)

    def _beat_forever(self) -> None:
        """Never queued: a late heartbeat would say that all was well when it was not."""
        pause = BEAT_RETRY
        while self._outlets.heartbeat and not self._stopping.wait(pause):
            pause = BEAT_RETRY
            with suppress(sqlite3.Error):  # the missing heartbeat is the report
                if self.alive and self._healthy():
                    self._beat()
                    pause = self._site.notifications.heartbeat_every

    def _beat(self) -> None:
        alarms = counted(len(self._store.open_alarms()), "open alarm")
        body = f"moortwin is running at {iso(time.time_ns())}, with {alarms}."
        for recipient in self._outlets.heartbeat:
            try:
                recipient.send(Notification(recipient.target, f"[{self._site.name}] Heartbeat", body, "info"))
            except ConnectionError as error:
                log.warning("%s", error)


def stored_notifier(site: Site, store: Store, targets: set[str]) -> Notifier:
    notifier = Notifier(site.name, site.notifications, targets)
    if saved := store.setting("notifier"):
        notifier.restore(saved)
    return notifier


def _destination(recipient: Recipient) -> str:
    return f"notify/{recipient.name}"


def _notify(recipient: Recipient, payloads: list[bytes]) -> None:
    for payload in payloads:
        recipient.send(Notification(**orjson.loads(payload)))


def _alarm_messages(batch: Batch) -> Iterator[bytes]:
    for event in batch.events:
        if event.what != "updated":
            about = {"event": event.what, "time": iso(event.time), "user": event.user, "note": event.note}
            yield orjson.dumps(about | event.alarm.document())


def _publish(mqtt: Connection, payloads: list[bytes]) -> None:
    mqtt.publish([(f"moortwin/{orjson.loads(payload)['asset']}/alarms", payload) for payload in payloads])
