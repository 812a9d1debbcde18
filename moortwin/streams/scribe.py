"""Writes checkpoints to the store in order, while the engine goes on."""

import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor

from moortwin.streams.store.store import Checkpoint, Encoders, Store


class Scribe:
    """One write is under way at a time. One that fails is raised by the next call, kept, and tried again after that."""

    def __init__(self, store: Store, encoders: Encoders, positions: dict[str, int]) -> None:
        self._store, self._encoders = store, encoders
        self.positions = positions  # of what is on disk
        self.cost = 0.0  # CPU seconds that a checkpoint has lately taken to write
        self._unwritten: list[Checkpoint] = []
        self._writing: Future[None] | None = None
        self._thread = ThreadPoolExecutor(1, "scribe")

    def write(self, checkpoints: Sequence[Checkpoint]) -> None:
        """Returns once the write before has ended. These are kept even if that one raises."""
        try:
            self.wait()
        finally:
            self._unwritten = [*self._unwritten, *checkpoints]
        if self._unwritten:
            self._writing = self._thread.submit(self._commit)

    def wait(self) -> None:
        """Until all is on disk. Raises sqlite3.Error or OSError if it cannot be."""
        writing, self._writing = self._writing, None
        if writing:
            writing.result()
        elif self._unwritten:
            self._thread.submit(self._commit).result()

    def check(self) -> None:
        """As `wait`, but passes if a write is still under way."""
        if not self._writing or self._writing.done():
            self.wait()

    def close(self) -> None:
        self._thread.shutdown()

    def _commit(self) -> None:
        started = time.thread_time()
        self._store.commit(self._unwritten, self._encoders)
        self.cost += 0.1 * ((time.thread_time() - started) / len(self._unwritten) - self.cost)
        self.positions = self.positions | {each.batch.asset: each.position for each in self._unwritten}
        self._unwritten = []
