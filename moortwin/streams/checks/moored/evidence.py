"""What the body's motion and the other lines say about a line: parted, whole, or not yet known."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from moortwin.core.arrays import Bools, Floats, Ints
from moortwin.core.clock import SECOND
from moortwin.core.state import Stateful
from moortwin.models.balance import BEFORE, Step, recent_mean, smoothed
from moortwin.site.moored import Layout
from moortwin.streams.checks.moored.means import Means
from moortwin.streams.checks.moored.quantities import BIN

Finding = Literal["parted", "whole"] | None

# In bins of 5 s.
KEPT_BINS = 300
AFTER = 36  # three minutes, which a Hann window needs to be rid of surge at periods near a minute
RISE = 6  # left out between before and after
LEAST_BEFORE = 24
RESPONSE = 120 * SECOND // BIN  # by then even a heavy body has moved

SIGMAS_TO_CONFIRM = 4.5
SIGMAS_FROM_MOTION = 6.0
WIND_CHANGE = 100.0  # (m/s)²; a squall can move a body as a lost line does


class Evidence(Stateful):
    """The last 25 minutes of each line's pull (three components) and tension, as if the line were whole."""

    PER_ROW = ("history",)
    KEPT = ("wind",)

    def __init__(self, layout: Layout) -> None:
        self._layout, self.rows = layout, layout.lines
        self._balanced = [layout.is_balanced(unit) for unit in layout.units]
        self.history = np.full((len(self.rows), 4, KEPT_BINS), np.nan, np.float32)
        self.wind = np.full((2, KEPT_BINS), np.nan, np.float32)

    def add(self, means: Means, bins: slice, lost: Bools) -> None:
        self.history = self._extended(means, bins, lost)[:, :, -KEPT_BINS:].copy()
        self.wind = np.concatenate([self.wind, means.weather[:2, bins]], axis=1, dtype=np.float32)[:, -KEPT_BINS:]

    def forget(self, lines: Ints | slice) -> None:
        self.history[lines] = np.nan

    def remove(self, line: int, bins: int) -> None:
        """The line has pulled nothing for this many bins."""
        self.history[line, :, KEPT_BINS - bins :] = 0.0

    def first_suspicion(self, means: Means, bins: slice, lost: Bools, blind: Bools) -> int | None:
        """The first of `bins` at which a line that is `blind` (lines, bins) may have parted. Cheap and generous."""
        if not blind.any():
            return None
        count, layout = blind.shape[1], self._layout
        history = self._extended(means, bins, lost)[:, :, -(count + AFTER + RISE + BEFORE) :].astype(float)
        suspect = history[:, 3, -count:] > layout.breaking_load[:, None]
        for unit, balanced in zip(layout.units, self._balanced, strict=True):
            lines = unit.lines[blind[unit.lines].any(axis=1)]
            if balanced and len(lines):
                total = history[unit.lines, :2].sum(axis=0)
                before = smoothed(total, BEFORE, LEAST_BEFORE)[:, -count - AFTER - RISE : -AFTER - RISE]
                change = smoothed(total, AFTER, AFTER // 2)[:, -count:] - before
                own = smoothed(history[lines, :2].reshape(2 * len(lines), -1), AFTER, 1)[:, -count:]
                own = own.reshape(len(lines), 2, count)
                suspect[lines] |= (own * change).sum(axis=1) > 0.6 * (own * own).sum(axis=1)
        found = np.flatnonzero((suspect & blind).any(axis=0))
        return bins.start + int(found[0]) if len(found) else None

    def after_loss(self, line: int, age: int) -> Finding:
        """Judge a line whose cell lost its tension `age` bins ago."""
        number = self._layout.unit_of[line]
        lines, history = self._layout.units[number].lines, self.history.astype(float)
        usual = recent_mean(history[line, :, :-age], BEFORE)
        history[line, :, -age:] = np.where(np.isnan(history[line, :, -age:]), usual[:, None], history[line, :, -age:])
        before, after = history[:, :, :-age], history[:, :, -min(age, AFTER) :]
        if self._balanced[number] and (step := self._step(lines, before, after)):
            signature = recent_mean(after[line, :3], AFTER)
            if np.linalg.norm(signature[:2]) < 0.1 * self._layout.horizontal[line]:
                return None  # it pulls too little in the directions that balance for its loss to show
            share, error = step.share(signature)
            if share > max(0.5, SIGMAS_TO_CONFIRM * error):
                return "parted"
            # A heavy body starts slowly, so at first only no response at all clears the line.
            unmoved = share < 2 * error or age >= 2 * RESPONSE
            return "whole" if unmoved and share + 2.5 * error < 0.8 * min(age / RESPONSE, 1) ** 2 else None
        others = lines[lines != line]
        return _from_neighbours(before[others, 3], after[others, 3], usual[3], age)

    def from_motion(self, blind: Bools, pose_agrees: Bools) -> list[int]:
        """The lines among `blind` that the motion shows to have parted, the likeliest first; just one of them has."""
        layout, history = self._layout, self.history.astype(float)
        for unit, balanced in zip(layout.units, self._balanced, strict=True):
            lines = unit.lines[blind[unit.lines]]
            if not len(lines) or not pose_agrees[unit.lines].all():
                continue
            reach = history[lines, 3, -AFTER:] / layout.breaking_load[lines, None]
            stretched = (reach[:, -2:] > 1).all(axis=1) & (reach < 0.8).any(axis=1)
            found = self._by_balance(unit.lines, lines, history) if balanced else []
            if found := found or lines[stretched][np.argsort(-reach[stretched, -1])].tolist():
                return found
        return []

    def _by_balance(self, unit: Ints, lines: Ints, history: Floats) -> list[int]:
        before, after = history[:, :, : -AFTER - RISE], history[:, :, -AFTER:]
        step, wind = self._step(unit, before, after), self.wind.astype(float)
        gust = recent_mean(wind, AFTER) - recent_mean(wind[:, : -AFTER - RISE], BEFORE)
        if not step or np.isfinite(before[unit, 0].sum(axis=0)).sum() < LEAST_BEFORE or np.hypot(*gust) > WIND_CHANGE:
            return []
        misfits = {}
        for line in lines.tolist():
            signature = recent_mean(after[line, :3], AFTER)
            share, error = step.share(signature)
            strong = np.linalg.norm(signature[:2]) > 0.5 * self._layout.horizontal[line]
            if strong and max(0.75, SIGMAS_FROM_MOTION * error) < share < 1.5:
                misfits[line] = step.misfit(share * signature)
        best = min(misfits.values(), default=0.0)
        return sorted((line for line, misfit in misfits.items() if misfit < min(best + 6, 16)), key=misfits.__getitem__)

    def _step(self, lines: Ints, before: Floats, after: Floats) -> Step | None:
        floor = 0.03 * self._layout.balance_scale(lines)
        return Step.between(before[lines, :3].sum(axis=0), after[lines, :3].sum(axis=0), floor)

    def _extended(self, means: Means, bins: slice, lost: Bools) -> NDArray[np.float32]:
        tension = np.where(means.from_pose(bins), means.predicted[:, bins], means.tension[:, bins])
        new = np.concatenate([means.pull[:, :, bins], tension[:, None]], axis=1)
        new[lost] = 0.0
        return np.concatenate([self.history, new], axis=2, dtype=np.float32)


def _from_neighbours(before: Floats, after: Floats, lost_tension: float, age: int) -> Finding:
    """Without geometry there is no balance to strike, but a parted line still shifts its load to the others."""
    floor = np.array([0.005 * lost_tension])
    steps = [Step.between(earlier[None], later[None], floor) for earlier, later in zip(before, after, strict=True)]
    shifts = np.array([(abs(step.change[0]), step.covariance[0, 0] ** 0.5) for step in steps if step]) / lost_tension
    if not len(shifts):
        return None
    if (shifts[:, 0] > np.maximum(0.12, 6 * shifts[:, 1])).any():
        return "parted"
    return "whole" if age >= RESPONSE and (shifts @ [1, 2.5] < 0.1).all() else None
