"""Every quantity that a check declares with a limit, held against it over the period."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from moortwin.alerts.lifecycle import Alarm
from moortwin.core.arrays import Floats, Ints
from moortwin.core.clock import HOUR, SECOND
from moortwin.core.words import counted, listed
from moortwin.dashboards.report import charts
from moortwin.dashboards.report.figures import LEVELS, JudgedFigure
from moortwin.dashboards.report.parts import Chapter, Charts, Level, Outcome, Remark, Table
from moortwin.dashboards.report.source import Source
from moortwin.dashboards.report.wording import NO_VALUE, measure, when
from moortwin.streams.checks.fatigue.quantities import CONSUMED
from moortwin.streams.store.history import FULL_DETAIL

_MOST_BARS = 16
_AT_TIMES = "A limit that holds at times, as in some phases of work, is judged by its alarms. Values are of all times."


@dataclass(frozen=True, slots=True)
class Reading:
    """One element's worst and last value in the period, as published. `gap` says what is not known."""

    element: str
    level: Level
    worst: float = np.nan
    worst_at: int | None = None
    last: float = np.nan
    last_at: int | None = None
    gap: str = ""
    unannounced: str = ""  # the limit, "warning" or "alarm", that was passed without an alarm


@dataclass(frozen=True, slots=True)
class Assessment:
    """`readings` and the rows of `values` are in order of concern."""

    figure: JudgedFigure
    readings: list[Reading]
    time: Ints
    values: Floats

    @property
    def level(self) -> Level:
        return max(reading.level for reading in self.readings)


def assess(source: Source, alarms: Sequence[Alarm]) -> list[Assessment]:
    """Life consumed is left to the ledger, which knows it better."""
    return [_assess(source, figure, alarms) for figure in source.figures if figure.quantity != CONSUMED]


def add_limits(chapter: Chapter, source: Source, assessments: Sequence[Assessment]) -> None:
    rows = []
    for one in assessments:
        worst, quantity = one.readings[0], one.figure.quantity
        value, where = measure(worst.worst, quantity), NO_VALUE if worst.worst_at is None else worst.element
        last = measure(worst.last, quantity)
        rows.append((one.figure.title, value, where, when(worst.worst_at), last, one.figure.limit_text, one.level))
        chapter.outcomes.append(Outcome(one.figure.title, value, where, one.figure.limit_text, one.level))
        chapter.remarks += _unannounced(one) + _gaps(one)
    if rows:
        headings = ("Check", "#Worst", "Where", "When", "#Last value there", "#Warning / alarm", "Result")
        gaps = [f"{gap.what}: {gap.advice}." for one in assessments for gap in _gaps(one)]
        gaps += [_AT_TIMES] * any(not one.figure.limit.always for one in assessments)
        chapter.parts.append(Table("Other checks" if chapter.parts else "", headings, rows, " ".join(gaps), len(rows)))
    drawn = [_charts(source, one) for one in assessments if one.readings[0].worst_at is not None]
    chapter.parts += [part for part in drawn if len(part.drawings) > 1]
    lone = [part.drawings[0] for part in drawn if len(part.drawings) == 1]
    chapter.parts += [Charts("", lone[first : first + 2]) for first in range(0, len(lone), 2)]


def _assess(source: Source, figure: JudgedFigure, alarms: Sequence[Alarm]) -> Assessment:
    time, values = source.series(figure.quantity, figure.elements)
    readings = [_reading(source, figure, name, time, row) for name, row in zip(figure.elements, values, strict=True)]
    bounds = np.abs(list(figure.bounds.values()))
    own = [alarm for alarm in alarms if alarm.limit is not None and np.isclose(abs(alarm.limit), bounds).any()]
    readings = [_beside_alarms(reading, own, figure) for reading in readings]
    order = np.argsort(-figure.badness(np.array([reading.worst for reading in readings])), kind="stable")
    return Assessment(figure, [readings[row] for row in order], time, values[order])


