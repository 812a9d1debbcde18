"""Data quality: a QARTOD flag for every sample."""

import numpy as np

from moortwin.core.arrays import Flags, writable
from moortwin.core.blocks import Block
from moortwin.core.state import State, Stateful
from moortwin.ingest.quality_kernel import MEMORY, MISSING, screen
from moortwin.ingest.quality_limits import channel_limits
from moortwin.site.asset import Asset


class Screen(Stateful):
    """Takes ordered samples and gives them back unchanged, with flags.

    After a suspicious jump it holds everything back until the next few samples settle it, for five seconds at most.
    """

    PER_ROW = ("memory",)

    def __init__(self, asset: Asset) -> None:
        self.rows = tuple(asset.channels)
        self._limits = channel_limits(asset)
        self.memory = np.zeros((len(self.rows), MEMORY.itemsize // 8), np.int64)  # the records, in a form that is saved
        self._records = self.memory.view(MEMORY)[:, 0]
        self._held = self._nothing = Block.empty(len(self.rows))
        self._held_flags: Flags = np.zeros((len(self.rows), 0), np.uint8)

    def feed(self, block: Block) -> tuple[Block, Flags]:
        return self._run(block, final=False)

    def flush(self) -> tuple[Block, Flags]:
        """Judge what is held without waiting for more."""
        return self._run(self._nothing, final=True)

    def _run(self, block: Block, final: bool) -> tuple[Block, Flags]:
        held = len(self._held)
        if held:
            block = Block.join([self._held, block])
        time, values = writable(block.time), writable(block.values)
        flags = np.zeros(values.shape, np.uint8)
        if held:
            flags[:, :held] = self._held_flags
        settled = screen(time, values, flags, self._limits, self._records, final)
        if settled == len(time):
            self._held = self._nothing
            return block, flags
        self._held, self._held_flags = (
            Block(time[settled:].copy(), values[:, settled:].copy()),
            flags[:, settled:].copy(),
        )
        return Block(time[:settled], values[:, :settled].copy()), flags[:, :settled].copy()

    def state(self) -> State:
        held = {
            name: (self._held.values[row], self._held_flags[row])
            for row, name in enumerate(self.rows)
            if len(self._held)
        }
        return super().state() | {"held_time": self._held.time, "held": held}

    def restore(self, state: State) -> None:
        super().restore(state)
        time = state.get("held_time", self._nothing.time)
        self._held = Block(time, np.full((len(self.rows), len(time)), np.nan))
        self._held_flags = np.full(self._held.values.shape, MISSING, np.uint8)
        for row, name in enumerate(self.rows):
            if name in state.get("held", ()):
                self._held.values[row], self._held_flags[row] = state["held"][name]
