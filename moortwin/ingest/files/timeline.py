"""The time of each row of a table."""

import re
from contextlib import suppress

import numpy as np
import polars as pl

from moortwin.core.arrays import Bools, Floats, Ints
from moortwin.core.clock import iso, parse_time
from moortwin.core.errors import InputError
from moortwin.ingest.files.dates import MIDNIGHT, full_year, midnight, read_clocks, read_stamps, shown_order
from moortwin.ingest.files.iso import NO_TIME
from moortwin.ingest.files.names import loose
from moortwin.ingest.files.numbers import Numbers
from moortwin.ingest.files.options import DateOrder, FileOptions, Notice
from moortwin.ingest.files.table import Chunk, Table, quoted
from moortwin.ingest.files.times import TimeColumns, stated_time_unit
from moortwin.ingest.files.zones import WallClock, parse_zone, zone_in_title

# Microseconds throughout: they are all that a float holds of a Unix time, and they cannot overflow on any date.
_SECOND, _DAY = 1_000_000, 86_400_000_000
_EARLIEST, _LATEST = parse_time("1900-01-01") // 1000, parse_time("2100-12-31") // 1000
_EXCEL_EPOCH = _EARLIEST - 2 * _DAY  # day 0, given Excel's belief in 29 February 1900
_UNIX_SECONDS = (3e8, 4.2e9)  # 1979 to 2103
_NOT_A_UNIT = re.compile("utc|gmt|unix|epoch|posix|local|yyyy|ts$")
_UNITS = {
    spelling: size
    for spellings, size in {
        "ns nanoseconds": 1e-3,
        "us μs microseconds": 1.0,
        "ms msec milliseconds": 1e3,
        "s sec secs second seconds": 1e6,
        "min mins minute minutes": 6e7,
        "h hr hrs hour hours": 3.6e9,
        "d day days": 8.64e10,
    }.items()
    for spelling in spellings.split()
}


