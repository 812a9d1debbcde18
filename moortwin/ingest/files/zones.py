"""From wall-clock time to UTC."""

import re
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import polars as pl

from moortwin.core.arrays import Floats, Ints
from moortwin.core.errors import InputError
from moortwin.ingest.files.dates import ZONE_NAMES
from moortwin.ingest.files.iso import NO_TIME
from moortwin.site.base import unknown

_OFFSET = r"([-+])([01]?\d):?([0-5]\d)?"
_IN_TITLE = re.compile(rf"(?<![a-z])(utc|gmt|ces?t|ees?t)(?![a-z])\s*(?:{_OFFSET})?")


def _minutes(sign: str | None, hours: str | None, minutes: str | None) -> int:
    return (-1 if sign == "-" else 1) * (int(hours or 0) * 60 + int(minutes or 0))


def parse_zone(text: str) -> int | str:
    """Minutes east of UTC for an offset such as +02:00, or else the IANA name."""
    text = text.strip()
    if match := re.fullmatch(rf"(?:z|utc|gmt)?(?:{_OFFSET})?", text.lower()):
        return _minutes(*match.groups())
    try:
        pl.Series([0], dtype=pl.Datetime).dt.replace_time_zone(ZoneInfo(text).key)
    except (KeyError, ValueError, OSError, pl.exceptions.PolarsError):
        problem = unknown("time zone", text, sorted(available_timezones())).partition("; choose")[0]
        raise InputError(f"--timezone: {problem} (write it as Europe/Oslo or +01:00)") from None
    return text


def zone_in_title(title: str) -> int | str | None:
    """The zone in a title such as "Time (UTC)" or "Date Time, GMT+01:00"."""
    match = _IN_TITLE.search(title.lower())
    if match is None:
        return None
    if match[1] in ("cet", "eet") and not match[2]:
        return match[1].upper()  # as a heading it stands for the region's time all year
    return ZONE_NAMES[match[1]] + _minutes(*match.groups()[1:])


class WallClock:
    """Converts the times of one file, in the order in which they are written."""

    def __init__(self, zone: int | str) -> None:
        self._zone = zone
        self._previous: int | None = None
        self._step = 0

    def to_utc(self, wall: Ints) -> Ints:
        """µs to µs. Times in the hour that daylight saving skips become NO_TIME."""
        if isinstance(self._zone, int):
            return wall - self._zone * 60_000_000
        stamps = pl.Series(wall).cast(pl.Datetime("us"))
        early, late = (
            stamps.dt.replace_time_zone(self._zone, ambiguous=choice, non_existent="null")
            .to_physical()
            .fill_null(NO_TIME)
            .to_numpy(writable=True)
            for choice in ("earliest", "latest")
        )
        steps: Floats = np.diff(wall).astype(float)
        if steps.any():
            self._step = int(np.median(steps[steps != 0]))
        # In the hour that comes twice, each time is the reading that continues from the row before.
        for row in np.flatnonzero(early != late):
            previous = int(early[row - 1]) if row else self._previous
            if previous is None:
                is_late = self._step < 0
            else:
                is_late = previous + self._step > (int(early[row]) + int(late[row])) // 2
            if is_late:
                early[row] = late[row]
        self._previous = int(early[-1]) if len(early) else self._previous
        return early
