"""From loads to damage, minute by minute.

The damage of a minute is that of the cycles it closed, plus the rise in the damage of the open residue. So a storm's
largest range is booked to the storm, at the diameter and on the curve of that time, however much later it closes.
"""

from collections.abc import Sequence

import numpy as np

from moortwin.core.arrays import Bools, Floats, Ints, kernel
from moortwin.core.clock import DAY, HOUR, MINUTE, NEVER, SECOND
from moortwin.core.state import Stateful
from moortwin.models.curves import miner_sum
from moortwin.models.rainflow.bank import Counted, CounterBank
from moortwin.streams.checks.fatigue.recent import Recent
from moortwin.streams.ledger.component import Component
from moortwin.streams.ledger.pages import Page

_NO_CUTS = np.empty(0, np.int64)
_AT_ONCE = np.zeros(1, np.int64)


class Tally(Stateful):
    """One counter for each load row of each component; `starts` is each component's first."""

    PER_ROW = (
        "damage", "covered", "exposure", "retired", "retired_covered", "closed", "mark", "waiting", "growth", "wear",
    )  # fmt: skip
    KEPT = ("bank", "recent", "minute")

    def __init__(self, components: Sequence[Component]) -> None:
        self.rows = tuple(f"{part.element}#{point}" for part in components for point in range(len(part.rows)))
        self.owners = np.repeat(np.arange(len(components)), [len(part.rows) for part in components])
        self.starts = np.searchsorted(self.owners, np.arange(len(components)))
        self.bank = CounterBank(self.rows, np.array([row for part in components for row in part.rows], np.int64))
        self.recent = Recent(self.rows)
        self._curves = np.array([part.curve.coefficients() for part in components])[self.owners]
        self._transfer = np.array([[p.scf * p.factor, p.scf * p.mean_stress] for p in components])[self.owners]
        size = len(self.rows)
        # What each position has taken since monitoring began, and what of that went out with replaced parts.
        self.damage, self.covered = np.zeros(size), np.zeros((size, 2), np.int64)
        self.exposure = np.zeros(size)  # seconds with data, each weighted by the wear at the time
        self.retired, self.retired_covered = np.zeros(size), np.zeros(size, np.int64)
        # The running minute: its start, the damage of its closed cycles and of the residue as it began, its data.
        self.minute = NEVER
        self.closed, self.mark, self.waiting = np.zeros(size), np.zeros(size), np.zeros((size, 2), np.int64)
        self.growth, self.wear = np.ones(size), np.ones(size)

    def worst(self, values: Floats) -> Floats:
        """Each component's largest value, from (counters, ...) values."""
        return np.maximum.reduceat(values, self.starts)

    def begin(self, minute: int, growth: Floats, wear: Floats) -> None:
        """Go to another minute, after `settle`, with each component's corrosion factors for that time."""
        self.minute, self.wear, growth = minute, wear[self.owners], growth[self.owners]
        if (growth != self.growth).any():
            self.growth = growth
            self.remark()

    def remark(self) -> None:
        """Value the residue afresh, after `settle`, so that a change of factor or curve rewrites no history."""
        self.mark = np.zeros(len(self.rows))
        self._gains(self.bank.open(), self.closed, self.mark, self.waiting)

    def count(
        self, time: Ints, loads: Floats, estimated: Bools, page: Page, replaced: Ints, mix: Floats | None = None
    ) -> tuple[Ints, Floats]:
        """Count samples of one day. Returns the minutes that ended, and the present parts' damage at their ends."""
        if time[-1] < self.minute + MINUTE:
            cuts = _NO_CUTS
        else:
            cuts = np.searchsorted(time, np.arange(self.minute + MINUTE, time[-1] + 1, MINUTE))
        counted = self.bank.feed(time, loads, estimated, cuts, mix)
        page.histograms.add(counted)
        minutes = self.minute + MINUTE * np.arange(len(cuts))
        self.minute += MINUTE * len(cuts)
        return minutes, self._book(counted, minutes, page, replaced)

    def settle(self, page: Page, replaced: Ints) -> Floats:
        """Book the running minute so far. Returns the present parts' damage, (counters, 1)."""
        return self._book(self.bank.open(), _AT_ONCE + self.minute, page, replaced)

    def unbooked(self, still_open: Counted) -> Floats:
        """The damage of the running minute so far, given `bank.open()`. Changes nothing."""
        return self._gains(still_open, self.closed.copy(), self.mark.copy(), self.waiting.copy())[0][:, 0]

    def _gains(self, counted: Counted, closed: Floats, mark: Floats, waiting: Ints) -> tuple[Floats, Ints]:
        return _gains(
            counted.cycles, counted.bounds, counted.covered, self._curves, self._transfer, self.growth, closed, mark,
            waiting,
        )  # fmt: skip

    def _book(self, counted: Counted, minutes: Ints, page: Page, replaced: Ints) -> Floats:
        gains, covered = self._gains(counted, self.closed, self.mark, self.waiting)
        page.growth, page.wear = self.growth, self.wear
        if not len(minutes):
            return gains
        self.recent.add(minutes, gains)
        return _post(
            minutes, gains, covered, self.wear, self.owners, replaced, self.damage, self.covered, self.exposure,
            self.retired, self.retired_covered, page.hourly, page.covered,
        )  # fmt: skip


