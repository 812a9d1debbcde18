"""Each asset's headline figures for the fleet page, kept fresh within a small share of the processor."""

import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from moortwin.dashboards.console import readings
from moortwin.dashboards.console.layout import Layout
from moortwin.streams.store.store import Store
from moortwin.streams.summary import Document

FIGURES = 3
SHARE = 0.1  # of one core, in the long run
BURST = 2.0  # CPU seconds, so that a small site is complete at once
ASSETS_A_SECOND = 5
SHORTEST_INTERVAL = 2.0
PATIENCE = 0.2  # seconds that an answer waits for fresh figures


@dataclass(frozen=True, slots=True)
class Digest:
    """What is taken from an asset's last checkpoint."""

    taken: float = float("-inf")
    checkpoint: int = 0
    figures: list[Document] = field(default_factory=list)


class Digests:
    """Reads the store, so that no twin is held up, and only while someone is looking."""

    def __init__(self, store: Store, assets: Iterable[str], layout: Callable[[str], Layout]) -> None:
        self._store, self._layout = store, layout
        self._digests = {name: Digest() for name in assets}
        self._interval = max(SHORTEST_INTERVAL, len(self._digests) / ASSETS_A_SECOND)
        self._credit, self._credited = BURST, time.monotonic()
        self._worker: threading.Thread | None = None

    def current(self) -> dict[str, Digest]:
        """One that has not been renewed in good time comes empty, never old. For one thread at a time."""
        if self._worker is None or not self._worker.is_alive():
            self._worker = threading.Thread(target=self.renew, name="digests", daemon=True)
            self._worker.start()
            self._worker.join(PATIENCE)
        oldest = time.monotonic() - 2 * self._interval - 10
        return {name: digest if digest.taken > oldest else Digest() for name, digest in self._digests.items()}

    def renew(self) -> None:
        """Those on show go before new ones, whose layouts are dear to build."""
        now = time.monotonic()
        self._credit, self._credited = min(self._credit + SHARE * (now - self._credited), BURST), now
        due = [(name, digest) for name, digest in self._digests.items() if now - digest.taken >= self._interval]
        for name, digest in sorted(due, key=lambda item: (not item[1].checkpoint, item[1].taken)):
            if self._credit <= 0:
                return
            started = time.thread_time()
            self._digests[name] = replace(self._read(name, digest), taken=time.monotonic())
            self._credit -= time.thread_time() - started

    def _read(self, name: str, known: Digest) -> Digest:
        status = self._store.status(name)
        if not status or status["time"] is None or status["updated"] == known.checkpoint:
            return known
        figures = _headlines(self._layout(name), status)
        return Digest(known.taken, status["updated"], figures)


def _headlines(layout: Layout, status: Document) -> list[Document]:
    """Those beyond a limit, then those with a value, in their declared order."""
    limited = [row for row in status["results"] if (row[1], row[0]) in layout.limits]
    figures = readings.figures(layout, readings.results(layout, status | {"results": limited}))
    ranks = {"alarm": 0, "warning": 1, None: 2}
    return sorted(figures, key=lambda f: ranks[f["worst"]["level"]] if f["worst"] else len(ranks))[:FIGURES]
