"""Rolling fatigue of any components whose loads a kind of structure can supply."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from moortwin.core.arrays import Bools, Floats, Ints, writable
from moortwin.core.clock import DAY, HOUR, MINUTE, NEVER, SECOND, spoken
from moortwin.core.quantities import Quantity
from moortwin.core.state import State, unpack
from moortwin.core.words import counted, in_percent
from moortwin.site.asset import Asset
from moortwin.streams.check import Check, Command, Frame, Origin, Output, Record, Status
from moortwin.streams.checks.fatigue import quantities as q
from moortwin.streams.checks.fatigue.book import Book
from moortwin.streams.checks.fatigue.commands import carry_out
from moortwin.streams.checks.fatigue.life import Life
from moortwin.streams.checks.fatigue.recent import WINDOWS
from moortwin.streams.ledger.component import NEGLIGIBLE, Component, negligible_pace
from moortwin.streams.ledger.events import LIFE_EVENTS, LifeEvent
from moortwin.streams.ledger.pages import WEATHER, Page
from moortwin.streams.views import Limit, Panel

_MOST_VALUES = 600_000  # counted at a time, which bounds the room for their cycles
_NEGLIGIBLE = f"negligible: the budget and the damage at this pace are both under {in_percent(NEGLIGIBLE)} of the life"


@dataclass(frozen=True, slots=True)
class Loads:
    """(rows, n) loads for the instants of a frame, NaN for no sample.

    `estimated` marks the samples that come from a model instead of a sensor; it is broadcast to (rows, n). Where many
    loads follow from few values, `mix` gives the weights of `CounterBank.feed` for the step that holds a time.
    """

    values: Floats
    estimated: Bools | bool = False
    mix: Callable[[int], Floats] | None = None


class FatigueCheck(Check):
    """`source` is called once for each frame, late ones too.

    For checks that run after this one, `steps` lists the ten-minute steps that the last frame ended, as (end time,
    the damage that each component took in the step).
    """

    KEPT = ("life", "step", "now")
    quantities = q.QUANTITIES
    commands = LIFE_EVENTS

    def __init__(
        self, name: str, components: Sequence[Component], source: Callable[[Frame], Loads], asset: Asset
    ) -> None:
        self.name, self._source, self._settings = name, source, asset.fatigue
        self.components = tuple(replace(c, design_life=c.design_life or asset.design_life) for c in components)
        self.rows = tuple(part.element for part in components)
        self._weather = asset.rows(getattr(asset.weather, field) for field in WEATHER)
        self.book = Book(name, self.components, asset.version, asset.installed)
        self.life = Life(self.book, asset.fatigue)
        self.step = self.now = NEVER
        self.steps: list[tuple[int, Floats]] = []
        self._unsent: list[Record] = []  # the last pages under an earlier site file

    def describe(self) -> str:
        curves = ", ".join(dict.fromkeys(part.curve.name for part in self.components))
        settings = self._settings
        return (
            f"fatigue of {counted(len(self.rows), 'component')} on {curves}: "
            f"warning at {in_percent(settings.warning)} and alarm at {in_percent(settings.alarm)} of the life; "
            f"projected after {spoken(settings.min_history * SECOND)} of data"
        )

    def channels(self, element: str) -> tuple[str, ...]:
        return next((part.channels for part in self.components if part.element == element), ())

    @property
    def replaced(self) -> Ints:
        """When each component was last replaced, or NEVER."""
        return self.book.service.replaced

    def sizes(self, time: int) -> Floats:
        """Each component's diameter or wall at `time`, after corrosion, inspections and replacements."""
        return self.book.service.sizes(time)

    def damage(self) -> Floats:
        """Each component's damage to the last sample; NaN if it has had none."""
        return self._to_date(self._unbooked())

    def update(self, frame: Frame, out: Output) -> None:
        self._send_unsent(out)
        self.steps = []
        ends: list[Ints] = []
        damage: list[Floats] = []
        loads, book = self._source(frame), self.book
        for columns in self._slices(frame.time):
            time = frame.time[columns]
            mix = loads.mix(int(time[0])) if loads.mix else None
            if time[0] >= self.step + q.STEP or book.page is None:
                if book.page is not None:
                    ends.append(np.array([book.tally.minute + MINUTE - 1]))
                    damage.append(self._end_step(book.page, int(time[0]), out))
                self.step = int(time[0]) // q.STEP * q.STEP
                book.begin(int(time[0]), out)
            assert book.page is not None
            minutes, present = self._count(frame, columns, loads, mix, book.page)
            self.now = int(time[-1])
            if len(minutes):
                ends.append(minutes + MINUTE - 1)
                damage.append(self.life.to_date(ends[-1], present))
                self.life.judge(minutes + MINUTE, damage[-1], out)
        if ends:
            out.result(q.DAMAGE, self.rows, np.concatenate(ends), np.hstack(damage))

    def backfill(self, frame: Frame, out: Output) -> None:
        self._send_unsent(out)
        self.steps, book = [], self.book
        self.now = max(self.now, int(frame.time[-1]))
        resume = book.tally.minute if book.tally.minute != NEVER else self.now
        book.settle(book.page or book.begin(resume, out))
        loads = self._source(frame)
        for columns in self._slices(frame.time):
            start = int(frame.time[columns.start])
            mix = loads.mix(start) if loads.mix else None
            page = book.begin(start, out, late=True)
            self._count(frame, columns, loads, mix, page)
            book.settle(page)
        self.step = resume // q.STEP * q.STEP
        book.begin(resume, out)

    def command(self, command: Command, origin: Origin, out: Output) -> None:
        assert isinstance(command, LifeEvent)
        now = self.now if self.now != NEVER else origin.time
        changed = carry_out(command, origin, now, self.book, self.damage(), out)
        self._send_unsent(out)
        if self.now != NEVER:
            self.book.write(self.book.begin(self.now, out), out)
        if changed:
            damage = self.damage()
            self.life.project(now, damage)
            self.life.judge(np.array([now]), damage[:, None], out)

    def flush(self, out: Output) -> None:
        out.records.extend(self._unsent)
        for page in (self.book.page, self.book.late_page):
            if page is not None:
                self.book.write(page, out)

    def status(self, status: Status) -> None:
        unbooked = self._unbooked()
        damage = self._to_date(unbooked)
        figures = {q.DAMAGE: damage} | self._recent(self.now, unbooked) | self._outlook(self.now, unbooked, damage)
        history = self.life.history().tolist()
        why_not = cache(self._why_not)
        for quantity, values in figures.items():
            status.value(quantity, self.rows, values)
            for row in np.flatnonzero(np.isnan(values)).tolist():
                status.unavailable(quantity, self.rows[row], why_not(quantity, history[row]))
        for row in np.flatnonzero(negligible_pace(self.life.budget, figures[q.AGAINST_BUDGET])).tolist():
            status.withhold(q.AGAINST_BUDGET, self.rows[row], _NEGLIGIBLE)

    def panels(self) -> list[Panel]:
        limit = Limit(self._settings.warning, self._settings.alarm)
        title = self.name.replace("_", " ").capitalize()
        table = (q.DAMAGE, q.RECENT[2], q.RECENT[3], q.AGAINST_BUDGET, q.REMAINING, q.COVERAGE, q.ESTIMATED)
        return [
            Panel("fatigue", f"{title}: life consumed", "bars", (q.CONSUMED,), self.rows, limit),
            Panel("fatigue", f"{title}: damage to date", "trend", (q.DAMAGE,), self.rows),
            Panel("fatigue", f"{title}: damage in 10 minutes", "trend", (q.RECENT[0],), self.rows),
            Panel("fatigue", f"{title}: ledger", "table", (*q.RECENT[:2], *table), self.rows),
        ]

    def state(self) -> State:
        unsent = [[record.kind, record.key, record.time, record.body] for record in self._unsent]
        return super().state() | {"book": self.book.state(), "unsent": unsent}

    def restore(self, state: State) -> None:
        super().restore(state)
        if "book" not in state:
            return
        out = Output(records=[Record(*fields) for fields in state["unsent"]])
        if self.book.has_basis_of(state["book"]):
            self.book.restore(state["book"])
        else:
            basis = unpack(state["book"]["basis"])
            components = [Component.from_stored(part) for part in basis["components"]]
            earlier = Book(self.name, components, basis["version"], basis["installed"])
            earlier.restore(state["book"])
            self.book.take_over(earlier, out)
        self._unsent = out.records

    def _send_unsent(self, out: Output) -> None:
        out.records.extend(self._unsent)
        self._unsent = []

    def _slices(self, time: Ints) -> Iterator[slice]:
        """Columns that lie within one step."""
        start, widest = 0, max(_MOST_VALUES // len(self.book.tally.rows), 1)
        while start < len(time):
            step_end = (int(time[start]) // q.STEP + 1) * q.STEP
            stop = min(int(time.searchsorted(step_end)), start + widest)
            yield slice(start, stop)
            start = stop

    def _count(self, frame: Frame, columns: slice, loads: Loads, mix: Floats | None, page: Page) -> tuple[Ints, Floats]:
        time, values, marks = writable(frame.time[columns]), writable(loads.values[:, columns]), loads.estimated
        estimated = np.empty((len(values if mix is None else mix), len(time)), np.bool_)
        estimated[:] = marks[..., columns] if isinstance(marks, np.ndarray) and marks.shape[-1] > 1 else marks
        page.weather[:, time[-1] % DAY // HOUR] = frame.aligned[self._weather, columns.stop - 1]
        return self.book.tally.count(time, values, estimated, page, self.book.service.replaced, mix)

    def _end_step(self, page: Page, following: int, out: Output) -> Floats:
        """Publish the step that ended, and the slower figures if its hour has ended too."""
        end, nothing = self.step + q.STEP, np.zeros(len(self.book.tally.rows))
        damage = self.life.to_date(np.array([end]), self.book.settle(page))
        self.book.close_late(out)
        figures = self._recent(end, nothing)
        self.steps.append((end, figures[q.RECENT[0]]))
        if following // HOUR == self.step // HOUR:
            figures = {quantity: figures[quantity] for quantity in q.RECENT[:2]}
        else:
            figures |= self._outlook(end, nothing, damage[:, 0])
            self.life.project(end, damage[:, 0])
        for quantity, values in figures.items():
            out.instant(quantity, self.rows, end - 1, values)
        self.life.judge(np.array([self.book.tally.minute + MINUTE]), damage, out)
        return damage

    def _unbooked(self) -> Floats:
        return self.book.tally.unbooked(self.book.tally.bank.open())

    def _to_date(self, unbooked: Floats) -> Floats:
        tally, old = self.book.tally, self.book.service.replaced // DAY > self.now // DAY
        present = tally.damage + unbooked * ~old[tally.owners] - tally.retired
        return self.life.to_date(np.array([self.now]), present[:, None])[:, 0]

    def _recent(self, now: int, unbooked: Floats) -> dict[Quantity, Floats]:
        tally = self.book.tally
        sums = np.maximum(tally.worst((tally.recent.windows(now) + unbooked).T), 0.0)
        last = tally.bank.last[tally.starts, None]
        sums[(last == NEVER) | (last < now - WINDOWS)] = np.nan
        return dict(zip(q.RECENT, sums.T, strict=True))

    def _outlook(self, now: int, unbooked: Floats, damage: Floats) -> dict[Quantity, Floats]:
        coverage, estimated = self.life.shares(now)
        return {
            q.CONSUMED: self.life.dff * damage,
            q.AGAINST_BUDGET: self.life.against_budget(unbooked),
            q.REMAINING: self.life.remaining(now, damage),
            q.COVERAGE: coverage,
            q.ESTIMATED: estimated,
        }

    def _why_not(self, quantity: Quantity, history: float) -> str:
        if not history:
            return "no load data yet"
        if quantity is q.REMAINING:
            needed = spoken(self._settings.min_history * SECOND)
            return f"a life projection needs {needed} of data; there is {spoken(history * SECOND)}"
        return "no design_life is given" if quantity is q.AGAINST_BUDGET else "no load data in that time"
