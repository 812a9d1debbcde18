"""Limits with deadband and delay, on many elements at once."""

from collections.abc import Callable
from typing import Any

import numpy as np

from moortwin.alerts.conditions import AlarmKind, Condition, Severity
from moortwin.core.arrays import Floats, Ints, inner, kernel
from moortwin.core.clock import NEVER, nanoseconds
from moortwin.core.state import Stateful
from moortwin.site.base import Threshold
from moortwin.streams.check import Elements, Output
from moortwin.streams.views import Limit

DEADBAND = 0.05  # of the limit, unless the site gives one
SEVERITIES: tuple[Severity | None, ...] = (None, "warning", "alarm")

# Given the element's index and the column of a transition, the cause and action to report.
Wording = Callable[[int, int], tuple[str | None, str | None]]


class Trigger(Stateful):
    """A level is raised once the value has been past its limit for `delay`, and cleared once it has been back by the
    deadband for `clear_delay`. NaN changes nothing: unknown neither raises nor clears.

    `limit`, `delay` and `clear_delay` (seconds) are the check's defaults; the site's `setting` overrides them.
    """

    PER_ROW = ("raised", "since", "worst")

    def __init__(
        self,
        kind: AlarmKind,
        elements: Elements,
        limit: Limit,
        setting: Threshold[Any] | None = None,
        *,
        delay: float = 0.0,
        clear_delay: float = 60.0,
        deadband: float | None = None,
    ) -> None:
        setting = setting or Threshold()
        self.kind, self.rows = kind, elements
        self.limit = Limit(_first(setting.warning, limit.warning), _first(setting.alarm, limit.alarm), limit.side)
        self._sign = -1.0 if limit.side == "below" else 1.0
        self._on = self._sign * np.array([self.limit.warning, self.limit.alarm], np.float64)
        band = _first(setting.deadband, deadband)
        self._off = self._on - (DEADBAND * np.abs(self._on) if band is None else band)
        self._delay = nanoseconds(_first(setting.delay, delay))
        self._clear_delay = nanoseconds(_first(setting.clear_delay, clear_delay))
        self.raised = np.zeros((len(elements), 2), np.bool_)
        self.since = np.full((len(elements), 2), NEVER, np.int64)
        self.worst = np.zeros(len(elements))

    def update(self, time: Ints, values: Floats, out: Output, wording: Wording | None = None) -> None:
        """`values` is (elements, n) in SI. An alarm reports the worst value since it was raised."""
        changes = _scan(
            time, np.ascontiguousarray(values), self._sign, self.limit.side == "either", self._on, self._off,
            self._delay, self._clear_delay, self.raised, self.since, self.worst,
        )  # fmt: skip
        for row, column, level, worst in changes:
            limit = self.limit.alarm if level == 2 else self.limit.warning if level == 1 else None
            cause, action = wording(row, column) if wording and level else (None, None)
            out.condition(
                Condition(self.kind, self.rows[row], int(time[column]), SEVERITIES[level], worst, limit, cause, action)
            )

    def reset(self, row: int, time: int, out: Output) -> None:
        """Return an element to normal, as when it is no longer checked."""
        if self.raised[row].any():
            out.condition(Condition(self.kind, self.rows[row], time, None))
        self.raised[row], self.since[row] = False, NEVER


def _first(preferred: Any, fallback: Any) -> Any:
    return fallback if preferred is None else preferred


@kernel
def _scan(
    time: Ints, values: Floats, sign: float, either: bool, on: Floats, off: Floats,
    delay: int, clear_delay: int, raised: Any, since: Ints, worst: Floats,
) -> list[tuple[int, int, int, float]]:  # fmt: skip
    """(row, column, level, worst value) for each change of level, and for the last new worst value at each level."""
    changes = []
    for row in range(values.shape[0]):
        level = 2 if raised[row, 1] else int(raised[row, 0])
        calm = level == 0 and since[row, 0] == NEVER and since[row, 1] == NEVER
        if calm and not _any_past(values[row], sign, either, on):
            continue
        worse_at = -1
        for column in range(values.shape[1]):
            value = values[row, column]
            size = abs(value) if either else sign * value
            if np.isnan(value) or (calm and not (size > on[0] or size > on[1])):
                continue
            for step in range(2):
                if (size > off[step]) if raised[row, step] else not size > on[step]:
                    since[row, step] = NEVER
                    continue
                if since[row, step] == NEVER:
                    since[row, step] = time[column]
                if time[column] - since[row, step] >= (clear_delay if raised[row, step] else delay):
                    raised[row, step] = not raised[row, step]
                    since[row, step] = NEVER
            new_level = 2 if raised[row, 1] else int(raised[row, 0])
            if new_level != level and worse_at >= 0:
                changes.append((row, worse_at, level, worst[row]))
            if level == 0 or size > (abs(worst[row]) if either else sign * worst[row]):
                worst[row] = value
                worse_at = column if level else -1
            if new_level != level:
                changes.append((row, column, new_level, worst[row]))
                level, worse_at = new_level, -1
            calm = level == 0 and since[row, 0] == NEVER and since[row, 1] == NEVER
        if worse_at >= 0:
            changes.append((row, worse_at, level, worst[row]))
    return changes


@inner
def _any_past(values: Floats, sign: float, either: bool, on: Floats) -> bool:
    """With no early exit, so that it runs on the vector unit."""
    found = False
    for column in range(len(values)):
        size = abs(values[column]) if either else sign * values[column]
        found |= (size > on[0]) | (size > on[1])
    return found
