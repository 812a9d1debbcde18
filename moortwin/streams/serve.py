"""The live service on one machine: MQTT, the journal, the twins and the desk."""

import threading
import time
import uuid
from pathlib import Path

from moortwin.core.clock import NEVER, SECOND
from moortwin.ingest.mqtt import Broker, Subscriber
from moortwin.ingest.payloads import Router
from moortwin.site.asset import Asset
from moortwin.site.schema import Site
from moortwin.streams.check import Design
from moortwin.streams.commands import Request
from moortwin.streams.desk import Desk, Outlets
from moortwin.streams.engine import Engine
from moortwin.streams.service import Latest, Service
from moortwin.streams.store.journal import MAX_BYTES, Journal
from moortwin.streams.store.store import Store
from moortwin.streams.summary import Document
from moortwin.streams.twin import Twin
from moortwin.streams.watch import Watch

PAUSE = 0.02  # between rounds, so that a stream of small messages is processed in batches
BRIEF_PAUSE = 0.001  # just enough for the console to get the engine's lock
CATCHING_UP = 0.25  # seconds of lag
INSPECT_EVERY = 5.0
STUCK_AFTER = 120.0
SHORTEST_LAG_ALARM = 60.0  # seconds; otherwise the shortest stale_after


class SingleMachine(Service):
    """The caller holds `exclusive(directory)`."""

    def __init__(
        self, site: Site, directory: Path, broker: Broker, outlets: Outlets, journal_bytes: int = MAX_BYTES
    ) -> None:
        self.site, self.store = site, Store(directory, create=True)
        self._journal = Journal(directory, max(self.store.positions().values(), default=0), journal_bytes)
        self._mqtt = Subscriber(broker, self._client_id(), Router(site), self._journal.append)
        self._desk = Desk(site, self.store, outlets, self._mqtt, lambda: not self.faults())
        self._engine = Engine(site, self.store, self._journal, self._desk.encoders)
        self._stopping, self._warm = threading.Event(), False
        self._thread = threading.Thread(target=self._run, name="engine", daemon=True)
        self._started = self._stepped = time.monotonic()
        self._inspected = 0.0
        self._allowed_lag = max(min(float(asset.stale_after.min()) for asset in site.assets), SHORTEST_LAG_ALARM)

    def start(self) -> None:
        self._thread.start()
        self._mqtt.start()
        self._desk.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()
        self._engine.close()
        self._desk.stop()
        self._mqtt.stop()

    def wait_until_subscribed(self) -> None:
        self._mqtt.tried.wait(30)

    def submit(self, request: Request) -> None:
        self._journal.submit(request)

    def status(self, asset: str) -> Document | None:
        return self._engine.status(asset) if asset in self._engine.twins else None

    def design(self, asset: Asset) -> Design:
        return self._twin(asset.id).design

    def latest(self, asset: str) -> Latest | None:
        intake = self._twin(asset).intake
        newest = intake.sequencer.newest
        return None if newest == NEVER else Latest(newest, intake.quiet / SECOND)

    def faults(self) -> dict[str, str]:
        stuck = not self._thread.is_alive() or (self._warm and time.monotonic() - self._stepped > STUCK_AFTER)
        starting = None if self._mqtt.tried.is_set() else "connecting to the broker"
        faults = {
            "start": starting if self._warm else "preparing the numerical kernels; messages are journalled meanwhile",
            "journal": self._mqtt.storage_problem,
            "store": self._engine.problem,
            "engine": "not running" if stuck else None,
            "notifier": None if self._desk.alive else "not running",
        }
        return {part: fault for part, fault in faults.items() if fault}

    def problems(self) -> dict[str, str]:
        behind = f"{self._lag:.0f} s behind the messages" if self._lag > self._allowed_lag else None
        problems = {"broker": self._mqtt.problem, "lag": behind}
        return self._desk.problems() | {part: problem for part, problem in problems.items() if problem}

    def gauges(self) -> dict[str, float]:
        return {
            "lag_seconds": self._engine.lag,
            "journal_backlog_messages": max(self._journal.last - self._engine.cursor, 0),
            "journal_bytes": self._journal.db.used_bytes(),
            "messages_received": self._mqtt.received,
            "broker_connected": self._mqtt.problem is None,
        }

    @property
    def _lag(self) -> float:
        """Without the time for which the service was down or warming up."""
        return min(self._engine.lag, time.monotonic() - self._started)

    def _twin(self, asset: str) -> Twin:
        twin = self._engine.twins[asset]
        assert isinstance(twin, Twin)
        return twin

    def _client_id(self) -> str:
        """The broker's queue belongs with this data directory, wherever it moves."""
        if not self.store.setting("client_id"):
            self.store.set_setting("client_id", f"moortwin-{uuid.uuid4().hex[:12]}")
        return str(self.store.setting("client_id"))

    def _run(self) -> None:
        self._engine.warm_up()
        self._started = self._stepped = time.monotonic()
        self._warm = True
        while not self._stopping.wait(BRIEF_PAUSE if self._engine.lag > CATCHING_UP else PAUSE):
            self._journal.grown.clear()
            behind = self._engine.step(self._inspect)
            self._stepped = time.monotonic()
            if not behind:
                self._journal.grown.wait(0.1)

    def _inspect(self, watch: Watch) -> None:
        if time.monotonic() - self._inspected >= INSPECT_EVERY:
            self._inspected = time.monotonic()
            fills, failures = self._desk.inspect()
            fills["journal"] = self._journal.db.used_bytes() / self._journal.max_bytes
            watch.inspect(fills, failures, time.time_ns())
            watch.observe_lag(self._lag, self._allowed_lag, time.time_ns())
