"""Which weather did the damage."""

from dataclasses import dataclass

import numpy as np

from moortwin.core.arrays import Floats, Ints
from moortwin.core.clock import HOUR
from moortwin.streams.ledger.account import Account
from moortwin.streams.ledger.pages import WEATHER

SECTOR = 30  # degrees
_SEA_STEPS = np.array([1.0, 2.0])  # the classes of wave height in m, and of peak period in s
_HEIGHT, _PERIOD, _WAVES_FROM, _WIND, _WIND_FROM = range(len(WEATHER))
_STORM_EDGE = 0.1  # a storm lasts while the damage per hour is above this share of its peak,
_STORM_LULL = 3 * HOUR  # with no longer lull than this,
_STORM_REACH = 36 * HOUR  # and this far from the peak at most


@dataclass(frozen=True, slots=True)
class Share:
    """The damage done in one class of weather. Each entry of `weather` is (from, to), or None where it is unknown."""

    weather: tuple[tuple[float, float] | None, ...]
    hours: int
    damage: float
    share: float


@dataclass(frozen=True, slots=True)
class Storm:
    """Height and wind speed are the storm's highest; period and direction are its worst hour's. NaN is unknown."""

    start: int
    end: int
    damage: float
    share: float
    wave_height: float
    peak_period: float
    direction: float  # compass degrees that the waves came from, or else the wind
    wind_speed: float


def by_sea_state(account: Account) -> list[Share]:
    """Damage by significant wave height (m) and peak period (s)."""
    _, damage, weather = _hours(account)
    return _shares(damage, np.floor(weather[:, [_HEIGHT, _PERIOD]] / _SEA_STEPS) * _SEA_STEPS, _SEA_STEPS)


def by_direction(account: Account) -> list[Share]:
    """Damage by the compass degrees that waves came from, or wind if no wave direction is known. North is centred."""
    _, damage, weather = _hours(account)
    sector = np.floor(_direction(weather) / SECTOR + 0.5) % (360 // SECTOR)
    return _shares(damage, (sector[:, None] - 0.5) * SECTOR, np.array([float(SECTOR)]))


def worst_storms(account: Account, count: int = 10) -> list[Storm]:
    """Spells around the worst hours, the most damaging first."""
    time, damage, weather = _hours(account)
    directions, left = _direction(weather), damage.copy()
    storms: list[Storm] = []
    while len(storms) < 3 * count and left.any():  # a long storm with a lower peak may do more
        peak = int(left.argmax())
        first, last = (_storm_edge(time, left, peak, step) for step in (-1, 1))
        spell = slice(first, last + 1)
        total, (height, wind) = float(left[spell].sum()), np.fmax.reduce(weather[spell][:, [_HEIGHT, _WIND]]).tolist()
        storms.append(
            Storm(
                int(time[first]), int(time[last]) + HOUR, total, total / float(damage.sum()), height,
                float(weather[peak, _PERIOD]), float(directions[peak]), wind,
            )
        )  # fmt: skip
        left[spell] = 0.0
    return sorted(storms, key=lambda storm: -storm.damage)[:count]


def _storm_edge(time: Ints, left: Floats, peak: int, step: int) -> int:
    edge, hour = peak, peak + step
    while 0 <= hour < len(time) and left[hour] > 0:
        if abs(time[hour] - time[edge]) > _STORM_LULL + HOUR or abs(time[hour] - time[peak]) > _STORM_REACH:
            break
        if left[hour] > _STORM_EDGE * left[peak]:
            edge = hour
        hour += step
    return edge


def _hours(account: Account) -> tuple[Ints, Floats, Floats]:
    """The hours in which damage was done: their start, their damage at the governing point, and their weather."""
    hourly = np.maximum(account.hourly, 0.0)
    totals = hourly.sum(axis=1, keepdims=True)
    hourly = hourly / np.where(totals > 0, totals, 1.0) * np.maximum(account.points[:, [account.governing]], 0.0)
    time, index = np.unique((account.time[:, None] + HOUR * np.arange(24)).ravel(), return_inverse=True)
    damage = np.bincount(index, hourly.ravel(), len(time)).astype(np.float64)
    weather = np.full((len(time), len(WEATHER)), np.nan)
    np.fmax.at(weather, index, account.weather.transpose(0, 2, 1).reshape(-1, len(WEATHER)))
    return time[damage > 0], damage[damage > 0], weather[damage > 0]


def _direction(weather: Floats) -> Floats:
    column = _WIND_FROM if np.isnan(weather[:, _WAVES_FROM]).all() else _WAVES_FROM
    return np.degrees(weather[:, column]) % 360


def _shares(damage: Floats, lower: Floats, widths: Floats) -> list[Share]:
    classes, index = np.unique(np.nan_to_num(lower, nan=np.inf), axis=0, return_inverse=True)
    hours, sums = np.bincount(index.ravel()), np.bincount(index.ravel(), damage)
    return [
        Share(
            tuple(
                (low, low + width) if np.isfinite(low) else None
                for low, width in zip(lows, widths.tolist(), strict=True)
            ),
            int(hours[row]),
            float(sums[row]),
            float(sums[row] / sums.sum()),
        )
        for row, lows in enumerate(classes.tolist())
    ]
