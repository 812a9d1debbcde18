"""The chapter on how much data there was, and what was left out."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from moortwin.core.arrays import Floats
from moortwin.core.clock import MINUTE, NEVER, SECOND, spoken
from moortwin.core.quantities import Quantity
from moortwin.core.words import counted, listed
from moortwin.dashboards.report import charts
from moortwin.dashboards.report.parts import Chapter, Charts, Level, Outcome, Remark, Table
from moortwin.dashboards.report.source import Source
from moortwin.dashboards.report.wording import NO_VALUE, percent, when
from moortwin.site.units import parse_unit
from moortwin.streams.checks.quality import EXCLUDED_SAMPLES, MAX_EPISODES, SUSPECT_SAMPLES

_BINS = 100


@dataclass(frozen=True, slots=True)
class Coverage:
    """One channel in the period. `missing` and `late` are seconds; `short` is whether it lacks enough to matter."""

    channel: str
    share: float
    missing: float
    late: float
    short: bool
    suspect: int
    excluded: int


def coverages(source: Source) -> list[Coverage]:
    """The worst first. A channel may miss as long as it takes to go stale, and a minute for the history's step."""
    span = max(source.end - source.start, 1) / SECOND
    seconds = source.uptime.seconds(np.array([source.start, source.end]))[:, 0]
    short = (span - seconds > source.asset.stale_after + MINUTE / SECOND) | (seconds == 0)
    columns = (seconds / span, span - seconds, source.uptime.late(source.start, source.end), short)
    counts = (_rise(source, quantity).astype(int) for quantity in (SUSPECT_SAMPLES, EXCLUDED_SAMPLES))
    rows = zip(source.asset.channels, *(column.tolist() for column in (*columns, *counts)), strict=True)
    return sorted((Coverage(*row) for row in rows), key=lambda one: (round(one.share, 3), -one.excluded, -one.suspect))


def episodes(source: Source) -> list[dict[str, Any]]:
    """Stretches of excluded samples in the period, each with its extreme `value` in the channel's `unit`."""
    record, found = source.store.record(source.asset.id, "excluded_data", "latest"), []
    for episode in record.body["episodes"] if record else ():
        channel = source.asset.channels.get(episode["channel"])
        if channel and episode["end"] >= source.start and episode["start"] < source.end:
            unit = parse_unit(channel.unit)
            found.append(episode | {"value": (episode["value"] - unit.offset) / unit.scale, "unit": channel.unit})
    return found


def chapter(source: Source) -> Chapter:
    found = coverages(source)
    worst, short = found[0], [one for one in found if one.short]
    made = Chapter(
        "Data coverage and excluded data", [_totals(source)], _remarks(found, float(source.asset.stale_after.max()))
    )
    level = Level.UNKNOWN if short else Level.WITHIN
    where = worst.channel if worst.share < found[-1].share - 0.01 else "all channels"
    made.outcomes.append(Outcome("Time with data", percent(worst.share), where, NO_VALUE, level))
    edges = np.unique(np.linspace(0, source.end - source.start, _BINS + 1).astype(np.int64)) + source.start
    shares = 100 * source.uptime.seconds(edges) / (np.diff(edges) / SECOND)
    lines = np.array([shares.mean(axis=0), shares.min(axis=0)])
    drawing = charts.trend(
        (edges[:-1] + np.diff(edges) // 2), lines, ("mean of all", "worst channel"), (source.start, source.end)
    )
    made.parts.append(Charts("", [("Time with data, %", drawing)]))
    alike: dict[tuple[str, ...], list[str]] = {}
    for one in found:
        times = (
            spoken(seconds * SECOND) if seconds >= 1 else NO_VALUE for seconds in (one.missing * one.short, one.late)
        )
        alike.setdefault((percent(one.share), *times, f"{one.suspect:,}", f"{one.excluded:,}"), []).append(one.channel)
    headings = ("Channels", "#Time with data", "#Missing", "#Added late", "#Suspect samples", "#Excluded samples")
    note = "Suspect samples are used; excluded ones are not. Older data that was added late counts under its arrival."
    made.parts.append(Table("By channel", headings, [(listed(names, 6), *row) for row, names in alike.items()], note))
    rows = [
        (when(e["start"]), spoken(e["end"] - e["start"]), e["channel"], e["test"], f"{e['samples']:,}",
         f"{e['value']:,.6g} {e['unit']}")
        for e in reversed(episodes(source))
    ]  # fmt: skip
    if rows:
        headings = ("From", "#For", "Channel", "Failed test", "#Samples", "#Extreme reading")
        made.parts.append(
            Table("Excluded data", headings, rows, f"The store lists the latest {MAX_EPISODES} stretches.")
        )
    return made


def _rise(source: Source, quantity: Quantity) -> Floats:
    """Of a running count, over the period."""
    time, counts = source.history(quantity, tuple(source.asset.channels), NEVER, source.end)
    before = time < (source.start // MINUTE * MINUTE if source.start > source.uptime.first + MINUTE else NEVER)
    rise: Floats = np.fmax.reduce(counts, axis=1, initial=0.0) - np.fmax.reduce(counts[:, before], axis=1, initial=0.0)
    return rise


def _totals(source: Source) -> str:
    counts = source.status["samples"]
    text = "Since monitoring began: " + ", ".join(f"{count:,} {name}" for name, count in counts.items()) + " samples."
    covered = source.uptime.seconds(np.array([source.uptime.first, source.newest])).sum()
    if not covered or not counts["accepted"]:
        return text
    interval = spoken(covered / counts["accepted"] * SECOND)
    return f"{text} On average a channel gave one every {interval}; peaks and cycles between samples are not seen."


def _remarks(found: list[Coverage], leeway: float) -> list[Remark]:
    """What all channels lack, then what some do. A slow channel's last value lasts up to `leeway` into an outage."""
    said, short, common = [], [one for one in found if one.short], 0.0
    if len(short) == len(found):
        least = min(one.missing for one in found)
        common = max(one.missing for one in found if one.missing <= min(least + leeway, 2 * least) + MINUTE / SECOND)
    if common:
        late = min(one.late for one in found)
        added = f"; {spoken(late * SECOND)} of data came late, and counts for fatigue and peaks only" if late else ""
        said.append(Remark(Level.UNKNOWN, f"{spoken(common * SECOND)} of the period", f"no live data{added}"))
    if worse := [one for one in short if one.missing > common]:
        what = f"What depends on {counted(len(worse), 'channel')} ({listed(one.channel for one in worse)})"
        said.append(Remark(Level.UNKNOWN, what, f"no data for up to {spoken(worse[0].missing * SECOND)}"))
    return said
