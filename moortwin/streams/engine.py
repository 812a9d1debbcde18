"""Feeds the journal to the twins, and commits what comes of it."""

import logging
import sqlite3
import threading
import time
from collections.abc import Callable, Iterable

from moortwin.core.clock import SECOND
from moortwin.ingest.mqtt import Message
from moortwin.ingest.payloads import Router
from moortwin.site.asset import SERVICE
from moortwin.site.schema import Site
from moortwin.streams.commands import Request
from moortwin.streams.keeper import Keeper
from moortwin.streams.scribe import Scribe
from moortwin.streams.store.journal import Journal
from moortwin.streams.store.store import Checkpoint, Encoders, Store
from moortwin.streams.summary import Document
from moortwin.streams.twin import Twin
from moortwin.streams.warming import compile_on_two_cores, warm_up
from moortwin.streams.watch import Watch

ROUND = 2000  # journal entries
TICK = 0.5
CHECKPOINT_EVERY = 5.0  # seconds at least; an alarm or command is committed at once
CHECKPOINT_SHARE = 0.1  # of the time; with many assets the interval grows to keep to it
LONGEST_INTERVAL = 30.0
CHECKPOINTS_A_ROUND = 4
# Of messages, for the site and for each asset. They bound the outputs that wait in memory during a backlog.
UNSAVED_BYTES, UNSAVED_BYTES_EACH = 16 << 20, 1 << 20
TIDY_EVERY = 300.0

log = logging.getLogger(__name__)


class Engine:
    """After a crash, each twin carries on from its own saved position, so nothing counts twice."""

    def __init__(self, site: Site, store: Store, journal: Journal, encoders: Encoders) -> None:
        self._store, self._journal = store, journal
        compile_on_two_cores()
        self._router = Router(site)
        self.watch = Watch()
        self.twins: dict[str, Keeper] = {asset.id: Twin(asset, tolerant=True) for asset in site.assets}
        self.twins[SERVICE] = self.watch
        self._resumed = store.resume(self.twins)
        self._scribe = Scribe(store, encoders, self._resumed)
        self.cursor = min(self._resumed.values())
        self.lag = 0.0  # seconds that the last entry waited in the journal
        self.problem: str | None = None
        self.lock = threading.Lock()
        self._awaited = False  # the scribe has an alarm or a command in hand
        now = time.monotonic()
        # Spread out, so that checkpoints never hold up the other assets for long.
        turns = {name: index / len(self.twins) for index, name in enumerate(self.twins)}
        self._due = {name: now + CHECKPOINT_EVERY * turn for name, turn in turns.items()}
        self._tidy_due = {name: now + TIDY_EVERY * turn for name, turn in turns.items()}
        self._unsaved_bytes = dict.fromkeys(self.twins, 0)
        self._cost = 0.0
        self._ticked = self._discarded = now

    def warm_up(self) -> None:
        """Compile, or load from the cache, what these twins will need."""
        warm_up({tuple(t.checks): t.asset for t in self.twins.values() if isinstance(t, Twin)}.values())

    def step(self, inspect: Callable[[Watch], None]) -> bool:
        """One round of work. Returns whether more is waiting."""
        with self.lock:
            try:
                self._scribe.check()  # nothing more is consumed while a write is owed
                behind = self._consume(inspect)
                now = time.monotonic()
                self._hurry(self.twins)
                if self._awaited:  # whoever gets the lock next finds in the store what the twins show
                    self._scribe.wait()
                    self._awaited = False
                self._checkpoint(now, behind)
                self._tidy(now)
            except (sqlite3.Error, OSError) as error:
                if self.problem is None:
                    log.error("cannot write to %s, so monitoring is paused: %s", self._store.directory, error)
                self.problem = str(error)
                return False
        self.problem = None
        return behind

    def close(self) -> None:
        with self.lock:
            for twin in self.twins.values():
                twin.flush()
            try:
                self._commit(list(self.twins))
                self._scribe.wait()
            except sqlite3.Error as error:
                log.error("cannot save the state (%s); the journal will be replayed at the next start", error)
            self._scribe.close()

    def status(self, asset: str) -> Document:
        with self.lock:
            return self.twins[asset].status() | {"updated": time.time_ns()}

    def _consume(self, inspect: Callable[[Watch], None]) -> bool:
        now = time.time_ns()
        entries = self._journal.read(self.cursor, ROUND)
        touched = {}
        for position, entry in entries:
            for name in self._owners(entry):
                if position > self._resumed[name]:
                    twin = touched[name] = self.twins[name]
                    if isinstance(entry, Message):
                        twin.receive(entry.topic, entry.payload, entry.received, entry.retained)
                        self._unsaved_bytes[name] += len(entry.payload)
                    else:
                        twin.command(entry)
            self.cursor = position
        for name, twin in touched.items():
            twin.run()
            self._hurry([name])  # an alarm does not wait for the rest of the fleet
        received = next((entry.received for _, entry in reversed(entries) if isinstance(entry, Message)), now)
        self.lag = max(time.time_ns() - received, 0) / SECOND if entries else 0.0
        behind = bool(entries) and self.cursor < self._journal.last
        if time.monotonic() - self._ticked >= TICK:
            self._ticked = time.monotonic()
            for twin in self.twins.values():
                twin.tick(received if behind else now)
            inspect(self.watch)
        return behind

    def _owners(self, entry: Message | Request) -> tuple[str, ...]:
        if isinstance(entry, Message):
            return self._router.assets(entry.topic) or (SERVICE,)
        return (entry.asset,) if entry.asset in self.twins else ()

    def _hurry(self, names: Iterable[str]) -> None:
        urgent = [name for name in names if self.twins[name].urgent]
        self._awaited |= bool(urgent)
        self._commit(urgent)

    def _checkpoint(self, now: float, behind: bool) -> None:
        """Save twins whose turn has come. New messages go first, except in a backlog, when there always are some."""
        while sum(self._unsaved_bytes.values()) > UNSAVED_BYTES + UNSAVED_BYTES_EACH * len(self.twins):
            self._commit([max(self._unsaved_bytes, key=self._unsaved_bytes.__getitem__)])
        overdue = sorted((name for name in self.twins if self._due[name] <= now), key=self._due.__getitem__)
        for name in overdue[:CHECKPOINTS_A_ROUND]:
            self._commit([name])
            if not behind and self.cursor < self._journal.last:
                break

    def _commit(self, names: list[str]) -> None:
        """Hand these twins' states and outputs to the scribe."""
        if not names:
            return
        started, checkpoints = time.thread_time(), []
        for name in names:
            twin, position = self.twins[name], max(self.cursor, self._resumed[name])
            checkpoints.append(Checkpoint(twin.take(), twin.status(), twin.save(), position))
        self._cost += 0.1 * ((time.thread_time() - started) / len(names) - self._cost)
        wanted = (self._cost + self._scribe.cost) * len(self.twins) / CHECKPOINT_SHARE
        for name in names:
            self._due[name] = time.monotonic() + min(max(wanted, CHECKPOINT_EVERY), LONGEST_INTERVAL)
            self._unsaved_bytes[name] = 0
        self._scribe.write(checkpoints)

    def _tidy(self, now: float) -> None:
        if now - self._discarded >= CHECKPOINT_EVERY:
            self._discarded = now
            self._journal.discard(min(self._scribe.positions.values()))
        name = min(self._tidy_due, key=self._tidy_due.__getitem__)
        if self._tidy_due[name] <= now:
            self._tidy_due[name] = now + TIDY_EVERY
            self._store.tidy(name)
