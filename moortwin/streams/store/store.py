"""store.db: each twin's state with everything that it has put out, committed together."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import zstandard

from moortwin.alerts.lifecycle import Alarm, Event
from moortwin.core.blocks import Reject
from moortwin.core.clock import NEVER
from moortwin.core.errors import InputError
from moortwin.core.state import pack, unpack
from moortwin.streams.batch import Batch
from moortwin.streams.check import Record
from moortwin.streams.keeper import Keeper
from moortwin.streams.store.captures import Captures, worth_capturing
from moortwin.streams.store.database import Database
from moortwin.streams.store.history import FOREVER, History
from moortwin.streams.store.outbox import Outbox
from moortwin.streams.store.schema import MIGRATIONS

FILE = "store.db"
MAX_REJECTS = 10_000
MAX_EXCERPT = 1000
CLUSTER = "cluster"  # the setting that marks the store of a cluster

# For each destination of the outbox, what a batch sends there.
Encoders = Mapping[str, Callable[[Batch], Iterable[bytes]]]


@dataclass(frozen=True, slots=True)
class Checkpoint:
    """A twin's outputs up to an input position, with its status, and its state unless that is kept elsewhere."""

    batch: Batch
    status: dict[str, Any]
    state: bytes | None
    position: int


class Store:
    """Any number of readers, in any thread or process. A writing process holds `exclusive(directory)`."""

    def __init__(self, directory: Path, *, create: bool = False) -> None:
        if not create and not (directory / FILE).exists():
            raise InputError(f"{directory} holds no store; give the --data-dir that `serve` or `replay` wrote to")
        self.directory = directory
        self.db = Database(directory / FILE, MIGRATIONS)
        self.history, self.captures, self.outbox = History(self.db), Captures(self.db), Outbox(self.db)

    def commit(self, checkpoints: Sequence[Checkpoint], encoders: Encoders) -> None:
        with self.db.transaction() as connection:
            for checkpoint in checkpoints:
                batch, state = checkpoint.batch, checkpoint.state and zstandard.compress(checkpoint.state, 1)
                row = (batch.asset, checkpoint.position, time.time_ns(), pack(checkpoint.status), state)
                connection.execute("REPLACE INTO twins VALUES (?, ?, ?, ?, ?)", row)
                self.history.write(batch.asset, batch.points)
                self.captures.write(batch.asset, batch.channels, batch.samples)
                self._write_events(batch.events)
                for record in {(record.kind, record.key): record for record in batch.records}.values():
                    body = zstandard.compress(pack(record.body), 1)
                    entry = (batch.asset, record.kind, record.key, int(record.time), body)
                    connection.execute("REPLACE INTO records VALUES (?, ?, ?, ?, ?)", entry)
                self.keep_rejects(batch.asset, batch.rejects)
                for destination, encode in encoders.items():
                    self.outbox.add(destination, encode(batch))
        self.outbox.ring()

    def tidy(self, asset: str) -> None:
        """Apply the retention, counted back from the asset's newest sample."""
        status = self.status(asset)
        if status and status["time"] is not None:
            self.history.thin(asset, status["time"])
            self.captures.prune(asset, status["time"])

    def positions(self) -> dict[str, int]:
        return dict(self.db.query("SELECT asset, position FROM twins"))

    def resume(self, twins: Mapping[str, Keeper]) -> dict[str, int]:
        """Load the twins that have a saved state, and return their positions. A new one starts with the slowest."""
        for name, twin in twins.items():
            if state := self.state(name):
                twin.load(state)
        saved = self.positions()
        return {name: saved.get(name, min(saved.values(), default=0)) for name in twins}

    def state(self, asset: str) -> bytes | None:
        """Refused in the store of a cluster: a twin that ran here would overwrite the history of the one there."""
        if self.setting(CLUSTER):
            raise InputError(
                f"{self.directory} belongs to a cluster, whose workers run the twins; "
                "give `serve` --kafka, and send commands and life events through the console or `moortwin command`"
            )
        row = self.db.one("SELECT state FROM twins WHERE asset = ?", asset)
        return zstandard.decompress(row[0]) if row and row[0] else None

    def status(self, asset: str) -> dict[str, Any] | None:
        """`Twin.status()` at the last checkpoint, with the time of that as "updated"."""
        row = self.db.one("SELECT status, saved FROM twins WHERE asset = ?", asset)
        return unpack(row[0]) | {"updated": row[1]} if row else None

    def open_alarms(self) -> list[Alarm]:
        return [Alarm.from_state(unpack(body)) for (body,) in self.db.query("SELECT body FROM alarms WHERE open")]

    def alarm(self, alarm_id: str) -> Alarm | None:
        row = self.db.one("SELECT body FROM alarms WHERE id = ?", alarm_id)
        return Alarm.from_state(unpack(row[0])) if row else None

    def alarms(
        self, asset: str | None = None, start: int = NEVER, end: int = FOREVER, most: int = -1, skip: int = 0
    ) -> list[Alarm]:
        """Raised in this period, cleared ones too, newest first."""
        sql = """SELECT body FROM alarms WHERE asset = coalesce(?, asset) AND raised_at >= ? AND raised_at < ?
                 ORDER BY raised_at DESC, id LIMIT ? OFFSET ?"""
        return [Alarm.from_state(unpack(body)) for (body,) in self.db.query(sql, asset, start, end, most, skip)]

    def events(
        self, asset: str | None = None, start: int = NEVER, end: int = FOREVER, most: int = -1, skip: int = 0
    ) -> list[Event]:
        """The alarm log, newest first."""
        # With no start, the index on time would have the whole log sorted for one page. A plus turns it off.
        moment = "+time" if start == NEVER else "time"
        sql = f"""SELECT body FROM events WHERE asset = coalesce(?, asset) AND {moment} >= ? AND {moment} < ?
                 ORDER BY position DESC LIMIT ? OFFSET ?"""
        return [Event.from_state(unpack(body)) for (body,) in self.db.query(sql, asset, start, end, most, skip)]

    def record(self, asset: str, kind: str, key: str) -> Record | None:
        row = self.db.one("SELECT time, body FROM records WHERE asset = ? AND kind = ? AND key = ?", asset, kind, key)
        return Record(kind, key, row[0], unpack(zstandard.decompress(row[1]))) if row else None

    def records(self, asset: str, kind: str, start: int = NEVER, end: int = FOREVER) -> Iterator[Record]:
        """Oldest first."""
        sql = (
            "SELECT key, time, body FROM records WHERE asset = ? AND kind = ? AND time >= ? AND time < ? ORDER BY time"
        )
        for key, moment, body in self.db.each(sql, asset, kind, start, end):
            yield Record(kind, key, moment, unpack(zstandard.decompress(body)))

    def keep_rejects(self, asset: str, rejects: Sequence[Reject]) -> None:
        if not rejects:
            return
        now = time.time_ns()
        rows = [(asset, now, r.source[:500], r.reason[:500], r.samples, r.excerpt[:MAX_EXCERPT]) for r in rejects]
        with self.db.transaction() as connection:
            connection.executemany("INSERT INTO rejects VALUES (NULL, ?, ?, ?, ?, ?, ?)", rows)
            connection.execute(f"DELETE FROM rejects WHERE position <= last_insert_rowid() - {MAX_REJECTS}")

    def rejects(self, most: int = 100) -> list[tuple[str, int, Reject]]:
        """(asset, time stored, reject), newest first."""
        sql = "SELECT asset, time, source, reason, samples, excerpt FROM rejects ORDER BY position DESC LIMIT ?"
        return [(asset, moment, Reject(*rest)) for asset, moment, *rest in self.db.query(sql, most)]

    def setting(self, name: str) -> Any:
        row = self.db.one("SELECT value FROM settings WHERE name = ?", name)
        return unpack(row[0]) if row else None

    def set_setting(self, name: str, value: object) -> None:
        with self.db.transaction() as connection:
            connection.execute("REPLACE INTO settings VALUES (?, ?)", (name, pack(value)))

    def _write_events(self, events: list[Event]) -> None:
        with self.db.transaction() as connection:
            for alarm in {event.alarm.id: event.alarm for event in events}.values():
                row = (alarm.id, alarm.asset, alarm.raised_at, alarm.state != "cleared", pack(asdict(alarm)))
                connection.execute("REPLACE INTO alarms VALUES (?, ?, ?, ?, ?)", row)
            logged = [
                (e.alarm.asset, e.time, e.what, worth_capturing(e.what, e.alarm.check), pack(asdict(e)))
                for e in events
                if e.what != "updated"
            ]
            connection.executemany("INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?)", logged)
