"""Why a line's pretension has drifted, and where it is heading."""

from typing import Literal

import numpy as np

from moortwin.core.arrays import Bools, Floats, Ints
from moortwin.core.clock import DAY, HOUR, MINUTE, SECOND
from moortwin.core.state import Stateful
from moortwin.models.balance import explained_by_shift, sensor_probabilities
from moortwin.models.robust import trend
from moortwin.site.moored import Layout
from moortwin.streams.checks.moored.means import FEATURES, Means
from moortwin.streams.windows import Bins

Cause = Literal["line", "cell", "position", "undetermined"]

SCALES = {"minutes": (2 * MINUTE, 90), "hours": (HOUR, 168), "days": (DAY, 180)}
CERTAIN = 0.98
LEAST_FOR_CAUSE = 0.035  # loads that no sensor sees can mimic the balance of a smaller drift
LEAST_POINTS = 12
MOST_SUSPECTS = 12


class Series(Stateful):
    """The latest `count` means of `period` each."""

    PER_ROW = ("values",)
    KEPT = ("bins", "start")

    def __init__(self, rows: tuple[str, ...], period: int, count: int) -> None:
        self.rows, self.bins = rows, Bins(rows, period)
        self.start = np.zeros(count, np.int64)
        self.values = np.full((len(rows), count), np.nan, np.float32)

    def feed(self, time: Ints, values: Floats) -> tuple[Ints, Floats]:
        """Returns the means that closed."""
        closed, count = self.bins.feed(time, values), len(self.start)
        if len(closed):
            self.start = np.concatenate([self.start, closed.start])[-count:]
            self.values = np.concatenate([self.values, closed.mean], axis=1, dtype=np.float32)[:, -count:]
        return closed.start, closed.mean

    def forget(self, rows: list[int]) -> None:
        self.values[rows] = np.nan
        self.bins.forget(rows)


class Diagnosis(Stateful):
    """Keeps three hours, a week and half a year of each line's drift, of each unit's balance, and of the weather."""

    PER_ROW = ("cause", "probability")
    KEPT = ("series",)

    def __init__(self, layout: Layout) -> None:
        self._layout, self.rows = layout, layout.lines
        self._balanced = [layout.is_balanced(unit) for unit in layout.units]
        names = [f"{line}/{part}" for part in ("drift", "residual") for line in self.rows]
        names += [f"{unit.name}/pull {axis}" for unit in layout.units for axis in range(3)]
        self.series = {name: Series((*names, *FEATURES), *scale) for name, scale in SCALES.items()}
        self.cause: list[Cause] = ["undetermined"] * len(self.rows)
        self.probability = np.full(len(self.rows), np.nan)  # that the load cell is at fault

    def rows_of(self, means: Means, drift: Floats, lost: Bools) -> Floats:
        """What `feed` takes."""
        pulls = np.where(lost[:, None], 0.0, means.pull)
        balances = [pulls[unit.lines].sum(axis=0) for unit in self._layout.units]
        return np.concatenate([drift, means.residual, *balances, means.weather])

    def feed(self, time: Ints, rows: Floats) -> None:
        for series in self.series.values():
            if len(time):
                time, rows = series.feed(time, rows)

    def forget(self, line: int) -> None:
        for series in self.series.values():
            series.forget([line, len(self.rows) + line])
        self.cause[line], self.probability[line] = "undetermined", np.nan

    def judge(self, drift: Floats, lengthening: Floats, drifting: Bools, settled: Bools) -> None:
        """Find the cause for the `drifting` lines. One stands until it is overturned or the line has `settled`."""
        for line in np.flatnonzero(settled).tolist():
            self.cause[line], self.probability[line] = "undetermined", np.nan
        for number, unit in enumerate(self._layout.units):
            lines = unit.lines[drifting[unit.lines]]
            if not len(lines):
                continue
            lines = lines[np.argsort(-np.abs(drift[lines]), kind="stable")]
            shifted = [line for line in lines.tolist() if self._position_is_off(line, lengthening)]
            found = np.array([self._probabilities(s, number, lines, drift) for s in self.series.values()])
            for line, chances in zip(lines.tolist(), found.T, strict=True):
                self._conclude(line, chances[np.isfinite(chances)], line in shifted)

    def _conclude(self, line: int, chances: Floats, shifted: bool) -> None:
        """`chances` holds the probability of a drifting cell on each time scale that covers the drift."""
        if shifted or self.cause[line] == "position":
            self.cause[line], self.probability[line] = "position" if shifted else "undetermined", np.nan
        if shifted or not len(chances):
            return
        cell, real = chances.max() > CERTAIN, chances.min() < 1 - CERTAIN
        if cell != real:
            self.cause[line], self.probability[line] = ("cell", chances.max()) if cell else ("line", chances.min())
        elif cell or self.cause[line] == "undetermined":
            self.cause[line], self.probability[line] = "undetermined", chances.mean()

    def _position_is_off(self, line: int, lengthening: Floats) -> bool:
        """An error in a body's position seems to lengthen the lines on one side and shorten those on the other."""
        layout = self._layout
        lines = np.flatnonzero((layout.body_of == layout.body_of[line]) & np.isfinite(lengthening))
        opposed = lengthening[lines].min() < 0 < lengthening[lines].max()
        return bool(opposed) and explained_by_shift(lengthening[lines], layout.towards_anchor[lines]) > 0.9

    def _probabilities(self, series: Series, number: int, lines: Ints, drift: Floats) -> Floats:
        count, layout, found = len(self.rows), self._layout, np.full(len(lines), np.nan)
        values, suspects = series.values.astype(float), lines[:MOST_SUSPECTS]
        balance, weather = values[2 * count + 3 * number :][:3], values[-len(FEATURES) :]
        whole = np.isfinite(balance).all(axis=0) & np.isfinite(values[count + suspects]).all(axis=0)
        if not self._balanced[number] or whole.sum() < LEAST_POINTS:
            return found
        weather = weather[np.isfinite(weather[:, whole]).mean(axis=1) > 0.8]  # a dead anemometer stops nothing
        whole &= np.isfinite(weather).all(axis=0)
        if whole.sum() < LEAST_POINTS + np.count_nonzero(np.nanmax(weather, axis=1) > np.nanmin(weather, axis=1)):
            return found
        # Only a record that holds the drift's coming about can say what came with it.
        history, edge = values[suspects][:, whole], max(int(whole.sum()) // 8, 2)
        covered = (history[:, -edge:].mean(axis=1) - history[:, :edge].mean(axis=1)) / drift[suspects] > 0.5
        if covered.any():
            signatures = layout.pull_per_tension[suspects, :, None] * values[count + suspects][:, None, whole]
            floor = 0.005 * layout.balance_scale(layout.units[number].lines)
            chances = sensor_probabilities(balance[:, whole], signatures, weather[:, whole], floor)
            found[: len(suspects)] = np.where(covered, chances, np.nan)
        return found

    def trends(self) -> Floats:
        """Each line's drift per second and its standard error: over days once there are enough, else over hours."""
        found = np.full((2, len(self.rows)), np.nan)
        for series in (self.series["hours"], self.series["days"]):
            known = np.isfinite(series.values[: len(self.rows)])
            for line in np.flatnonzero(known.sum(axis=1) >= LEAST_POINTS).tolist():
                seconds = (series.start[known[line]] - series.start[-1]) / SECOND
                found[:, line] = trend(seconds, series.values[line, known[line]].astype(float))
        return found
