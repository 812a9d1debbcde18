"""The chapter on fatigue against budget and remaining life."""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from moortwin.core.clock import DAY, SECOND, YEAR
from moortwin.core.words import counted, listed, sentence
from moortwin.dashboards.report import charts
from moortwin.dashboards.report.axes import calendar
from moortwin.dashboards.report.parts import Chapter, Charts, Level, Outcome, Table
from moortwin.dashboards.report.source import Source
from moortwin.dashboards.report.standing import Concern, Standing, ledger_days, negligible, pace, remarks, years
from moortwin.dashboards.report.wording import NO_VALUE, amount, day, percent
from moortwin.streams.ledger.component import NEGLIGIBLE
from moortwin.streams.ledger.projection import LONGEST_LIFE

_MOST_BARS = 12
_CONSUMED = (Concern.SPENT, Concern.WORN, Concern.BLIND)
_PACE = (Concern.FAST, Concern.YOUNG, Concern.OPEN)
_LIFE = (Concern.SHORT, Concern.YOUNG, Concern.OPEN, Concern.UNSURE)


def chapter(source: Source, found: Sequence[Standing]) -> Chapter:
    made = Chapter("Fatigue and remaining life", remarks=remarks(source, found))
    if not found:
        made.parts.append(
            "The ledger has nothing for this period." if source.fatigue_checks else "No fatigue is counted."
        )
        return made
    start, end = ledger_days(source)
    made.parts.append(
        f"The ledger is kept by the day: these figures cover {day(start)} to {day(end - DAY)} in full. Life consumed "
        "is the design fatigue factor (DFF) × the damage of the present part, counted or brought forward. Pace is the "
        "damage counted ÷ what the design allows for the time monitored; it is judged only where the shortest life "
        f"is under {LONGEST_LIFE * SECOND / YEAR:,.0f} years. It is negligible where both the budget and the damage at "
        f"that pace come to under {percent(NEGLIGIBLE)} of the life over the design life, as is usual for fibre rope."
    )
    if active := [one for one in found if one.to_date.active]:
        made.outcomes = _outcomes(active)
    for name, members in groups(found).items():
        made.parts += [_charts(source, name, members), _table(source, name, members)]
    return made


def groups(found: Sequence[Standing]) -> dict[str, list[Standing]]:
    """By the title of their check."""
    grouped: dict[str, list[Standing]] = {}
    for one in found:
        grouped.setdefault(sentence(one.group.replace("_", " ")) or "No longer in the site file", []).append(one)
    return grouped


def _outcomes(found: Sequence[Standing]) -> list[Outcome]:
    def level(concerns: Sequence[Concern]) -> Level:
        return max((each.level for one in found for each in one.concerns if each in concerns), default=Level.WITHIN)

    def where(one: Standing, value: float) -> str:
        return NO_VALUE if np.isnan(value) else one.element

    worn = max(found, key=lambda one: np.nan_to_num(one.to_date.consumed, nan=-1))
    fast = max(found, key=_by_pace)
    short = min(
        found, key=lambda one: (Concern.SHORT not in one.concerns, np.nan_to_num(one.life.expected, nan=np.inf))
    )
    consumed, ratio = worn.to_date.consumed, fast.to_date.budget_ratio
    budget = f"{percent(1)} / {NO_VALUE}" if _pace_counts(fast) else NO_VALUE
    limits = f"{percent(worn.settings.warning)} / {percent(worn.settings.alarm)}"
    needed = f"{NO_VALUE} / " + (NO_VALUE if np.isnan(short.design_left) else f"≥\xa0{years(short.design_left)}")
    return [
        Outcome("Fatigue life consumed", percent(consumed), where(worn, consumed), limits, level(_CONSUMED)),
        Outcome("Fatigue against budget", pace(fast.to_date), where(fast, ratio), budget, level(_PACE)),
        Outcome("Remaining life, years", short.life_text, where(short, short.life.expected), needed, level(_LIFE)),
    ]


