"""One component's history, gathered from the ledger's pages."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from moortwin.core.arrays import Bools, Floats, Ints
from moortwin.core.clock import DAY, NEVER, SECOND
from moortwin.streams.ledger.component import Component
from moortwin.streams.ledger.service import Service


@dataclass(frozen=True, slots=True)
class Days:
    """A row for every UTC day. A day without data has a coverage of 0, and NaN for its damage and estimated share."""

    time: Ints
    damage: Floats
    coverage: Floats
    estimated: Floats
    versions: list[tuple[str, ...]]  # of the site file


@dataclass(frozen=True, slots=True)
class Account:
    """Arrays have a row for each page. Damage is without the design fatigue factor."""

    component: Component  # as last described
    service: Service  # of this component alone
    earlier: tuple[Service, ...]  # as it last stood for each part that has been replaced since, the latest first
    active: bool  # False once it has left the site file
    until: int  # the time of the latest data
    keys: list[str]
    versions: list[str]
    time: Ints  # the start of the page's day
    serials: Ints  # the order in which the pages were opened
    points: Floats  # damage at each of the points at which the component is counted
    seconds: Floats  # two columns: with data, and those of them that were estimated
    growth: Floats  # the factor on stress for corrosion
    shrinkage: Floats  # the size when new ÷ the size at the time
    hourly: Floats  # how the page's damage was spread over its 24 hours
    weather: Floats  # (pages, pages.WEATHER, 24)

    def between(self, start: int | None = None, end: int | None = None) -> Self:
        """The UTC days that overlap the time from `start` up to `end`. The part then in service is the present one."""
        keep = np.flatnonzero((self.time + DAY > (start or NEVER)) & (self.time < (-NEVER if end is None else end)))
        arrays = ("time", "serials", "points", "seconds", "growth", "shrinkage", "hourly", "weather")
        parts = [part for part in (self.service, *self.earlier) if end is None or part.replaced[0] // DAY * DAY < end]
        return replace(
            self,
            service=parts[0] if parts else self.service,
            earlier=tuple(parts[1:]),
            until=self.until if end is None else min(self.until, end),
            keys=[self.keys[page] for page in keep],
            versions=[self.versions[page] for page in keep],
            **{name: getattr(self, name)[keep] for name in arrays},
        )

    @property
    def present(self) -> Bools:
        """False for pages of a part that has been replaced since."""
        day = self.service.replaced[0] // DAY * DAY
        present: Bools = (self.time > day) | ((self.time == day) & (self.serials >= self.service.first_page[0]))
        return present

    @property
    def governing(self) -> int:
        """The point that has taken the most damage."""
        return int(self.points.sum(axis=0).argmax())

    @property
    def counted(self) -> float:
        """Damage counted in these pages, on replaced parts too. NaN without data."""
        return float(self.points.sum(axis=0).max()) if self.seconds[:, 0].any() else np.nan

    @property
    def brought_forward(self) -> float:
        """NaN unless someone has stated it."""
        return float(self.service.brought[0])

    @property
    def damage(self) -> float:
        """Of the present part: brought forward and counted. NaN if there is neither."""
        if np.isnan(self.counted):
            return self.brought_forward
        return max(float(self.points[self.present].sum(axis=0).max()), 0.0) + float(np.nan_to_num(self.brought_forward))

    @property
    def consumed(self) -> float:
        """The share of the present part's fatigue life: DFF × damage."""
        return self.component.dff * self.damage

    @property
    def budget_ratio(self) -> float:
        """Damage counted ÷ what the design allows for the time monitored. NaN without a design life or data."""
        part = self.component
        if part.design_life is None or not self.monitored:
            return np.nan
        return part.dff * self.counted / ((part.budget or 1.0) * self.monitored / part.design_life)

    @property
    def monitored(self) -> float:
        """Seconds with data."""
        return float(self.seconds[:, 0].sum())

    @property
    def estimated_share(self) -> float:
        """Of the time with data; the rest was measured."""
        return float(self.seconds[:, 1].sum()) / self.monitored if self.monitored else np.nan

    def coverage(self, start: int | None = None) -> float:
        """The share of the time with data, from the day of `start` or the first sample, whichever is later."""
        first = max(int(self.service.first_seen[0]), NEVER if start is None else start // DAY * DAY)
        return min(self.monitored * SECOND / max(self.until - first, 1), 1.0)

    def days(self) -> Days:
        """From the first page to the latest data, at the governing point."""
        first = self.time.min(initial=-NEVER)
        time = np.arange(first, max(self.time.max(initial=NEVER) + 1, self.until, first), DAY)
        index = (self.time - first) // DAY
        damage, covered, estimated = (
            np.bincount(index, weights, len(time)) for weights in (self.points[:, self.governing], *self.seconds.T)
        )
        versions: list[dict[str, None]] = [{} for _ in time]
        for day, version in zip(index, self.versions, strict=True):
            versions[day][version] = None
        return Days(
            time,
            np.where(covered > 0, damage, np.nan),
            np.minimum(covered * SECOND / DAY, 1.0),
            estimated / np.where(covered > 0, covered, np.nan),
            [tuple(names) for names in versions],
        )
