"""Life consumed and life left, from the running totals, and the alarm on them."""

import numpy as np

from moortwin.alerts.conditions import Condition
from moortwin.core.arrays import Floats, Ints, kernel
from moortwin.core.clock import NEVER, SECOND
from moortwin.core.state import Stateful
from moortwin.models.rainflow.runs import FIRST
from moortwin.site.fatigue import FatigueSettings
from moortwin.streams.check import Output
from moortwin.streams.checks.fatigue.book import Book
from moortwin.streams.checks.fatigue.quantities import FATIGUE
from moortwin.streams.ledger.projection import damage_over, time_to_reach
from moortwin.streams.trigger import DEADBAND, SEVERITIES

_PROJECTED = (
    "At the mean rate so far, leaving the worst storm out of that rate, the fatigue life will be consumed before the "
    "design life ends. The value is the life consumed by then."
)


class Life(Stateful):
    """Figures for each component. NaN stands for what cannot be said yet."""

    PER_ROW = ("levels", "projected")

    def __init__(self, book: Book, settings: FatigueSettings) -> None:
        self._book, self._settings = book, settings
        self.rows = book.service.rows
        self.dff = np.array([part.dff for part in book.components])
        self.design_life = np.array([part.design_life for part in book.components], np.float64)
        self.budget = np.array([part.budget or 1.0 for part in book.components])
        self.levels = np.zeros(len(self.rows), np.int64)
        self.projected = np.full(len(self.rows), np.nan)  # life consumed at the end of the design life

    def to_date(self, time: Ints, present: Floats) -> Floats:
        """(components, n) damage at these times, from what each counter has counted on the present part."""
        tally = self._book.tally
        return _to_date(time, present, tally.owners, tally.bank.runs, self._book.service.brought)

    def history(self) -> Floats:
        """Seconds of data."""
        tally = self._book.tally
        seconds: Floats = (tally.covered[tally.starts, 0] + tally.waiting[tally.starts, 0]) / SECOND
        return seconds

    def shares(self, now: int) -> tuple[Floats, Floats]:
        """Of the time since the first sample, that with data; and of that, the estimated."""
        tally, history = self._book.tally, self.history()
        estimated = (tally.covered[tally.starts, 1] + tally.waiting[tally.starts, 1]) / SECOND
        history[history == 0] = np.nan
        monitored = np.maximum(now - self._book.first_samples(), 1) / SECOND
        return np.minimum(history / monitored, 1.0), estimated / history

    def against_budget(self, unbooked: Floats) -> Floats:
        tally, history = self._book.tally, self.history()
        allowed = self.budget * np.where(history > 0, history, np.nan) / self.design_life
        ratio: Floats = self.dff * tally.worst(tally.damage + unbooked) / allowed
        return ratio

    def remaining(self, now: int, damage: Floats) -> Floats:
        """Seconds until DFF × damage reaches 1. Time in service without data counts at the mean rate."""
        rate, thinning, unmonitored = self._trend(now, self._book.tally.damage)
        return time_to_reach(1 / self.dff - damage - rate * unmonitored, rate, thinning, self._book.service.powers)

    def project(self, now: int, damage: Floats) -> None:
        """Update `projected`. A storm counts for the damage it did, but not as something that recurs."""
        tally, service = self._book.tally, self._book.service
        rate, thinning, unmonitored = self._trend(now, np.maximum(tally.damage - tally.recent.worst_storm(), 0.0))
        left = np.maximum(self.design_life - (now - service.installed) / SECOND, 0.0)
        self.projected = self.dff * (damage + rate * unmonitored + damage_over(left, rate, thinning, service.powers))

    def judge(self, time: Ints, damage: Floats, out: Output) -> None:
        """Raise or clear on (components, n) damage. Only damage already done can reach the alarm level."""
        consumed, settings = self.dff[:, None] * damage, self._settings
        if not (self.levels.any() or (consumed > settings.warning).any() or (self.projected > 1).any()):
            return
        for column, moment in enumerate(time.tolist()):
            used = consumed[:, column]
            ahead = self.projected > np.where(self.levels > 0, 1 - DEADBAND, 1.0)
            levels = np.where(used > settings.alarm, 2, (used > settings.warning) | ahead)
            for row in np.flatnonzero(levels != self.levels):
                element, severity = self.rows[row], SEVERITIES[levels[row]]
                if levels[row] == 1 and not used[row] > settings.warning:
                    out.condition(Condition(FATIGUE, element, moment, severity, self.projected[row], 1.0, _PROJECTED))
                else:
                    limit = settings.alarm if levels[row] == 2 else settings.warning
                    out.condition(Condition(FATIGUE, element, moment, severity, used[row], limit))
            self.levels = levels

    def _trend(self, now: int, damage: Floats) -> tuple[Floats, Floats, Floats]:
        """The damage rate on today's section, the fraction of it lost each second, and the seconds unmonitored."""
        tally, service = self._book.tally, self._book.service
        exposure, sizes = tally.exposure[tally.starts], service.sizes(now)
        enough = (self.history() >= self._settings.min_history) & (exposure > 0)
        rate = tally.worst(damage) / np.where(enough, exposure, np.nan) * (service.nominal / sizes) ** service.powers
        since = service.accountable_from
        covered = (tally.covered[:, 0] + tally.waiting[:, 0] - tally.retired_covered)[tally.starts]
        unmonitored = np.where(since != NEVER, np.maximum(now - since - covered, 0), 0) / SECOND
        return rate, service.rates / sizes, unmonitored


@kernel
def _to_date(time: Ints, present: Floats, owners: Ints, runs: Ints, brought: Floats) -> Floats:
    """The worst counter's damage, and what was brought forward. With neither a sample nor that, NaN."""
    damage, first = np.zeros((len(brought), len(time))), np.full(len(brought), NEVER)
    for counter, part in enumerate(owners):
        first[part] = max(first[part], runs[counter, 0, FIRST])
        for column in range(len(time)):
            damage[part, column] = np.maximum(damage[part, column], present[counter, column])
    for part in range(len(brought)):
        for column in range(len(time)):
            if not (NEVER < first[part] <= time[column] and np.isnan(brought[part])):
                damage[part, column] += brought[part]
    return damage
