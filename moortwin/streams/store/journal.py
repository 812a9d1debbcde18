"""Every message and command, on disk before it is acknowledged and until the twins have saved their state past it."""

import threading
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import asdict
from itertools import chain
from pathlib import Path

import orjson

from moortwin.ingest.mqtt import Message
from moortwin.streams.commands import Request
from moortwin.streams.store.database import Database

FILE = "journal.db"
MAX_BYTES = 2 << 30
TAIL = 2000  # messages kept after use, to recognise one that the broker sends again
ROWS_AT_ONCE = 256

_MIGRATIONS = [
    """CREATE TABLE entries (
        position INTEGER PRIMARY KEY, topic TEXT,  -- no topic: the payload is a command
        payload BLOB NOT NULL, received INTEGER NOT NULL, retained INTEGER NOT NULL, packet INTEGER NOT NULL)"""
]


class Journal:
    def __init__(self, directory: Path, after: int = 0, max_bytes: int = MAX_BYTES) -> None:
        """New entries are numbered above `after`, even if the file was lost or is older than the store."""
        self.db, self.max_bytes = Database(directory / FILE, _MIGRATIONS), max_bytes
        self.last = max(after, self.db.one("SELECT coalesce(max(position), 0) FROM entries")[0])
        self.grown = threading.Event()
        tail = self.db.each("SELECT packet, topic, payload FROM entries WHERE position > ?", self.last - TAIL)
        self._recent = OrderedDict((packet, hash((topic, payload))) for packet, topic, payload in tail)

    def append(self, messages: Sequence[Message]) -> None:
        """Raises OSError or sqlite3.Error if they could not be stored."""
        if self.db.used_bytes() > self.max_bytes:
            raise OSError("the journal is at its bound, so messages wait in the broker")
        # A payload with no time of its own would count twice if the acknowledgement was lost.
        new = [m for m in messages if not m.resent or self._recent.get(m.packet) != hash((m.topic, m.payload))]
        self._insert([(m.topic, m.payload, m.received, m.retained, m.packet) for m in new])
        for message in new:
            self._recent[message.packet] = hash((message.topic, message.payload))
            self._recent.move_to_end(message.packet)
            if len(self._recent) > TAIL:
                self._recent.popitem(last=False)

    def submit(self, request: Request) -> None:
        self._insert([(None, orjson.dumps(asdict(request)), request.time, False, 0)])

    def read(self, after: int, most: int, most_bytes: int = 4 << 20) -> list[tuple[int, Message | Request]]:
        entries: list[tuple[int, Message | Request]] = []
        sql = "SELECT position, topic, payload, received, retained FROM entries WHERE position > ? ORDER BY 1 LIMIT ?"
        for position, topic, payload, received, retained in self.db.each(sql, after, most):
            entry = Request(**orjson.loads(payload)) if topic is None else Message(topic, payload, received, retained)
            entries.append((position, entry))
            if (most_bytes := most_bytes - len(payload)) < 0:
                break
        return entries

    def discard(self, through: int) -> None:
        keep = TAIL if self.db.used_bytes() < self.max_bytes / 2 else 0
        with self.db.transaction() as connection:
            connection.execute("DELETE FROM entries WHERE position <= ?", (min(through, self.last - keep),))

    def _insert(self, rows: list[tuple[str | None, bytes, int, bool, int]]) -> None:
        with self.db.transaction() as connection:
            first = max(self.last, connection.execute("SELECT max(position) FROM entries").fetchone()[0] or 0) + 1
            numbered = [(position, *row) for position, row in enumerate(rows, first)]
            # Many rows to a statement, as each step gives up Python's lock; in a few sizes, as statements are cached.
            while numbered:
                count = min(1 << len(numbered).bit_length() - 1, ROWS_AT_ONCE)
                sql = "INSERT INTO entries VALUES " + ", ".join(["(?, ?, ?, ?, ?, ?)"] * count)
                connection.execute(sql, list(chain.from_iterable(numbered[:count])))
                del numbered[:count]
        self.last = max(self.last, first + len(rows) - 1)
        self.grown.set()
