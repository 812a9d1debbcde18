"""Where each component's fatigue stands at the end of the period, and what follows from that."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from moortwin.core.clock import DAY, SECOND, YEAR
from moortwin.core.words import counted, listed
from moortwin.dashboards.report.parts import Level, Remark
from moortwin.dashboards.report.source import Source
from moortwin.dashboards.report.wording import NO_VALUE, percent
from moortwin.site.fatigue import FatigueSettings
from moortwin.streams.ledger import Account, Outlook, outlook
from moortwin.streams.ledger.component import negligible_pace
from moortwin.streams.ledger.projection import LONGEST_LIFE

_SECONDS_A_YEAR = YEAR / SECOND
_FASTEST = 1000


class Concern(Enum):
    """Why a component is not simply within its limits, the gravest first."""

    SPENT = (Level.ACTION, "life consumed is past the alarm limit")
    SHORT = (Level.ACTION, "expected life is shorter than the design life left")
    WORN = (Level.REVIEW, "life consumed is past the warning limit")
    FAST = (Level.REVIEW, "damage runs ahead of the budget")
    BLIND = (Level.UNKNOWN, "no load data in this period")
    YOUNG = (Level.UNKNOWN, "too little data to project a life")
    OPEN = (Level.UNKNOWN, "no design life is given")
    UNSURE = (Level.UNKNOWN, "the shortest life is less than the design life left")

    def __init__(self, level: Level, words: str) -> None:
        self.level, self.words = level, words


@dataclass(frozen=True, slots=True)
class Standing:
    """`to_date` runs to the end of the period. `group` is the name of the check that counts the component."""

    group: str
    to_date: Account
    period: Account
    life: Outlook
    settings: FatigueSettings

    @property
    def element(self) -> str:
        return self.to_date.component.element

    @property
    def design_left(self) -> float:
        """Seconds of the design life that remain. NaN without one."""
        age = (self.to_date.until - int(self.to_date.service.installed[0])) / SECOND
        return float(np.maximum((self.to_date.component.design_life or np.nan) - age, 0.0))

    @property
    def concerns(self) -> list[Concern]:
        account, life, left = self.to_date, self.life, self.design_left
        holds = {
            Concern.SPENT: account.consumed > self.settings.alarm,
            Concern.SHORT: life.expected < left or life.expected == 0,
            Concern.WORN: account.consumed > self.settings.warning,
            Concern.FAST: account.budget_ratio > 1 and life.shortest < LONGEST_LIFE and not negligible(account),
            Concern.BLIND: not self.period.monitored,
            Concern.YOUNG: bool(life.reason),
            Concern.OPEN: np.isnan(left),
            Concern.UNSURE: life.shortest < left,
        }
        return [concern for concern, true in holds.items() if true and account.active]

    @property
    def level(self) -> Level:
        return self.concerns[0].level if self.concerns else Level.WITHIN

    @property
    def life_text(self) -> str:
        """Such as "41 (9.2 to 160)", in years."""
        life = self.life
        if life.reason or life.shortest >= LONGEST_LIFE:
            return years(life.shortest)
        return f"{years(life.expected)} ({years(life.shortest)} to {years(life.longest)})"


def ledger_days(source: Source) -> tuple[int, int]:
    """The ledger is kept by the UTC day, so it takes in all of each day that the period touches."""
    return source.start // DAY * DAY, -(-source.end // DAY) * DAY


def standings(source: Source) -> list[Standing]:
    """Those of most concern first, then by life consumed. Components that have left the site file come last."""
    (start, end), settings = ledger_days(source), source.asset.fatigue
    groups = {name: check.name for check in source.fatigue_checks for name in check.rows}
    found = []
    for element in source.ledger.elements:
        to_date = source.ledger.account(element).between(None, end)
        if len(to_date.keys) and (to_date.active or to_date.until > start):
            life = outlook(to_date, settings.min_history)
            found.append(Standing(groups.get(element, ""), to_date, to_date.between(start, end), life, settings))
    return sorted(found, key=lambda one: (not one.to_date.active, -one.level, -np.nan_to_num(one.to_date.consumed)))


def negligible(account: Account) -> bool:
    return bool(negligible_pace(account.component.budget or 1.0, account.budget_ratio))


def pace(account: Account) -> str:
    if negligible(account):
        return "negligible"
    return f">\xa0{percent(_FASTEST)}" if account.budget_ratio > _FASTEST else percent(account.budget_ratio)


def years(seconds: float) -> str:
    if np.isnan(seconds):
        return NO_VALUE
    count = seconds / _SECONDS_A_YEAR
    return f">\xa0{count:,.0f}" if seconds >= LONGEST_LIFE else f"{count:.0f}" if count >= 10 else f"{count:.2g}"


def remarks(source: Source, found: Sequence[Standing]) -> list[Remark]:
    said = []
    for concern in Concern:
        if members := [one for one in found if one.concerns[:1] == [concern]]:
            said.append(_remark(concern, members))
    recorded = {one.element for one in found}
    if absent := [name for check in source.fatigue_checks for name in check.rows if name not in recorded]:
        said.append(Remark(Level.UNKNOWN, f"Fatigue of {listed(absent)}", "nothing is in the ledger for this period"))
    active = [one.to_date for one in found if one.to_date.active]
    if source.asset.installed is None and any(np.isnan(account.brought_forward) for account in active):
        why = "with no installation date and no damage brought forward, parts count as new at the first sample"
        said.append(Remark(Level.UNKNOWN, "Fatigue before monitoring", why))
    return said


def _remark(concern: Concern, members: Sequence[Standing]) -> Remark:
    if concern in (Concern.SHORT, Concern.UNSURE):
        members = sorted(members, key=lambda one: one.life.expected)
    elif concern is Concern.FAST:
        members = sorted(members, key=lambda one: -one.to_date.budget_ratio)
    worst = members[0]
    who = listed(one.element for one in members) if len(members) < 3 else counted(len(members), "component")
    life = f"{worst.element} has {worst.life_text} years, and needs {years(worst.design_left)}"
    consumed = f"{worst.element} is at {percent(worst.to_date.consumed)}. Plan an inspection or a replacement."
    detail = {
        Concern.SPENT: consumed,
        Concern.WORN: consumed,
        Concern.SHORT: f"{life}. Review the loads and plan an inspection or a replacement.",
        Concern.FAST: f"{worst.element} is at {pace(worst.to_date)} of the design's pace.",
        Concern.YOUNG: worst.life.reason,
        Concern.UNSURE: f"{concern.words}, with {worst.life.months_seen} of 12 calendar months seen; {life}",
    }.get(concern, concern.words)
    if concern.level == Level.UNKNOWN:
        return Remark(concern.level, f"Fatigue life of {who}", detail)
    return Remark(concern.level, f"Fatigue of {who}: {concern.words}", detail)
