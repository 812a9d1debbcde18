"""What did the damage: rainflow plots, sea states, directions and storms of the components that took the most."""

from collections.abc import Iterator, Sequence

import numpy as np
from markupsafe import Markup

from moortwin.core.clock import HOUR
from moortwin.core.quantities import shown_unit
from moortwin.dashboards.report import charts
from moortwin.dashboards.report.axes import decades
from moortwin.dashboards.report.fatigue import groups
from moortwin.dashboards.report.parts import Chapter, Charts, Part, Table
from moortwin.dashboards.report.source import Source
from moortwin.dashboards.report.standing import Standing
from moortwin.dashboards.report.wording import amount, percent, when
from moortwin.models.rainflow import Cycles
from moortwin.streams.ledger import Account, by_direction, by_sea_state, worst_storms
from moortwin.streams.ledger.weather import SECTOR

_CLASSES = (10, 16)  # of mean and range; fewer than the ledger keeps, or its own classes would show as stripes
_USUAL_SEAS = (2.0, 12.0, 0.0, 3.0)  # Tp in s and Hs in m that the matrix always spans
_STORMS = 5


def chapters(source: Source, found: Sequence[Standing]) -> list[Chapter]:
    """On the component of each group that lost the most life in the period."""
    damaged = [one for one in found if one.period.counted > 0]
    accounts = [
        max((one.period for one in members), key=lambda account: account.counted * account.component.dff)
        for members in groups(damaged).values()
    ]
    if not accounts:
        return []
    histograms = source.ledger.histograms(accounts)
    cycles = Chapter("Load cycles", ["Of each group, the component that lost the most life in the period is shown."])
    cycles.parts += [_rainflow(account, histograms[account.component.element]) for account in accounts]
    return [cycles, Chapter("Damage by weather", [part for account in accounts for part in _weather(account)])]


def _rainflow(account: Account, cycles: Cycles) -> Part:
    element, load_unit = account.component.element, account.component.load_unit
    gain, load_unit = (account.component.factor, "Pa") if load_unit == "1" else (1.0, load_unit)  # strain, as stress
    cycles = Cycles(gain * cycles.ranges, gain * cycles.means, cycles.counts)
    (unit, factor), order = shown_unit(load_unit), np.argsort(-cycles.ranges)
    order = order[cycles.counts[order] > 0]
    if not len(order):
        return f"{element}: no cycle closed in this period."
    ranges, means, counts = factor * cycles.ranges[order], factor * cycles.means[order], cycles.counts[order]
    exceeding = np.log10(np.maximum(counts.cumsum(), 1.0))
    # One point for each hundredth of a decade is as much as the drawing can show.
    kept = np.flatnonzero(np.diff(exceeding.round(2), prepend=-1))
    curve = (np.append(exceeding[kept], exceeding[-1]), np.append(ranges[kept], ranges[-1]))
    matrix, across, up = np.histogram2d(means, ranges, _CLASSES, weights=counts)
    shades = np.log1p(matrix) / np.log1p(matrix.max())
    boxes = [
        (across[i], across[i + 1], up[j], up[j + 1], shades[i, j], "") for i, j in zip(*matrix.nonzero(), strict=True)
    ]
    drawings = [
        (f"Range, {unit}, against the cycles that reach it", charts.lines([curve], (), decades(counts.sum()))),
        (f"Range against mean, {unit}; darker is more cycles", charts.cells(boxes)),
    ]
    largest = amount(float(cycles.ranges[order[0]]), load_unit)
    return Charts(
        f"Rainflow count of {element}", drawings, f"{counts.sum():,.0f} cycles; the largest range is {largest}"
    )


def _weather(account: Account) -> Iterator[Part]:
    element = account.component.element
    drawings = [*_sea_states(account), *_directions(account)]
    yield (
        Charts(element, drawings) if drawings else f"{element}: no sea state or direction was recorded with its damage."
    )
    headings = ("Began", "#Hours", "#Damage", "#Share", "#Hs", "#Tp", "#From", "#Wind")
    rows = [
        (
            when(storm.start), f"{(storm.end - storm.start) // HOUR}", amount(storm.damage), percent(storm.share),
            amount(storm.wave_height, "m"), amount(storm.peak_period, "s"), amount(storm.direction, "deg"),
            amount(storm.wind_speed, "m/s"),
        )
        for storm in worst_storms(account, _STORMS)
    ]  # fmt: skip
    note = (
        "A spell reaches at most 36 h from its worst hour. Hs and wind are its highest; Tp and direction that hour's."
    )
    yield Table(f"The most damaging spells on {element}", headings, rows, note)


def _sea_states(account: Account) -> Iterator[tuple[str, Markup]]:
    shares = by_sea_state(account)
    most = max((share.share for share in shares), default=1.0)
    boxes, heights = [], dict[tuple[float, float], float]()
    for share in shares:
        height, period = share.weather
        if height:
            heights[height] = heights.get(height, 0.0) + share.share
        if height and period:
            boxes.append((*period, *height, share.share / most, f"{100 * share.share:.0f}"))
    if boxes:
        unknown = sum(share.share for share in shares if None in share.weather)
        yield f"Damage, %, by Hs (m, up) and Tp (s){_rest(unknown)}", charts.cells(boxes, _USUAL_SEAS)
    elif heights:
        entries = [
            charts.Bar(f"{low:g}–{high:g} m", 100 * share, percent(share)) for (low, high), share in heights.items()
        ]
        yield f"Damage, %, by Hs{_rest(1 - sum(heights.values()))}", charts.bars(entries)


def _directions(account: Account) -> Iterator[tuple[str, Markup]]:
    shares = {round(sum(each.weather[0]) / 2): each.share for each in by_direction(account) if each.weather[0]}
    if shares:
        sectors = [(bearing, shares.get(bearing, 0.0)) for bearing in range(0, 360, SECTOR)]
        entries = [charts.Bar(f"{bearing:03d}°", 100 * share, percent(share)) for bearing, share in sectors]
        caption = f"Damage, %, by where waves (or else wind) came from{_rest(1 - sum(shares.values()))}"
        yield caption, charts.bars(entries)


def _rest(unknown: float) -> str:
    return f"; not known for {percent(unknown)}" if unknown > 5e-4 else ""
