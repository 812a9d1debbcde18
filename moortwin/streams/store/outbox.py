"""Writes and notifications that wait, on disk, until their destination has confirmed them."""

import threading
import zlib
from collections.abc import Iterable

from moortwin.streams.store.database import Database

MAX_BYTES = 2 << 30


class Outbox:
    def __init__(self, db: Database) -> None:
        self._db = db
        self.bells: list[threading.Event] = []  # of those who wait for entries

    def ring(self) -> None:
        """After the transaction that added entries, to save those who wait their next look."""
        for bell in self.bells:
            bell.set()

    def add(self, destination: str, payloads: Iterable[bytes]) -> None:
        packed = [zlib.compress(payload, 1) for payload in payloads]
        with self._db.transaction() as connection:
            rows = [(destination, len(payload), payload) for payload in packed]
            connection.executemany("INSERT INTO outbox (destination, size, payload) VALUES (?, ?, ?)", rows)

    def peek(self, destination: str, most_bytes: int = 0) -> tuple[int, list[bytes]]:
        """The oldest payload and those after it until `most_bytes` is passed, with the position of the last."""
        last, payloads = 0, []
        sql = "SELECT position, payload FROM outbox WHERE destination = ? ORDER BY position"
        for position, payload in self._db.each(sql, destination):
            last = position
            payloads.append(zlib.decompress(payload))
            if (most_bytes := most_bytes - len(payloads[-1])) < 0:
                break
        return last, payloads

    def remove(self, destination: str, through: int) -> None:
        with self._db.transaction() as connection:
            connection.execute("DELETE FROM outbox WHERE destination = ? AND position <= ?", (destination, through))

    def backlog(self) -> dict[str, tuple[int, int]]:
        """Entries and stored bytes, by destination."""
        rows = self._db.query("SELECT destination, count(*), sum(size) FROM outbox GROUP BY destination")
        return {destination: (entries, size) for destination, entries, size in rows}

    def shed(self, destination: str, most_bytes: int) -> int:
        """Drop the oldest entries beyond a bound, and return how many."""
        sql = """DELETE FROM outbox WHERE position IN (SELECT position FROM (
            SELECT position, sum(size) OVER (ORDER BY position DESC) AS total
            FROM outbox WHERE destination = ?) WHERE total > ?)"""
        with self._db.transaction() as connection:
            return connection.execute(sql, (destination, most_bytes)).rowcount
