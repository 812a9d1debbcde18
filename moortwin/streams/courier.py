"""Carries one destination's outbox entries, in order, until each is confirmed."""

import logging
import threading
import time
from collections.abc import Callable

from moortwin.core.blocks import Reject
from moortwin.site.asset import SERVICE
from moortwin.streams.store.store import Store

IDLE = 0.1
LONGEST_PAUSE = 15.0

log = logging.getLogger(__name__)


class Refused(Exception):
    """The destination will never take this, so trying again would only hold up the rest."""


class Courier(threading.Thread):
    """`send` returns once delivery is confirmed. It gets one payload, or several up to about `batch_bytes`."""

    def __init__(self, store: Store, destination: str, send: Callable[[list[bytes]], None], batch_bytes: int = 0):
        super().__init__(name=destination, daemon=True)
        self._store, self._send, self._batch_bytes = store, send, batch_bytes
        self._stopping, self._bell = threading.Event(), threading.Event()
        self._sent: int | None = None  # the position up to which entries have gone, until they are removed too
        self.problem: str | None = None
        self.failing_since: float | None = None  # monotonic

    def deliver(self) -> bool:
        """Send what is next, and say whether there was anything. Raises what `send` raises."""
        self._remove_sent()  # first, or a full disk would have the same message sent at every attempt
        position, payloads = self._store.outbox.peek(self.name, self._batch_bytes)
        if payloads:
            try:
                self._send(payloads)
            except Refused as refusal:
                log.error("%s", refusal)
                self._store.keep_rejects(SERVICE, [Reject(self.name, str(refusal), 0, payloads[0])])
            self._sent = position
            self._remove_sent()
        return bool(payloads)

    def _remove_sent(self) -> None:
        if self._sent is not None:
            self._store.outbox.remove(self.name, self._sent)
            self._sent = None

    def run(self) -> None:
        self._store.outbox.bells.append(self._bell)
        pause = 0.0
        while True:
            self._bell.clear()
            try:
                busy = self.deliver()
            except Exception as error:
                if self.problem is None:
                    log.warning("%s: %s; kept in the outbox, and tried again", self.name, error)
                self.problem, self.failing_since = str(error), self.failing_since or time.monotonic()
                pause, busy = min(max(2 * pause, 0.5), LONGEST_PAUSE), False
            else:
                if self.problem is not None:
                    log.info("%s: delivering again", self.name)
                self.problem, self.failing_since, pause = None, None, 0.0
            if busy:
                continue
            if self._stopping.wait(pause):
                return
            if not pause:
                self._bell.wait(IDLE)

    def stop(self) -> None:
        """End once the outbox is empty, or at the first failure."""
        self._stopping.set()
