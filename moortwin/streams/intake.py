"""The front of the twin: from messages and blocks to clean, ordered, aligned frames."""

from moortwin.core.blocks import Block, Reject
from moortwin.core.clock import NEVER, SECOND, nanoseconds
from moortwin.core.state import Stateful
from moortwin.ingest.alignment import Aligner, Frame
from moortwin.ingest.arrears import Arrears
from moortwin.ingest.clock_guard import ClockGuard
from moortwin.ingest.ordering import Sequencer
from moortwin.ingest.payloads import Decoder
from moortwin.ingest.quality import Screen
from moortwin.site.asset import Asset

MAX_STEP = 2 * SECOND  # of the waiting clock, so that downtime or a stepped clock does not pass for silence
MAX_FRAME = 400_000  # values; frames of this size stay in the processor's cache
MAX_REJECTS = 1000  # kept between two collections; all are counted


class Intake(Stateful):
    """Ordering is decided message by message, and the rest does not depend on chunking. So batching is free."""

    KEPT = (
        "decoder", "sequencer", "guard", "screen", "aligner",
        "wall", "clock", "moved", "lead", "arrears", "rejected",
    )  # fmt: skip

    def __init__(self, asset: Asset) -> None:
        self._asset = asset
        self._window = max(nanoseconds(asset.timing.reorder_window), SECOND)
        self._columns = max(MAX_FRAME // len(asset.channels), 1)
        self.decoder, self.sequencer = Decoder(asset), Sequencer(asset)
        self.guard = ClockGuard(asset, self.sequencer)
        self.screen, self.aligner = Screen(asset), Aligner(asset)
        self.wall = NEVER  # the runner's clock, as last told
        self.clock = 0  # time spent listening
        self.moved = 0  # `clock` when sample time last advanced
        self.lead = 0  # how far sample time was then ahead of the runner's clock
        self.arrears = Arrears()
        self.rejected = 0
        self.rejects: list[Reject] = []
        self._ready: list[Block] = []
        self._late: list[Block] = []

    @property
    def quiet(self) -> int:
        """Nanoseconds of listening since sample time last advanced."""
        return self.clock - self.moved

    @property
    def paused(self) -> bool:
        return self.quiet > self._window

    def counts(self) -> dict[str, int]:
        order = self.sequencer
        return {"accepted": order.accepted, "duplicate": order.duplicate, "late": order.late, "rejected": self.rejected}

    def receive(self, topic: str, payload: bytes, received: int, retained: bool) -> None:
        self._advance(received)
        newest = self.sequencer.newest
        for item in self.decoder.decode(topic, payload, received, retained):
            if isinstance(item, Reject):
                self.reject(item)
            elif item.samples and (refusal := self.guard.add(item, topic, received, self.clock)):
                self.reject(Reject(topic, refusal.reason, refusal.samples, payload[:1000]))
        self._release(newest)

    def feed(self, block: Block) -> None:
        """Recorded samples. Nothing more is coming for any instant but the last, so nothing else waits."""
        self.sequencer.add(block, self.clock)
        self._ready.append(self.sequencer.force(len(self.sequencer.pending) - 1))
        self._late.append(self.sequencer.backlog(None))

    def tick(self, now: int) -> None:
        self._advance(now)
        self._release(self.sequencer.newest)

    def reject(self, reject: Reject | None) -> None:
        if reject is not None:
            self.rejected += reject.samples
            if len(self.rejects) < MAX_REJECTS:
                self.rejects.append(reject)

    def drain(self) -> None:
        """Wait for nothing more."""
        self.reject(self.guard.settle(None))
        self._ready.append(self.sequencer.force(len(self.sequencer.pending)))
        self._late.append(self.sequencer.backlog(None))

    def next_frame(self) -> Frame | None:
        while self._ready:
            block = Block.join(self._ready)
            self._ready = [block[self._columns :]] if len(block) > self._columns else []
            if len(block) and (frame := self.aligner.feed(*self.screen.feed(block[: self._columns]))):
                return frame
        return None

    def last_frame(self) -> Frame | None:
        """What screening and alignment hold back for want of a following sample."""
        return self.aligner.feed(*self.screen.flush(), final=True)

    def late_frames(self) -> list[Frame]:
        frames, blocks, self._late = [], self._late, []
        for block in filter(len, blocks):
            screen, aligner = Screen(self._asset), Aligner(self._asset)
            frames += [aligner.feed(*screen.feed(block)), aligner.feed(*screen.flush(), final=True)]
            self.aligner.adopt(aligner)
        return [frame for frame in frames if frame is not None]

    def _advance(self, wall: int) -> None:
        if self.wall != NEVER:
            if -MAX_STEP < wall - self.wall < 0:
                return  # a message that was journalled just before the last tick
            self.clock += min(max(wall - self.wall, 0), MAX_STEP)
        self.wall = wall

    def _release(self, newest: int) -> None:
        self.reject(self.guard.settle(self.clock))
        if self.sequencer.newest != newest:
            self.moved, self.lead = self.clock, self.sequencer.newest - self.wall
            self.arrears.update(-self.lead, self.clock)
        if len(self.sequencer.pending):
            self._ready.append(self.sequencer.release(self.clock))
        if len(self.sequencer.behind):
            self._late.append(self.sequencer.backlog(self.clock))
