"""The protocol that every check follows: frames and commands in; results, conditions and records out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from moortwin.alerts.conditions import Condition
from moortwin.core.arrays import Floats, Ints
from moortwin.core.quantities import Quantity
from moortwin.core.state import Stateful
from moortwin.ingest.alignment import Frame as Frame
from moortwin.site.base import Model
from moortwin.streams.views import Panel, Shape

Elements = tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Series:
    """`values` is (elements, n), NaN where there is none."""

    quantity: Quantity
    elements: Elements
    time: Ints
    values: Floats


@dataclass(frozen=True, slots=True)
class Record:
    """A document kept for the life of the store. A later one with the same kind and key replaces it."""

    kind: str
    key: str
    time: int
    body: dict[str, Any]  # plain data and arrays that the check no longer changes, with a "format" number


@dataclass(slots=True)
class Output:
    """Where a check puts what it finds."""

    series: list[Series] = field(default_factory=list)
    conditions: list[Condition] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)

    def result(self, quantity: Quantity, elements: Elements, time: Ints, values: Floats) -> None:
        """SI values (elements, n), at any rate, in time order. The twin thins them to the quantity's period.

        Pass the same `elements` each time, with NaN for those that have no new value.
        """
        if len(time) and elements:
            self.series.append(Series(quantity, elements, time, values))

    def instant(self, quantity: Quantity, elements: Elements, time: int, values: Floats | Sequence[float]) -> None:
        """One value for each element."""
        self.result(quantity, elements, np.array([time], np.int64), np.array(values, np.float64).reshape(-1, 1))

    def condition(self, condition: Condition) -> None:
        self.conditions.append(condition)

    def record(self, kind: str, key: str, time: int, body: dict[str, Any]) -> None:
        self.records.append(Record(kind, key, time, body))


@dataclass(slots=True)
class Status:
    """How things stand now. It overrides the latest results in the summary and on the console."""

    values: list[tuple[Quantity, Elements, Floats]] = field(default_factory=list)
    texts: list[tuple[str, str, str]] = field(default_factory=list)
    reasons: list[tuple[Quantity, str, str]] = field(default_factory=list)
    withheld: list[tuple[Quantity, str, str]] = field(default_factory=list)

    def value(self, quantity: Quantity, elements: Elements, values: Floats | Sequence[float]) -> None:
        """One SI value for each element, exact to the last sample. NaN withdraws the element's result."""
        self.values.append((quantity, elements, np.array(values, np.float64)))

    def text(self, element: str, topic: str, text: str) -> None:
        """A finding in words, such as ("L3", "drift cause", "line lengthening")."""
        self.texts.append((element, topic, text))

    def unavailable(self, quantity: Quantity, element: str, reason: str) -> None:
        """Withdraw a result and say why."""
        self.reasons.append((quantity, element, reason))

    def withhold(self, quantity: Quantity, element: str, reason: str) -> None:
        """Keep a result that is exact but would mislead off the console. The summary and history still have it."""
        self.withheld.append((quantity, element, reason))


class Command(Model):
    """What an operator may tell a check. The docstring and field descriptions label the console's form.

    Fields are validated as in the site file. One called `element` is offered as a choice of `Check.rows`.
    """

    action: ClassVar[str]


@dataclass(frozen=True, slots=True)
class Origin:
    """Who gave a command and when. `sample_time` is how far the twin's data had come."""

    id: str
    user: str
    time: int
    sample_time: int


class Check(Stateful):
    """Watches all of its elements at once, as (elements, samples) arrays.

    It reads no clock and does no I/O, and its answers do not depend on where frames begin and end. Checks run in the
    order of `Design.checks`, so one may hold an earlier one and read what that worked out for the same frame.
    """

    name: str  # unique within the asset and stable across releases: it is the key of the saved state
    quantities: tuple[Quantity, ...] = ()
    commands: tuple[type[Command], ...] = ()
    of_the_present = False  # its conditions hold now, even those that it finds in late or delayed data

    def update(self, frame: Frame, out: Output) -> None:
        raise NotImplementedError

    def describe(self) -> str:
        """One line for `moortwin check`: what is monitored, on which elements, against which limits."""
        raise NotImplementedError

    def channels(self, element: str) -> Sequence[str | None]:
        """The channels behind an element's results, which carry the data coverage of the worst of them."""
        return ()

    def backfill(self, frame: Frame, out: Output) -> None:
        """Count data that arrived after later data. Each sample comes once; frames come in any order.

        For what accumulates, such as damage and peaks. Conditions given here are logged as past events.
        """

    def status(self, status: Status) -> None:
        """Say how things stand, without changing state. Called about once a second."""

    def flush(self, out: Output) -> None:
        """Write out records that are still open, without changing state. Called at pauses and every ten minutes."""

    def command(self, command: Command, origin: Origin, out: Output) -> None:
        """Carry out one of `commands`, or raise InputError before changing anything.

        Every check that lists the command gets it; it has succeeded if any of them takes it.
        """

    def panels(self) -> list[Panel]:
        """Views for the console and Grafana. A check with none gets a trend of each quantity over `rows`."""
        return []


@dataclass(slots=True)
class Design:
    """What `build(asset)` of a kind of structure returns."""

    checks: list[Check]
    plan: list[Shape] = field(default_factory=list)
    unmonitored: list[str] = field(default_factory=list)  # what cannot be watched, why, and the key that would allow it
