"""Many counters stepped in one compiled call, on timed samples that may have holes and may come late."""

from dataclasses import dataclass

import numpy as np

from moortwin.core.arrays import Bools, Floats, Ints
from moortwin.core.clock import NEVER
from moortwin.core.state import Stateful
from moortwin.models.rainflow.runs import END, FIRST, LAST, MAX_RUNS, STACK_SIZE
from moortwin.models.rainflow.stepping import step_counters

_UNMIXED = np.empty((0, 0, 3))


@dataclass(frozen=True, slots=True)
class Counted:
    """The cycles of each counter in each piece of a block.

    With `start, middle, stop = bounds[counter, piece]`, `cycles[:, start:middle]` closed in the piece, and
    `cycles[:, middle:stop]` were open at its end. The last piece has not ended, so it lists no open cycles.
    Counters that are fed alike may point to the same cycles; in `CounterBank.open` each follows the one before.
    """

    cycles: Floats  # rows: range, mean, count
    bounds: Ints
    covered: Ints  # (counters, pieces, 2): nanoseconds with data, and those of them that were estimated


class CounterBank(Stateful):
    """One counter for each name in `rows`; `reads` says which row of the loads each one counts."""

    PER_ROW = ("stacks", "runs", "run_counts", "paces")

    def __init__(self, rows: tuple[str, ...], reads: Ints) -> None:
        self.rows, self.reads = rows, reads
        self.stacks = np.zeros((len(rows), STACK_SIZE))
        self.runs = np.full((len(rows), MAX_RUNS + 1, 3), NEVER, np.int64)
        self.run_counts = np.zeros(len(rows), np.int64)
        self.paces = np.zeros(len(rows))  # the longest recent interval between samples, ns
        none = (reads.max(initial=0) + 1, 0)
        self._nothing = np.empty(0, np.int64), np.empty(none), np.empty(none, np.bool_), np.zeros(1, np.int64)

    def feed(self, time: Ints, loads: Floats, estimated: Bools, cuts: Ints, mix: Floats | None = None) -> Counted:
        """Count (rows, n) loads, NaN for no sample, in pieces that end before the columns `cuts`.

        `time` rises within a call. Calls may come in any order, as long as no sample comes twice. Late samples
        that fill an interval too short to be a hole are left out: placed anywhere else they would make a false cycle.

        With `mix` (groups, points, 3), `loads` has three rows and `estimated` one for each group. What is counted as
        row group × points + point is then the sum of the group's rows, each times its weight.
        """
        shape = (len(self.rows), len(cuts) + 1)
        counted = Counted(
            np.empty((3, shape[0] * (len(time) + shape[1] * STACK_SIZE))),
            np.empty((*shape, 3), np.int64),
            np.zeros((*shape, 2), np.int64),
        )
        step_counters(
            time, loads, estimated, _UNMIXED if mix is None else mix, self.reads, cuts,
            self.stacks, self.runs, self.run_counts, self.paces, counted.cycles, counted.bounds, counted.covered,
        )  # fmt: skip
        return counted

    def open(self) -> Counted:
        """The open cycles now, as those of piece 0. Changes nothing."""
        return self.feed(*self._nothing)

    def clear(self, counters: Ints) -> None:
        """Drop the residues of these counters, but not the span of time they have seen."""
        counters = counters[self.run_counts[counters] > 0]
        self.runs[counters, 0, LAST] = self.last[counters]
        self.runs[counters, 0, END] = 0
        self.run_counts[counters] = 1

    @property
    def first(self) -> Ints:
        """The time of each counter's first sample, or NEVER."""
        return self.runs[:, 0, FIRST]

    @property
    def last(self) -> Ints:
        """The time of each counter's latest sample, or NEVER. Rows no longer in use hold no later time."""
        latest: Ints = self.runs[:, :, LAST].max(axis=1)
        return latest
