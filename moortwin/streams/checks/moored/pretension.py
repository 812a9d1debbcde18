"""From the residual at any pose to the line's length, and from that to its tension at rest."""

from dataclasses import dataclass

import numpy as np

from moortwin.core.arrays import Bools, Floats, Ints
from moortwin.core.clock import NEVER, nanoseconds
from moortwin.core.state import Stateful
from moortwin.models import robust
from moortwin.models.robust import interpolate_rows
from moortwin.site.moored import Layout
from moortwin.streams.checks.moored.means import Means
from moortwin.streams.checks.moored.quantities import BIN

POINTS = 97
LEAST_PULL = 0.2  # of the pretension above the hanging weight; a slacker line hardly feels its length
LEAST_LINES_FOR_GROWTH = 3


@dataclass(frozen=True, slots=True)
class Estimates:
    """Each is (lines, bins). All but `pretension` are counted from the baseline, without marine growth."""

    drift: Floats
    uncertainty: Floats
    pretension: Floats
    lengthening: Floats
    unaveraged: Floats  # each bin's own drift


class Pretension(Stateful):
    """`baseline` is the lengthening that counts as no drift; one is being taken until `learning_until`."""

    PER_ROW = ("slots", "slot_ends", "clock", "running", "baseline", "learning_until", "learning_for")

    def __init__(self, layout: Layout) -> None:
        self._layout, self.rows, count = layout, layout.lines, len(layout.lines)
        self._limits = layout.asset.limits.pretension_drift
        self.watched = layout.has_cell & layout.has_pose & layout.is_taut
        self._lengths, self._tensions = np.full((2, count, POINTS), np.nan)
        for line, hung in enumerate(layout.hung):
            if hung and self.watched[line]:
                curve = hung.catenary.creep_curve(hung.span, hung.height, hung.adjustable, POINTS)
                self._lengths[line], self._tensions[line] = curve
        self._reversed = self._lengths[:, ::-1].copy(), self._tensions[:, ::-1].copy()
        middle = slice(POINTS // 2 - 1, POINTS // 2 + 2, 2)
        self._slope = -np.diff(self._tensions[:, middle]) / np.diff(self._lengths[:, middle])  # N/m
        self.slots, self.slot_ends = np.zeros((count, robust.SLOTS)), np.zeros((count, robust.SLOTS), np.int64)
        self.clock, self.running = np.zeros((count, 3), np.int64), np.zeros((count, 4))
        self.baseline = np.zeros(count)
        self.learning_until, self.learning_for = np.full(count, NEVER, np.int64), np.zeros(count, np.int64)
        self.restart(slice(None))

    def restart(self, lines: int | slice) -> None:
        self.clock[lines], self.running[lines] = (BIN, NEVER, 0), (0.0, 0.0, np.nan, np.nan)

    def take_baseline(self, line: int, seconds: float) -> None:
        """From the next usable data on."""
        self.restart(line)
        self.learning_for[line], self.learning_until[line] = nanoseconds(seconds), NEVER

    def feed(self, means: Means, lost: Bools) -> Estimates:
        layout, ends = self._layout, means.start + BIN
        predicted = means.trusted - means.residual
        usable = ~lost & (predicted > (layout.hanging + LEAST_PULL * (layout.pretension - layout.hanging))[:, None])
        usable &= predicted < self._tensions[:, -1:]
        if self._limits.current_below:
            usable &= ~(np.abs(means.current) > self._limits.current_below)
        each = np.where(usable, self._length_at(means.trusted) - self._length_at(predicted), np.nan)
        window = nanoseconds(self._limits.window)
        mean, error = robust.rolling_mean(ends, each, BIN, window, self.slots, self.slot_ends, self.clock, self.running)
        baseline = self._baselines(ends, each, mean)
        pretension, reference = self._tension_at(mean), self._tension_at(baseline)
        growth = self._growth(pretension - reference)
        position = (layout.position_error * layout.tension_per_span)[:, None]
        design = layout.pretension[:, None]
        return Estimates(
            drift=(pretension - growth - reference) / design,
            uncertainty=2 * np.hypot(error * self._slope, position) / design,
            pretension=pretension,
            lengthening=mean + growth / self._slope - baseline,
            unaveraged=(self._tension_at(each) - growth - reference) / design,
        )

    def _baselines(self, ends: Ints, each: Floats, mean: Floats) -> Floats:
        """The baseline in force at each bin; NaN while one is being taken."""
        baselines = np.repeat(self.baseline[:, None], len(ends), axis=1)
        for line in np.flatnonzero(self.learning_for).tolist():
            baselines[line] = np.nan
            if self.learning_until[line] == NEVER:
                if np.isnan(each[line]).all():
                    continue
                self.learning_until[line] = ends[np.isfinite(each[line])][0] - BIN + self.learning_for[line]
            ready = np.flatnonzero((ends >= self.learning_until[line]) & np.isfinite(mean[line]))
            if len(ready):
                self.baseline[line] = baselines[line, ready[0] :] = mean[line, ready[0]]
                self.learning_for[line] = 0
        return baselines

    def _growth(self, change: Floats) -> Floats:
        """Growth weighs on all lines alike: the median rise, up to the allowance."""
        if not self._limits.marine_growth:
            return np.zeros(change.shape[1])
        known = np.isfinite(change).sum(axis=0)
        median = np.take_along_axis(np.sort(change, axis=0), np.maximum(known[None] - 1, 0) // 2, axis=0)[0]
        return np.where(known >= LEAST_LINES_FOR_GROWTH, np.clip(median, 0.0, self._limits.marine_growth), 0.0)

    def _length_at(self, tension: Floats) -> Floats:
        return interpolate_rows(np.ascontiguousarray(tension), self._tensions, self._lengths)

    def _tension_at(self, lengthening: Floats) -> Floats:
        return interpolate_rows(lengthening, *self._reversed)
