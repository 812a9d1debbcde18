"""Remaining life with an interval, allowing for gaps, season and corrosion still to come."""

from dataclasses import dataclass

import numpy as np

from moortwin.core.arrays import Floats, Ints
from moortwin.core.clock import DAY, SECOND, spoken
from moortwin.streams.ledger.account import Account
from moortwin.streams.ledger.projection import time_to_reach

MONTH_SEEN = 7 * DAY / SECOND  # of data, for a calendar month to have a rate of its own
SEASON_FACTOR = 8.0  # assumed: a month not yet seen may be this many times calmer or rougher than those seen
CORROSION_SPREAD = 0.5  # assumed: future corrosion may be this much slower or faster than the stated rate
_WEEK = 7 * DAY  # longer than a storm, so that weeks are nearly independent


@dataclass(frozen=True, slots=True)
class Outlook:
    """Seconds from the latest data until DFF × damage reaches 1, up to projection.LONGEST_LIFE. NaN with a `reason`."""

    shortest: float = np.nan
    expected: float = np.nan
    longest: float = np.nan
    unmonitored: float = np.nan  # seconds in service without data
    gap_damage: float = np.nan  # allowed for that time
    months_seen: int = 0
    reason: str = ""


def outlook(account: Account, min_history: float) -> Outlook:
    """The interval joins the 90 % range of the weekly scatter with the assumed ranges for season and corrosion."""
    if account.monitored < min_history:
        have = spoken(account.monitored * SECOND)
        return Outlook(reason=f"a life projection needs {spoken(min_history * SECOND)} of data; there is {have}")
    service, power = account.service, account.component.corrosion_power
    size = float(service.sizes(account.until)[0])
    # Seconds on the section of the time, as the seconds on today's section that do the same damage.
    exposure = account.seconds[:, 0] * (account.shrinkage * size / service.nominal[0]) ** power
    damage, months = account.points[:, account.governing], _month(account.time)
    seen = np.bincount(months, account.seconds[:, 0], 12) >= MONTH_SEEN
    rates = np.bincount(months, damage, 12) / np.where(seen, np.bincount(months, exposure, 12), np.nan)
    rates = np.maximum(np.where(seen, rates, rates[seen].mean() if seen.any() else damage.sum() / exposure.sum()), 0.0)
    scatter = _scatter(account.time, damage, rates[months] * exposure, max(int(seen.sum()), 1))
    sides = np.array([[1.0], [0.0], [-1.0]])  # shortest, expected, longest
    cases = rates * (scatter * np.where(seen, 1.0, SEASON_FACTOR)) ** sides
    gaps = _gaps_by_month(account, months)
    thinning = service.rates[0] / size * (1 + CORROSION_SPREAD * sides[:, 0])
    left = 1 / account.component.dff - account.damage - cases @ gaps
    shortest, expected, longest = time_to_reach(left, cases.mean(axis=1), thinning, np.full(3, power)).tolist()
    return Outlook(shortest, expected, longest, float(gaps.sum()), float(rates @ gaps), int(seen.sum()))


def _month(time: Ints) -> Ints:
    return time.astype("datetime64[ns]").astype("datetime64[M]").astype(np.int64) % 12


def _scatter(time: Ints, damage: Floats, fitted: Floats, parameters: int) -> float:
    """The factor within which the mean rate is known, from how far weeks stray from their month's rate."""
    from scipy.special import stdtrit

    _, weeks = np.unique(time[fitted > 0] // _WEEK, return_inverse=True)
    strays = np.bincount(weeks, (damage - fitted)[fitted > 0])
    freedom = len(strays) - parameters
    if freedom < 2:
        return SEASON_FACTOR
    error = np.sqrt(strays @ strays * len(strays) / freedom) / fitted.sum()
    return float(np.exp(stdtrit(freedom, 0.95) * error))


def _gaps_by_month(account: Account, months: Ints) -> Floats:
    """Seconds in each calendar month that the present part has been in service without data."""
    start = min(int(account.service.accountable_from[0]), account.until)
    days = np.arange(start // DAY * DAY, account.until + 1, DAY)
    in_service = (np.minimum(days + DAY, account.until) - np.maximum(days, start)) / SECOND
    covered = np.bincount(months, account.seconds[:, 0] * account.present, 12)
    gaps: Floats = np.maximum(np.bincount(_month(days), in_service, 12) - covered, 0.0)
    return gaps
