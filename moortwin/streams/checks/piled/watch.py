"""A value worked out for every sample and held against a limit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np

from moortwin.alerts.conditions import AlarmKind
from moortwin.core.arrays import Floats
from moortwin.core.quantities import Quantity
from moortwin.site.base import Threshold
from moortwin.streams.check import Check, Design, Elements, Frame, Output, Status
from moortwin.streams.trigger import Trigger, Wording
from moortwin.streams.views import Limit, Panel

T = TypeVar("T")
Sources = Mapping[str, Sequence[str | None]]  # element -> the channels behind it


class PerFrame(Generic[T]):
    """A calculation that several checks share, done once for each frame."""

    def __init__(self, calculate: Callable[[Frame], T]) -> None:
        self._calculate = calculate
        self._last: tuple[Frame, T] | None = None

    def __call__(self, frame: Frame) -> T:
        if self._last is None or self._last[0] is not frame:
            self._last = frame, self._calculate(frame)
        return self._last[1]


@dataclass(frozen=True, slots=True)
class Reading:
    """A quantity's (elements, samples) in a frame. `peak` publishes its largest value to date.

    `at_least` is what the sensors that are left prove, where others have failed and there is no value.
    """

    quantity: Quantity
    values: Callable[[Frame], Floats]
    peak: Quantity | None = None
    at_least: Callable[[Frame], Floats] | None = None


class Readout(Check):
    """Publishes a reading, and its largest value to date with late data counted."""

    PER_ROW = ("largest", "unknown")

    def __init__(self, name: str, section: str, sources: Sources, reading: Reading, missing: str) -> None:
        """`missing` is the reason to give where the reading has no value."""
        self.name, self.rows = name, tuple(sources)
        self.quantities = (reading.quantity, reading.peak) if reading.peak else (reading.quantity,)
        self._section, self._sources, self._reading, self._missing = section, sources, reading, missing
        self.largest = np.full(len(self.rows), np.nan)
        self.unknown = np.ones(len(self.rows), np.bool_)

    def update(self, frame: Frame, out: Output) -> None:
        values = self._reading.values(frame)
        out.result(self._reading.quantity, self.rows, frame.time, values)
        self.unknown = np.isnan(values[:, -1])
        if self._reading.peak:
            to_date = np.fmax(np.fmax.accumulate(values, axis=1), self.largest[:, None])
            self.largest = to_date[:, -1].copy()
            out.result(self._reading.peak, self.rows, frame.time, to_date)
        self._judge(frame, values, out)

    def _judge(self, frame: Frame, values: Floats, out: Output) -> None:
        """A reading alone has no limit."""

    def backfill(self, frame: Frame, out: Output) -> None:
        values = self._reading.values(frame)
        out.result(self._reading.quantity, self.rows, frame.time, values)
        if self._reading.peak:
            self.largest = np.fmax(self.largest, np.fmax.reduce(values, axis=1))

    def status(self, status: Status) -> None:
        if self._reading.peak:
            status.value(self._reading.peak, self.rows, self.largest)
        for row in np.flatnonzero(self.unknown):
            status.unavailable(self._reading.quantity, self.rows[row], self._missing)

    def describe(self) -> str:
        return f"{self._reading.quantity.description}: {', '.join(self.rows)}"

    def channels(self, element: str) -> Sequence[str | None]:
        return self._sources.get(element, ())

    def panels(self) -> list[Panel]:
        return [self._panel("trend")]

    def _panel(self, style: Any, limit: Limit | None = None) -> Panel:
        quantity = self._reading.quantity
        title = self.name.replace("_", " ").capitalize() + (" now" if style == "bars" else "")
        return Panel(self._section, title, style, (quantity,), self.rows, limit)


class Watch(Readout):
    """A reading with limits."""

    KEPT = ("trigger",)

    def __init__(
        self,
        name: str,
        section: str,
        sources: Sources,
        reading: Reading,
        missing: str,
        kind: AlarmKind,
        limit: Limit,
        setting: Threshold[Any] | None = None,
        *,
        wording: Callable[[Frame], Wording] | None = None,
        delay: float = 0.0,
    ) -> None:
        super().__init__(name, section, sources, reading, missing)
        self._wording = wording
        self._new_trigger = partial(Trigger, kind, self.rows, limit, setting, delay=delay)
        self.trigger = self._new_trigger()

    def _judge(self, frame: Frame, values: Floats, out: Output) -> None:
        self.trigger.update(
            frame.time, self._proven(frame, values), out, self._wording(frame) if self._wording else None
        )

    def backfill(self, frame: Frame, out: Output) -> None:
        super().backfill(frame, out)
        if self._reading.peak:
            self._new_trigger().update(frame.time, self._proven(frame, self._reading.values(frame)), out)

    def _proven(self, frame: Frame, values: Floats) -> Floats:
        """A lower bound counts only past the alarm limit, so that it can neither clear an alarm nor lower one."""
        if self._reading.at_least is None or not (unknown := np.isnan(values)).any():
            return values
        least = self._reading.at_least(frame)
        return np.where(unknown & (least > (self.trigger.limit.alarm or np.inf)), least, values)

    def describe(self) -> str:
        return f"{super().describe()}; {self.trigger.limit.in_words(self._reading.quantity)}"

    def panels(self) -> list[Panel]:
        styles = ("bars", "trend") if len(self.rows) > 1 else ("trend",)
        return [self._panel(style, self.trigger.limit) for style in styles]


def named_rows(elements: Elements, parts: Sequence[str]) -> Elements:
    """Row names for an array of (parts, elements) laid flat."""
    return tuple(f"{element}/{part}" for part in parts for element in elements)


def utilization_limit(setting: Threshold[Any]) -> Limit:
    """The limits in force, for the plan view as for the alarm."""
    warning, alarm = setting.warning, setting.alarm
    return Limit(0.8 if warning is None else warning, 1.0 if alarm is None else alarm)


def note_unmonitored(design: Design, what: str, elements: Sequence[str], needs: str) -> None:
    if elements:
        design.unmonitored.append(f"{what} of {', '.join(elements)}: needs {needs}")
