"""Keeps one wrongly dated message from making everything after it late."""

import numpy as np

from moortwin.core.arrays import Ints
from moortwin.core.blocks import Block, Reject
from moortwin.core.clock import DAY, MINUTE, NEVER, iso, nanoseconds, spoken
from moortwin.core.state import Stateful
from moortwin.ingest.buffer import Buffer
from moortwin.ingest.ordering import MAX_WAITING, Sequencer
from moortwin.site.asset import Asset

LEAP = MINUTE
MAX_AHEAD = DAY


class ClockGuard(Stateful):
    """A leap forward that the time since the last message does not explain waits for the reorder window.

    It is refused if the earlier timeline has carried on meanwhile, and it was a lone message or is ahead of our clock.
    A lone message that is ahead of our clock waits on for the next, which a slow sender may not send within the window.
    """

    KEPT = ("suspects", "messages", "source", "contradicted", "ahead", "arrived")

    def __init__(self, asset: Asset, sequencer: Sequencer) -> None:
        self._sequencer = sequencer
        self._window = nanoseconds(asset.timing.reorder_window)
        self._patience = max(nanoseconds(float(asset.stale_after.min())), self._window)
        self.suspects = Buffer(sequencer.rows)
        self.messages, self.source = 0, ""
        self.contradicted = self.ahead = False
        self.arrived = NEVER  # when the timeline last moved on, by our clock

    def add(self, block: Block, source: str, received: int, now: int) -> Reject | None:
        """Pass a block to the sequencer, hold it, or refuse it."""
        first, lead = block.time.item(0), block.time.item(-1) - received
        plausible = self._plausible(first, received)
        leap = _leap_into_the_future(block.time, received) if plausible and lead > LEAP else 0
        if lead > MAX_AHEAD and not leap:
            return _refusal(source, block, f"{spoken(lead)} ahead of this computer's clock")
        if plausible:
            if self._sequencer.add(block[:leap] if leap else block, now):
                self.arrived, self.contradicted = received, self.messages > 0
            return self.add(block[leap:], source, received, now) if leap else None
        self._sequencer.duplicate += self.suspects.add(block, now)
        self.messages, self.source = self.messages + 1, source
        self.ahead |= first > received + LEAP
        return None

    def settle(self, now: int | None) -> Reject | None:
        """Decide on what has waited long enough, or on everything if `now` is None."""
        if not self.messages:
            return None
        reached = self.suspects.time[0] <= self._sequencer.newest + LEAP
        full = self.suspects.block.values.size > MAX_WAITING
        unanswered = self.messages == 1 and self.ahead and not self.contradicted and self._sequencer.newest != NEVER
        wait = self._patience if unanswered else self._window
        if not (now is None or reached or full or self.suspects.waiting_since(now - wait)):
            return None
        since = self.suspects.oldest
        block = self.suspects.take(len(self.suspects))
        wrong = not reached and self.contradicted and (self.messages == 1 or self.ahead)
        self.messages, self.contradicted, self.ahead = 0, False, False
        if wrong:
            lead = int(block.time[0]) - self._sequencer.newest
            return _refusal(self.source, block, f"{spoken(lead)} ahead of the asset's other data")
        self._sequencer.add(block, since)
        return None

    def _plausible(self, first: int, received: int) -> bool:
        newest = self._sequencer.newest
        if newest == NEVER:
            return first <= received + LEAP
        if first <= newest + LEAP or abs(first - received) <= LEAP:
            return True
        intervals = self._sequencer.interval[self._sequencer.interval > 0]
        elapsed = max(received - self.arrived, 0) if self.arrived != NEVER else 0
        return first <= newest + LEAP + max(elapsed, 2 * int(np.min(intervals)) if len(intervals) else 0)


def _leap_into_the_future(time: Ints, received: int) -> int:
    """The instant at which one message goes from our clock's time to well ahead of it in one leap; 0 if none."""
    index = int(np.searchsorted(time, received + LEAP, side="right"))
    return index if index and time[index] - time[index - 1] > LEAP else 0


def _refusal(source: str, block: Block, how: str) -> Reject:
    return Reject(source, f"dated {iso(int(block.time[0]))}, {how}; set the sender's clock", block.samples)
