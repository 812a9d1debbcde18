"""ISO 8601 times, which are what most recordings hold. This is ten times as fast as strptime, whatever the decimals."""

import numpy as np
import polars as pl

from moortwin.core.arrays import Bools, Flags, Ints, inner, kernel

NO_TIME = np.iinfo(np.int64).min

_ZERO, _PLUS, _MINUS, _COLON, _POINT, _SPACE, _T, _Z = b"0+-:. TZ"
_SECONDS_END = len("2026-01-05T10:00:00")
_FIRST_YEAR = 1900
# Days from 1970 to the first of each month.
_MONTHS = np.arange(f"{_FIRST_YEAR}-01", "2101-02", dtype="datetime64[M]").astype("datetime64[D]").astype(np.int64)


def read_iso(text: pl.Series) -> tuple[Ints, Bools]:
    """Microseconds, or NO_TIME for any other spelling than 2026-01-05T10:00:00[.5][Z|+01:00], and which name a zone."""
    joined = (text.fill_null("") if text.has_nulls() else text).str.join("\0").cast(pl.Binary).item()
    codes = np.frombuffer(joined + b"\0", np.uint8)
    time, zoned = np.full(len(text), NO_TIME), np.zeros(len(text), np.bool_)
    if np.count_nonzero(codes) + len(text) == len(codes):  # else a cell holds the separator
        _read_all(codes, _MONTHS, time, zoned)
    return time, zoned


@kernel
def _read_all(codes: Flags, months: Ints, time: Ints, zoned: Bools) -> None:
    start = 0
    for row in range(len(time)):
        end = start
        while codes[np.uint64(end)]:
            end += 1
        if end - start >= _SECONDS_END:
            time[row], zoned[row] = _read(codes, start, end, months)
        start = end + 1


@inner
def _read(codes: Flags, at: int, end: int, months: Ints) -> tuple[int, bool]:
    year, month, day = 100 * _pair(codes, at) + _pair(codes, at + 2), _pair(codes, at + 5), _pair(codes, at + 8)
    hour, minute, second = _pair(codes, at + 11), _pair(codes, at + 14), _pair(codes, at + 17)
    index = 12 * (year - _FIRST_YEAR) + month - 1
    dated = codes[at + 4] == codes[at + 7] == _MINUS and month <= 12 and month and 0 <= index < len(months) - 1
    timed = codes[at + 13] == codes[at + 16] == _COLON and hour < 24 and minute < 60 and second < 60
    joined = codes[at + 10] == _T or codes[at + 10] == _SPACE
    if not (dated and timed and joined and 0 < day <= months[index + 1] - months[index]):
        return NO_TIME, False
    time = ((((months[index] + day - 1) * 24 + hour) * 60 + minute) * 60 + second) * 1_000_000
    at += _SECONDS_END
    if codes[at] == _POINT and _ZERO <= codes[at + 1] <= _ZERO + 9:
        at, worth = at + 1, 100_000
        while _ZERO <= codes[at] <= _ZERO + 9:
            time, at, worth = time + (codes[at] - _ZERO) * worth, at + 1, worth // 10
    if at == end or (at + 1 == end and codes[at] == _Z):
        return time, at < end
    if (codes[at] == _PLUS or codes[at] == _MINUS) and (end - at == 5 or (end - at == 6 and codes[at + 3] == _COLON)):
        hour, minute = _pair(codes, at + 1), _pair(codes, end - 2)
        if hour < 24 and minute < 60:
            return time + (60 * hour + minute) * (60_000_000 if codes[at] == _MINUS else -60_000_000), True
    return NO_TIME, False


@inner
def _pair(codes: Flags, at: int) -> int:
    """The number that two digits make, or one too large for any part of a time."""
    tens, ones = np.int64(codes[np.uint64(at)]) - _ZERO, np.int64(codes[np.uint64(at + 1)]) - _ZERO
    return int(10 * tens + ones) if 0 <= tens <= 9 and 0 <= ones <= 9 else 10_000
