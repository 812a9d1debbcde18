"""Reading a recording on a second core.

A thread would do, but for Python's interpreter lock: the twin would wait for it a tenth of the time. So the
reader is a forked process, which leaves each block in shared memory and says so through a pipe.
"""

import mmap
import os
import sys
import threading
import traceback
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager, suppress
from multiprocessing.connection import Connection, Pipe
from typing import Any, NamedTuple

import numpy as np

from moortwin.core.arrays import Floats
from moortwin.core.blocks import Block
from moortwin.core.compiling import FIRST
from moortwin.core.errors import InputError

_SLOTS = 3  # blocks that the reader may be ahead
_SLOT_SIZE = 1 << 22  # numbers. Only the part that is used takes memory, and a larger block goes through the pipe


class Step(NamedTuple):
    """The next item of a recording, None at its end, with what the reader has to say by then."""

    item: tuple[str, Any] | None  # an asset's id, and a Block or a Reject
    notices: list[str]
    done: float  # the fraction read


Steps = Callable[[], Generator[Step, None, None]]


class _Slot(NamedTuple):
    """Stands for a block: its times, then its rows of values."""

    number: int
    rows: int
    columns: int

    def within(self, memory: Floats) -> Block:
        table = memory[self.number, : (self.rows + 1) * self.columns].reshape(self.rows + 1, self.columns)
        return Block(table[0].view(np.int64), table[1:])


@contextmanager
def read_ahead(steps: Steps) -> Iterator[Iterator[Step]]:
    """The `steps`, which begin to be read now. Where forking is unsafe they are read here, as they are asked for."""
    if sys.platform != "linux" or threading.active_count() > 1 or "polars" in sys.modules:  # which has threads too
        yield steps()
        return
    memory = np.frombuffer(mmap.mmap(-1, 8 * _SLOTS * _SLOT_SIZE)).reshape(_SLOTS, _SLOT_SIZE)
    ours, theirs = Pipe()
    if not (reader := os.fork()):
        try:
            ours.close()
            FIRST.begun = True  # this process leaves the talking to the other
            _send(steps, theirs, memory)
        finally:
            os._exit(0)
    theirs.close()
    try:
        yield _received(ours, memory)
    finally:
        ours.close()  # which ends the reader
        os.waitpid(reader, 0)


def _send(steps: Steps, pipe: Connection, memory: Floats) -> None:
    """Until the other end closes the pipe."""
    filled = 0
    with suppress(EOFError, ConnectionError), closing(steps()) as stream:
        try:
            for step in stream:
                asset, block = step.item or ("", None)
                if not isinstance(block, Block) or block.values.size + len(block) > _SLOT_SIZE:
                    pipe.send(step)
                    continue
                if filled >= _SLOTS:
                    pipe.recv()  # the oldest slot is free again
                slot, filled = _Slot(filled % _SLOTS, *block.values.shape), filled + 1
                shared = slot.within(memory)
                shared.time[:], shared.values[:] = block.time, block.values
                pipe.send(step._replace(item=(asset, slot)))
        except InputError as error:
            pipe.send(error)
        except BaseException:  # polars panics with one that is no Exception
            pipe.send(RuntimeError(f"the reader failed:\n{traceback.format_exc()}"))
        while True:
            pipe.recv()


def _received(pipe: Connection, memory: Floats) -> Iterator[Step]:
    while True:
        try:
            step = pipe.recv()
            if isinstance(step, Step) and step.item and isinstance(slot := step.item[1], _Slot):
                shared = slot.within(memory)
                step = step._replace(item=(step.item[0], Block(shared.time.copy(), shared.values.copy())))
                pipe.send(None)
        except (EOFError, ConnectionError):
            raise InputError("the process that read the files was ended, perhaps for want of memory") from None
        if isinstance(step, Exception):
            raise step
        yield step
        if step.item is None:
            return