def _reading(source: Source, figure: JudgedFigure, element: str, time: Ints, row: Floats) -> Reading:
    known, reason = np.flatnonzero(~np.isnan(row)), source.reason(figure.quantity, element)
    why = f" (at present: {reason})" if reason else ""
    if not len(known):
        return Reading(element, Level.UNKNOWN, gap=f"no value in this period{why}")
    worst, last = known[figure.badness(row[known]).argmax()], known[-1]
    patience = HOUR + 2 * figure.quantity.period + source.asset.stale_after.max() * SECOND
    gap = ""
    if time[last] < min(source.end, source.newest) - patience:
        gap = f"no value since {when(time[last])}{why}"
    elif figure.limit.always and figure.quantity.reduce != "last":
        gap = _unwatched(source, time[known], patience)
    concern = max(figure.level(row[worst]), Level.UNKNOWN if gap else Level.WITHIN)
    return Reading(element, concern, float(row[worst]), int(time[worst]), float(row[last]), int(time[last]), gap)


def _unwatched(source: Source, time: Ints, patience: float) -> str:
    """The longest spell between values in which a peak could have gone unseen. Outages are told with the coverage."""
    edges = np.append(source.start, time[time > source.start])
    allowed = patience + HOUR * (edges[:-1] < source.newest - FULL_DETAIL)  # an older value stands for its whole hour
    long = np.flatnonzero(np.diff(edges) > allowed)
    with_data = {at: source.uptime.seconds(edges[at : at + 2]).min() * SECOND for at in long.tolist()}
    spells = [at for at, duration in with_data.items() if duration > allowed[at]]
    if not spells:
        return ""
    longest = max(spells, key=with_data.__getitem__)
    others = f", and in {counted(len(spells) - 1, 'other spell')}" if len(spells) > 1 else ""
    return f"no value from {when(edges[longest])} to {when(edges[longest + 1])}{others}"


def _beside_alarms(reading: Reading, alarms: Sequence[Alarm], figure: JudgedFigure) -> Reading:
    """A limit may be passed too briefly for its alarm, or while that is off. Unless that is usual, review it."""
    raised = max(
        (LEVELS[alarm.severity] for alarm in alarms if alarm.element == reading.element), default=Level.UNKNOWN
    )
    if reading.level <= raised:
        return reading
    if not figure.limit.always:
        return replace(reading, level=raised if raised > Level.UNKNOWN or reading.gap else Level.WITHIN)
    return replace(reading, level=Level.REVIEW, unannounced="alarm" if reading.level == Level.ACTION else "warning")


def _unannounced(one: Assessment) -> list[Remark]:
    past = [reading for reading in one.readings if reading.unannounced]
    if not past:
        return []
    worst, names = past[0], listed(reading.element for reading in past)
    what = f"{one.figure.title} passed its {worst.unannounced} limit ({names})"
    value = f"{measure(worst.worst, one.figure.quantity)} at {when(worst.worst_at)}"
    why = "No such alarm was raised: the excess was brief, the alarm was off, or the limit has changed since."
    return [Remark(Level.REVIEW, f"{what}: {value}", why)]


def _gaps(one: Assessment) -> list[Remark]:
    missing = [reading for reading in one.readings if reading.gap]
    if not missing:
        return []
    names = "" if len(missing) == len(one.readings) else f" of {listed(reading.element for reading in missing)}"
    return [Remark(Level.UNKNOWN, f"{one.figure.title}{names}", missing[0].gap)]


def _charts(source: Source, one: Assessment) -> Charts:
    figure, (unit, factor) = one.figure, one.figure.quantity.shown
    signs = (1, -1) if figure.limit.side == "either" else (1,)
    rules = [(sign * factor * bound, name) for name, bound in one.figure.bounds.items() for sign in signs]
    names, unit = [reading.element for reading in one.readings], f", {unit}" if unit else ""
    history = charts.trend(
        one.time, factor * one.values, names, (source.start, source.end), rules, figure.badness(one.values)
    )
    drawings = [(f"{'Over time' if len(names) > 1 else figure.title}{unit}", history)]
    if len(names) > 1:
        shown = one.readings[:_MOST_BARS]
        entries = [charts.Bar(r.element, factor * r.worst, measure(r.worst, figure.quantity), r.level) for r in shown]
        which = "each element" if len(shown) == len(names) else f"the first {len(shown)} of {len(names)} elements"
        drawings.append((f"Worst value of {which}{unit}", charts.bars(entries, rules)))
    return Charts(
        figure.title, drawings, "" if figure.title == figure.quantity.description else figure.quantity.description
    )
