"""Times as payloads write them. All are rounded to microseconds; failures raise Refusal."""

import math
from datetime import UTC, datetime
from reprlib import repr as quoted
from zoneinfo import ZoneInfo

import numpy as np

from moortwin.core.arrays import Ints, brief
from moortwin.core.clock import SECOND, from_datetime
from moortwin.ingest.payloads.limits import LATEST, MIN_INTERVAL, Refusal
from moortwin.site.sources import UNIX_TICKS

# Whole seconds and a fraction. Rounding only after an interval is added gives the same times however a record is cut.
Moment = tuple[int, float]


def moment(value: object, spelling: str | None = None, zone: str | None = None) -> Moment:
    """Without a `spelling`, text is ISO 8601 and a number is Unix seconds."""
    if isinstance(value, str) and spelling not in UNIX_TICKS:
        return split(_from_text(value, spelling, zone))
    if isinstance(value, str):
        value = _number(value)
    if isinstance(value, bool) or not isinstance(value, int | float) or (spelling and spelling not in UNIX_TICKS):
        raise Refusal(f"time {quoted(value)} is not {spelling or 'ISO 8601 text or Unix seconds'}")
    ticks = UNIX_TICKS[spelling or "s"]
    if not 0 <= value < LATEST // SECOND * ticks:
        raise Refusal(f"time {quoted(value)} is out of range for Unix time in {spelling or 'seconds'}; check its unit")
    whole, rest = divmod(value, ticks)
    return int(whole), rest / ticks


def split(time: int) -> Moment:
    return time // SECOND, time % SECOND / SECOND


def instant(when: Moment) -> int:
    return when[0] * SECOND + math.floor(when[1] * 1e6 + 0.5) * 1000


def series(start: Moment | None, interval: object, count: int, received: int) -> Ints:
    """Evenly spaced times from `start`. Without one, the last is the time of receipt."""
    if count == 1:
        return np.array([instant(start or split(received))], np.int64)
    if interval is None:
        raise Refusal("a list of values needs an 'interval' or a list of times")
    if (
        isinstance(interval, bool)
        or not isinstance(interval, int | float)
        or not MIN_INTERVAL <= interval < 1e9 / count
    ):
        raise Refusal(f"interval {quoted(interval)} is out of range; give seconds, at least {MIN_INTERVAL:g}")
    whole, fraction = start or split(received)
    time = np.empty(count, np.int64)
    _space(time, whole, fraction, 0 if start else 1 - count, float(interval))
    return time


@brief
def _space(time: Ints, whole: int, fraction: float, first: int, interval: float) -> None:
    for index in range(len(time)):
        time[index] = whole * SECOND + math.floor((fraction + (first + index) * interval) * 1e6 + 0.5) * 1000


def _number(text: str) -> object:
    try:
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        return text


def _from_text(text: str, spelling: str | None, zone: str | None) -> int:
    try:
        if spelling in (None, "iso"):
            parsed = datetime.fromisoformat(text.upper())
        else:
            parsed = datetime.strptime(text[:200], str(spelling))  # noqa: DTZ007 (the zone is settled below)
    except ValueError:
        raise Refusal(f"time {text!r:.40} is not {spelling or 'ISO 8601'}") from None
    if parsed.tzinfo is None:
        if zone is None:
            raise Refusal(f"time {text!r:.40} has no UTC offset; end it with Z or +01:00, or give a time_zone")
        parsed = parsed.replace(tzinfo=UTC if zone == "UTC" else ZoneInfo(zone))
        if parsed.utcoffset() != parsed.replace(fold=1).utcoffset():
            raise Refusal(f"time {text!r:.40} is repeated or skipped when the clocks change in {zone}; send UTC")
    if not 1970 <= parsed.year < 2100:
        raise Refusal(f"time {text!r:.40} is out of range; check the device's clock")
    return from_datetime(parsed)