class Timeline:
    """Takes a table's chunks in order. What the first rows show (unit, epoch, order of day and month) then holds."""

    def __init__(self, table: Table, time: TimeColumns, numbers: Numbers, options: FileOptions, notice: Notice) -> None:
        self._table, self._time, self._numbers, self._options, self._notice = table, time, numbers, options, notice
        headings = " ".join(f"{table.header.titles[index]} {table.header.units[index]}" for index in time.columns)
        zone = 0 if table.utc else zone_in_title(headings)
        self._zone_known = zone is not None or options.timezone is not None
        self._wall = WallClock(parse_zone(options.timezone or "UTC") if zone is None else zone)
        self._order = options.date_order
        self._scale: tuple[float, int] | str | None = None  # (µs to a unit, epoch), or "excel" or "packed"
        self._rows = 0
        self._last_clock: int | None = None

    def read(self, chunk: Chunk) -> Ints:
        """Nanoseconds, UTC; NO_TIME where a row's time is missing, unreadable or outside 1900 to 2100."""
        columns = [chunk.columns[index] for index in self._time.columns]
        if self._time.kind == "interval":
            rows = self._rows + np.arange(len(chunk.lines))
            self._rows += len(rows)
            time = _whole(rows * (self._options.interval or 0.0) * _SECOND, self._options.origin // 1000)
        elif self._time.kind == "parts":
            time = self._from_parts(*(self._numbers.read(i, chunk.columns[i])[0] for i in self._time.columns))
        elif isinstance(dtype := columns[0].dtype, pl.Datetime) and len(columns) == 1:
            time = columns[0].dt.epoch("us").fill_null(NO_TIME).to_numpy()
            time = time if dtype.time_zone else self._from_wall(time)
        elif self._time.kind == "number":
            time = self._from_numbers(self._numbers.read(self._time.columns[0], columns[0])[0])
        elif self._time.kind == "clock":
            time = self._from_clocks(_joined(columns))
        else:
            time, utc = read_stamps(_joined(columns), self._date_order)
            time = time if utc.all() else self._from_wall(time, ~utc)
        return np.where(_plausible(time), time * 1000, NO_TIME)

    def _from_wall(self, time: Ints, is_wall: Bools | bool = True) -> Ints:
        rows = _plausible(time) & is_wall
        if rows.any() and not self._zone_known:
            self._notice(f"{self._table.source.name}: its times name no zone and are read as UTC (--timezone)")
        time = time.copy()
        time[rows] = self._wall.to_utc(time[rows])
        return time

    def _from_parts(self, year: Floats, month: Floats, day: Floats, *clock: Floats) -> Ints:
        parts = pl.DataFrame({"year": year, "month": month.clip(0, 99), "day": day.clip(0, 99)})
        date = (full_year(pl.col("year")) * 10_000 + pl.col("month") * 100 + pl.col("day")).cast(pl.Int64, strict=False)
        time: Floats = parts.select(midnight(date)).to_series().cast(pl.Float64).to_numpy()
        for part, (seconds, most) in zip(clock, [(3600, 24), (60, 59.999), (1, 61)], strict=False):
            time = time + np.where((part >= 0) & (part <= most), part, np.nan) * seconds * _SECOND
        return self._from_wall(_whole(time, 0))

    def _from_clocks(self, text: pl.Series) -> Ints:
        """Times of day start on the date of --start, and pass midnight whenever they fall by over twelve hours."""
        clocks = read_clocks(text)
        time = clocks.time.copy()
        if (known := time != NO_TIME).any():
            before = time[known][0] if self._last_clock is None else self._last_clock
            unwrapped = np.unwrap(np.append(before, time[known]), period=_DAY)[1:].astype(np.int64)
            self._last_clock = int(unwrapped[-1])
            time[known] = unwrapped + self._options.origin // 1000 // _DAY * _DAY
            if self._options.start is None:
                date = iso(self._options.origin)[:10]
                self._notice(f"{self._table.source.name}: its times have no date and start on {date} (--start)")
        return self._from_wall(time, ~clocks.utc)

    def _from_numbers(self, numbers: Floats) -> Ints:
        numbers = np.where(np.abs(numbers) < 1e19, numbers, np.nan)  # larger ones are no time in any unit
        if self._scale is None:
            finite = numbers[np.isfinite(numbers)][:1000]
            if not len(finite):
                return np.full(len(numbers), NO_TIME)
            self._scale = self._find_scale(finite)
        if isinstance(self._scale, tuple):
            return _whole(numbers * self._scale[0], self._scale[1])
        if self._scale == "excel":  # its 15 digits resolve 9 µs
            return self._from_wall(_whole(np.rint(numbers * (_DAY / 100)) * 100, _EXCEL_EPOCH))
        numbers = np.where(numbers < 1e13, numbers * 100, numbers)
        return self._from_parts(numbers // 1e10, *(numbers // 10**power % 100 for power in (8, 6, 4, 2)), numbers % 100)

    def _find_scale(self, numbers: Floats) -> tuple[float, int] | str:
        if self._options.time_unit == "excel":
            return "excel"
        index = self._time.columns[0]
        typical = float(np.sort(numbers)[len(numbers) // 2])
        unit = self._options.time_unit or stated_time_unit(self._table, index)
        name, since, epoch = unit.partition(" since ")  # the CF conventions: "hours since 2020-01-01"
        stated = _UNITS.get(loose(name))
        if stated and since:
            with suppress(InputError):
                return stated, parse_time(epoch.removesuffix(" UTC")) // 1000
        if since or (unit and not stated and not _NOT_A_UNIT.match(loose(unit))):
            raise self._table.source.error(
                f"the time is in {quoted(unit)}, which is not known; say what it means with --time-unit and --start"
            )
        for size in (stated,) if stated else (1e6, 1e3, 1.0, 1e-3):
            if _UNIX_SECONDS[0] <= typical * size / _SECOND < _UNIX_SECONDS[1]:
                return size, 0
        if not stated and (1.9e13 < typical < 2.1e13 or 1.9e11 < typical < 2.1e11):
            return "packed"  # 20260105100000
        if not stated and 29_000 < typical < 73_000:  # as Excel's days, 1979 to 2099
            title = self._table.header.titles[index]
            if loose(title).startswith("dat"):
                return "excel"
            if _steps_in_days(numbers):
                raise self._table.source.error(
                    f"{typical} in column {quoted(title)} may be seconds or a spreadsheet's date; "
                    "say which with --time-unit s or --time-unit excel"
                )
        return stated or 1e6, self._options.origin // 1000

    def _date_order(self) -> DateOrder:
        """Reads ahead, to the end of the file if need be, for a date that can be read in only one way."""
        if self._order is None:
            problem = None
            for chunk in self._table.chunks(dict.fromkeys(self._time.columns)):
                text = _joined([chunk.columns[index] for index in self._time.columns])
                self._order, doubtful = shown_order(text)
                if self._order:
                    return self._order
                if problem is None and doubtful is not None:
                    problem = self._table.source.error(
                        f"the date in {quoted(text[doubtful])} can be read in more than one way, and no other row "
                        "settles it; give --date-order dmy, mdy or ymd",
                        int(chunk.lines[doubtful]),
                    )
            if problem:
                raise problem
            self._order = "dmy"  # day and month are the same throughout
        return self._order


def _steps_in_days(numbers: Floats) -> bool:
    """Whether the usual step would be an odd one in seconds: an hour is 0.041667 days."""
    steps = np.abs(np.diff(numbers))
    step = float(np.median(steps[steps > 0])) * 1000 if steps.any() else 1.0
    return step < 0.5 or abs(step - round(step)) > 0.01


def _joined(columns: list[pl.Series]) -> pl.Series:
    text = [column if column.dtype == pl.String else column.cast(pl.String) for column in columns]
    if len(text) == 1:
        return text[0]
    return text[0].str.strip_chars().str.replace(MIDNIGHT, "") + " " + text[1].str.strip_chars()


def _whole(microseconds: Floats, epoch: int) -> Ints:
    fits = np.abs(microseconds) < 1e17
    return np.where(fits, np.rint(np.where(fits, microseconds, 0)).astype(np.int64) + epoch, NO_TIME)


def _plausible(time: Ints) -> Bools:
    return (time >= _EARLIEST) & (time <= _LATEST)