def _pace_counts(one: Standing) -> bool:
    """It does while the life is not known yet."""
    return not (negligible(one.to_date) or one.life.shortest >= LONGEST_LIFE)


def _by_pace(one: Standing) -> tuple[bool, bool, bool, float]:
    ratio = float(np.nan_to_num(one.to_date.budget_ratio, nan=-1))
    return Concern.FAST in one.concerns, _pace_counts(one), not negligible(one.to_date), ratio


def _table(source: Source, name: str, members: Sequence[Standing]) -> Table:
    headings = (
        "Component", "#Damage in period", "#Life consumed", "#Pace in period", "#Pace to date",
        "#Remaining life, years (interval)", "#Design life left", "#Data", "#Of it estimated", "Result",
    )  # fmt: skip
    rows = [
        (
            one.element, amount(one.period.counted), percent(one.to_date.consumed), pace(one.period),
            pace(one.to_date), one.life_text, years(one.design_left),
            percent(one.period.coverage(source.start)), percent(one.period.estimated_share),
            one.level if one.to_date.active else "removed",
        )
        for one in members
    ]  # fmt: skip
    why: dict[Concern, list[str]] = {}
    for one in members:
        for concern in one.concerns[:1]:
            why.setdefault(concern, []).append(one.element)
    notes = [f"{sentence(each.level.label)} ({listed(names, 2)}): {each.words}." for each, names in why.items()]
    return Table(
        f"{name}: {counted(len(members), 'component')}", headings, rows, " ".join(notes + _unseen(members)), 12
    )


def _unseen(members: Sequence[Standing]) -> list[str]:
    """The damage that the remaining life allows for, though nobody counted it."""
    one = max(members, key=lambda one: np.nan_to_num(one.life.gap_damage * one.to_date.component.dff))
    if not one.life.unmonitored > DAY / SECOND:
        return []
    days, allowance = one.life.unmonitored * SECOND / DAY, percent(one.life.gap_damage * one.to_date.component.dff)
    return [
        f"Life consumed leaves out time in service without data; the remaining life allows for it. That is most on "
        f"{one.element}: {allowance} of the life, for {days:,.0f} days."
    ]


def _charts(source: Source, name: str, members: Sequence[Standing]) -> Charts:
    by_wear = sorted(members, key=lambda one: -np.nan_to_num(one.to_date.consumed))[:_MOST_BARS]
    entries = [
        charts.Bar(one.element, 100 * one.to_date.consumed, percent(one.to_date.consumed), one.level) for one in by_wear
    ]
    settings = source.asset.fatigue
    limits = [(100 * settings.warning, "warning"), (100 * settings.alarm, "alarm")]
    near = by_wear[0].to_date.consumed > settings.warning / 10  # far limits would flatten every bar
    drawings = [("Life consumed to date, %", charts.bars(entries, limits if near else ()))]
    hardest = max(members, key=lambda one: np.nan_to_num(one.period.counted * one.period.component.dff))
    if hardest.period.monitored:
        drawings.insert(0, ("Life consumed in the period, %", _against_budget(source, hardest)))
    return Charts(name, drawings)


def _against_budget(source: Source, one: Standing) -> Markup:
    days, part = one.period.days(), one.period.component
    start = max(ledger_days(source)[0], int(one.period.service.first_seen[0]))
    time = np.clip(np.append(days.time[0], days.time + DAY), start, one.period.until).astype(float)
    curves = {one.element: part.dff * np.nan_to_num(days.damage)}
    if part.design_life:
        curves["budget for that data"] = (part.budget or 1.0) * days.coverage * (DAY / SECOND) / part.design_life
    totals = [(time, 100 * np.append(0.0, daily.cumsum())) for daily in curves.values()]
    return charts.lines(totals, list(curves), calendar(start, one.period.until))
