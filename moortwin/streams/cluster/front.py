"""The service in front of a cluster: the store, the desk and the console, fed by the workers' reports."""

import itertools
import logging
import sqlite3
import threading
import time
from contextlib import suppress
from pathlib import Path

from moortwin.core.errors import InputError
from moortwin.ingest.mqtt import Broker, Connection
from moortwin.site.asset import SERVICE
from moortwin.site.schema import Site
from moortwin.streams.cluster.address import Kafka
from moortwin.streams.cluster.clerk import Clerk
from moortwin.streams.cluster.founding import found
from moortwin.streams.cluster.link import Background, Link
from moortwin.streams.cluster.records import Charter, Letter
from moortwin.streams.cluster.shelf import Shelf
from moortwin.streams.commands import Request
from moortwin.streams.desk import Desk, Outlets
from moortwin.streams.engine import TIDY_EVERY
from moortwin.streams.service import Latest, Service
from moortwin.streams.store.store import Store
from moortwin.streams.summary import Document

ROUND = 200  # records in one transaction
INSPECT_EVERY = 2.0

log = logging.getLogger(__name__)


class Front(Service):
    """The caller holds `exclusive(directory)`. It starts without Kafka too, so that it can say that Kafka is down."""

    def __init__(
        self, site: Site, directory: Path, broker: Broker, outlets: Outlets, kafka: Kafka, partitions: int
    ) -> None:
        self.site, self.store = site, Store(directory, create=True)
        self._shelf, self._partitions = Shelf(self.store), partitions
        if not self._shelf.cluster and any(map(self.store.state, self.store.positions())):
            raise InputError(f"{directory} holds a single machine's twins; move them with `moortwin migrate` first")
        self._link, self._background = Link(kafka), Background()
        self._mqtt = Connection(broker)
        self._desk = Desk(site, self.store, outlets, self._mqtt, lambda: not self.faults())
        self._clerk = Clerk(site, self.store, self._desk.encoders)
        self._charter: Charter | None = None
        self._problem: str | None = f"connecting to {kafka}"
        self._stopping = threading.Event()
        self._threads = [threading.Thread(target=job, daemon=True) for job in (self._read, self._inspect)]

    def start(self) -> None:
        self._mqtt.start()
        self._desk.start()
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        self._stopping.set()
        for thread in self._threads:
            thread.join(3.0)  # one that waits for Kafka has nothing uncommitted
        self._desk.stop()
        self._mqtt.stop()
        self._background.call(self._link.close())

    def submit(self, request: Request) -> None:
        if request.asset == SERVICE:
            with self._clerk.watching() as watch:
                watch.command(request)
        elif self._charter is None or self._problem:
            raise ConnectionError(self._problem)
        else:
            letter = Letter(self._link.kafka.input, self._charter.partition(request.asset), request.asset, request)
            self._background.call(self._link.send([letter]))

    def status(self, asset: str) -> Document | None:
        status = self.store.status(asset)
        if status and self._clerk.outage.missing(asset):
            status["findings"] = [f | {"text": f"not monitored; last known: {f['text']}"} for f in status["findings"]]
            status["sensors"] = [sensor | {"stale": True} for sensor in status["sensors"]]
        return status

    def latest(self, asset: str) -> Latest | None:
        moved = self._clerk.moved.get(asset)
        return moved and Latest(moved[0], time.monotonic() - moved[1])

    def faults(self) -> dict[str, str]:
        faults = {
            "kafka": self._problem,
            "store": self._clerk.problem,
            "engine": None if all(thread.is_alive() for thread in self._threads) else "not running",
            "notifier": None if self._desk.alive else "not running",
            "cluster": self._outage() if len(self._clerk.outage.unmonitored()) == len(self.site.assets) else None,
        }
        return {part: fault for part, fault in faults.items() if fault}

    def problems(self) -> dict[str, str]:
        pulse = self._clerk.pulse
        problems = {"broker": (pulse and pulse.problem) or self._mqtt.problem, "cluster": self._outage()}
        return self._desk.problems() | {part: problem for part, problem in problems.items() if problem}

    def gauges(self) -> dict[str, float]:
        pulse, outage = self._clerk.pulse, self._clerk.outage
        return {
            "lag_seconds": max(outage.lags.copy().values(), default=0.0),
            "front_lag_seconds": time.monotonic() - outage.caught_up,
            "assets_unmonitored": len(outage.unmonitored()),
            "messages_received": pulse.received if pulse else 0,
            "broker_connected": pulse is not None and pulse.problem is None,
            "kafka_connected": self._problem is None,
        }

    def _outage(self) -> str | None:
        names = self._clerk.outage.unmonitored()
        return self._clerk.outage.explain(names, self._problem) if names else None

    def _read(self) -> None:
        while not self._stopping.is_set():
            try:
                self._follow(self._join())
            except ConnectionError as error:
                self._problem = str(error)
            except InputError as error:
                if self._problem != str(error):
                    log.error("%s", error)
                self._problem = str(error)
            except (sqlite3.Error, OSError):
                pass  # the clerk has said so; reading starts again from the stored offsets
            self._stopping.wait(1.0)

    def _join(self) -> Charter:
        charter, kafka = self._background.call(self._link.charter()), self._link.kafka
        if self._shelf.cluster is None:
            charter = charter or self._background.call(found(self._link, self._partitions))
            self._shelf.join(charter)
        elif charter is None:
            raise InputError(
                f"{kafka} does not hold this site's twins; stop, and run `moortwin migrate` to restore them"
            )
        elif charter.id != self._shelf.cluster:
            raise InputError(f"{self.store.directory} belongs to another cluster than {kafka}; check both")
        self._charter = charter
        return charter

    def _follow(self, charter: Charter) -> None:
        call = self._background.call
        reader = call(self._link.open_reader(self._link.kafka.output, self._shelf.offsets))
        try:
            while not self._stopping.is_set():
                records = call(reader.poll(ROUND))
                self._problem = None
                if reader.caught_up:
                    self._clerk.outage.caught_up = time.monotonic()
                if records:
                    self._clerk.file(charter, records)
        finally:
            call(reader.close())

    def _inspect(self) -> None:
        names = itertools.cycle([asset.id for asset in self.site.assets])
        owed = 0.0  # assets whose retention is due
        while not self._stopping.wait(INSPECT_EVERY):
            with suppress(sqlite3.Error, OSError):
                fills, failures = self._desk.inspect()
                with self._clerk.watching() as watch:
                    now = time.time_ns()
                    watch.tick(now)
                    watch.inspect(fills, failures, now)
                    self._clerk.outage.observe(watch.book, self._problem, now)
                owed += len(self.site.assets) * INSPECT_EVERY / TIDY_EVERY
                while owed >= 1:
                    owed -= 1
                    self.store.tidy(next(names))
