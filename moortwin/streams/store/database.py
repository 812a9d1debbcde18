"""Versioned SQLite files, and the lock on a data directory."""

import sqlite3
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from moortwin.core.errors import InputError

# Some builds of SQLite overwrite what is deleted, which would write the journal twice.
_SETTINGS = "PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 33554432; PRAGMA secure_delete = FAST"


class Database:
    """One connection for each thread. `migrations[n]` takes the file from format n to n + 1."""

    def __init__(self, path: Path, migrations: Sequence[str]) -> None:
        self.path = path
        self._local = threading.local()
        self._writing = threading.RLock()  # fairer and quicker than waiting on SQLite's own lock
        _refuse_newer(path, _format_in_header(path), len(migrations))
        try:
            (found,) = self.one("PRAGMA user_version")
            _refuse_newer(path, found, len(migrations))
            if found == 0 and self.query("SELECT 1 FROM sqlite_master"):
                raise InputError(f"{path} is some other program's database; choose another data directory")
            for version, script in enumerate(migrations[found:], found + 1):
                self._connection.executescript(f"BEGIN; {script}; PRAGMA user_version = {version}; COMMIT")
            self._connection.execute("PRAGMA journal_mode = WAL")
        except sqlite3.DatabaseError as error:
            raise InputError(f"{path}: {error}; check the disk and permissions, or restore a backup") from None

    @property
    def _connection(self) -> sqlite3.Connection:
        if not hasattr(self._local, "connection"):
            self._local.connection = sqlite3.connect(self.path, timeout=60, isolation_level=None)
            self._local.connection.executescript(_SETTINGS)
        connection: sqlite3.Connection = self._local.connection
        return connection

    def query(self, sql: str, *parameters: object) -> list[Any]:
        return self._connection.execute(sql, parameters).fetchall()

    def one(self, sql: str, *parameters: object) -> Any:
        """The first row, or None."""
        return next(iter(self.query(sql, *parameters)), None)

    def each(self, sql: str, *parameters: object) -> Iterator[Any]:
        """Rows one at a time, for results that may not fit in memory."""
        with closing(self._connection.execute(sql, parameters)) as cursor:
            yield from cursor

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """On disk when the outermost one ends without an exception; undone otherwise."""
        connection = self._connection
        if connection.in_transaction:
            yield connection
            return
        with self._writing:
            connection.execute("BEGIN IMMEDIATE")
            try:
                yield connection
                connection.execute("COMMIT")
            finally:
                if connection.in_transaction:
                    connection.execute("ROLLBACK")

    def used_bytes(self) -> int:
        sql = "SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, "
        return int(self.one(sql + "pragma_page_size")[0])

    def close(self) -> None:
        """Close the calling thread's connection. Those of other threads close when they end."""
        self._connection.close()
        del self._local.connection


def _format_in_header(path: Path) -> int:
    """Read without SQLite, which would touch the file."""
    if not path.is_file():
        return 0
    with path.open("rb") as file:
        header = file.read(64)
    return int.from_bytes(header[60:64]) if header.startswith(b"SQLite format 3") else 0


def _refuse_newer(path: Path, found: int, known: int) -> None:
    if found > known:
        raise InputError(f"{path} has format {found}, and this release reads up to {known}; upgrade moortwin")


@contextmanager
def exclusive(directory: Path) -> Iterator[None]:
    """Create a data directory and be its only writer. The system frees the lock however the process ends."""
    try:
        directory.mkdir(parents=True, exist_ok=True)
        file = (directory / "lock").open("ab")
    except OSError as error:
        raise InputError(f"{directory}: {error.strerror}; choose another data directory") from None
    with file:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            raise InputError(f"{directory} is in use by another moortwin; stop it, or use another directory") from None
        yield