@kernel
def _gains(
    cycles: Floats, bounds: Ints, covered: Ints, curves: Floats, transfer: Floats, growth: Floats, closed: Floats,
    mark: Floats, waiting: Ints,
) -> tuple[Floats, Ints]:  # fmt: skip
    """Damage and time with data in each piece but the last, which stays in `closed` and `waiting`."""
    counters, ended = bounds.shape[0], bounds.shape[1] - 1
    gains, times = np.empty((counters, ended)), np.empty((counters, ended, 2), np.int64)
    for counter in range(counters):
        curve = curves[counter]
        factor, offset = transfer[counter, 0] * growth[counter], transfer[counter, 1] * growth[counter]
        for piece in range(ended + 1):
            start, middle, stop = bounds[counter, piece, 0], bounds[counter, piece, 1], bounds[counter, piece, 2]
            closed[counter] = miner_sum(cycles, start, middle, curve, factor, offset, closed[counter])
            for kind in range(2):
                waiting[counter, kind] += covered[counter, piece, kind]
                if piece < ended:
                    times[counter, piece, kind], waiting[counter, kind] = waiting[counter, kind], 0
            if piece < ended:
                residue = miner_sum(cycles, middle, stop, curve, factor, offset, np.float64(0.0))
                gains[counter, piece] = closed[counter] + (residue - mark[counter])
                closed[counter], mark[counter] = 0.0, residue
    return gains, times


@kernel
def _post(
    minutes: Ints, gains: Floats, times: Ints, wear: Floats, owners: Ints, replaced: Ints, damage: Floats,
    covered: Ints, exposure: Floats, retired: Floats, retired_covered: Ints, hourly: Floats, page_covered: Ints,
) -> Floats:  # fmt: skip
    """Add minutes to the totals and the page. Days before that of a replacement belong to the old part."""
    present = np.empty(gains.shape)
    for counter in range(gains.shape[0]):
        for column in range(minutes.size):
            gain, time = gains[counter, column], times[counter, column, 0]
            damage[counter] += gain
            hourly[counter, minutes[column] % DAY // HOUR] += gain
            exposure[counter] += wear[counter] * time / SECOND
            for kind in range(2):
                covered[counter, kind] += times[counter, column, kind]
                page_covered[counter, kind] += times[counter, column, kind]
            if minutes[column] // DAY < replaced[owners[counter]] // DAY:
                retired[counter] += gain
                retired_covered[counter] += time
            present[counter, column] = damage[counter] - retired[counter]
    return present
