"""Dates and times of day in text, as microseconds. Everything here works on whole columns."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import polars as pl

from moortwin.core.arrays import Bools, Ints
from moortwin.ingest.files.iso import NO_TIME, read_iso
from moortwin.ingest.files.options import DateOrder

_MONTH_NAMES = (
    "jan,ene feb,fév mar,mär,mrz,mrt apr,avr,abr may,mai,mei,maj jun jul aug,aoû,ago sep oct,okt nov dec,dez,des,déc"
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES.split(), 1) for name in names.split(",")}
# Minutes east of UTC. Abbreviations with several meanings (CST, IST, BST) are left out.
ZONE_NAMES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 60, "cet": 60, "cest": 120, "eet": 120, "eest": 180}

MIDNIGHT = r"[T ]00:00:00(\.0+)?$"  # what a spreadsheet adds to a bare date

_PART = r"[0-9]{1,4}|[a-zäéû]{3,9}"
_GAP = r"[-/., ]{1,2}"
_DATE = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(?:(?P<a>{_PART})(?P<gap>{_GAP})(?P<b>{_PART}){_GAP}(?P<c>[0-9]{{4}}|[0-9]{{1,2}})\.?"
    r"|(?P<packed>(?:19|20)[0-9]{2}[01][0-9][0-3][0-9]))"
)
_ZONE = (
    rf" ?(?P<zone>{'|'.join(ZONE_NAMES)})?"
    r"(?:(?P<sign>[-+])(?P<zone_hour>[01]?[0-9]):?(?P<zone_minute>[0-5][0-9])?)?(?: utc)?"
)


def _clock(colon: str) -> str:
    return (
        rf"(?P<hour>[0-9]{{1,2}}){colon}(?P<minute>[0-5][0-9])"
        rf"(?:{colon}(?P<second>[0-5][0-9]|60)(?:[.,](?P<fraction>[0-9]{{1,12}})|:(?P<milli>[0-9]{{3}}))?)?"
        r" ?(?:(?P<half>[ap])\.?m\.?)?"
    )


_STAMP = rf"^{_DATE}(?:(?:[t_,]|,? +){_clock('[:.-]?')}{_ZONE})?$"
_CLOCK = rf"^{_clock(':')}{_ZONE}$"


class Stamps(NamedTuple):
    time: Ints  # NO_TIME where unreadable
    utc: Bools  # False for a wall-clock time


def looks_like_date(cell: str) -> bool:
    """Whether it is a date, with or without a time. Eight bare digits are not taken for one."""
    match = re.match(_STAMP, cell.lower().replace("\u202f", " "))
    if match is None or cell.isdigit():
        return False
    return all(part is None or part.isdigit() or part[:3] in _MONTHS for part in (match["a"], match["b"]))


def looks_like_clock(cell: str) -> bool:
    return re.match(_CLOCK, cell.lower().replace("\u202f", " ")) is not None


def has_clock(cell: str) -> bool:
    match = re.match(_STAMP, cell.lower().replace("\u202f", " "))
    return match is not None and match["hour"] is not None and not re.search(MIDNIGHT, cell)


def read_stamps(text: pl.Series, order: Callable[[], DateOrder]) -> Stamps:
    """`order` is called only if there is a date such as 03/04/2026."""
    time, utc = read_iso(text)
    odd = np.flatnonzero(time == NO_TIME)
    if len(odd) > text.null_count():
        time[odd], utc[odd] = _any_spelling(text.gather(odd), order)
    return Stamps(time, utc)


def read_clocks(text: pl.Series) -> Stamps:
    """Times of day, since midnight."""
    return _stamps(_fields(text, _CLOCK), pl.when(pl.col("hour").is_not_null()).then(_time_of_day()))


def shown_order(text: pl.Series) -> tuple[DateOrder | None, int | None]:
    """The order of day and month that these dates prove, and the first row for which the order matters."""
    first, second, short_year = _number("a"), _number("b"), pl.col("c").str.len_bytes() < 4
    tally = _fields(text, _STAMP).select(
        dmy=(_open_to_order() & first.is_between(13, 31) & (second <= 12) & ~short_year).sum(),
        mdy=(_open_to_order() & second.is_between(13, 31) & (first <= 12)).sum(),
        dotted=(_open_to_order() & pl.col("gap").str.starts_with(".")).sum(),
        doubtful=(_open_to_order() & ((first != second) | short_year)).arg_true().first(),
    )
    dmy, mdy, dotted, doubtful = tally.row(0)
    if mdy > dmy:
        return "mdy", doubtful
    return "dmy" if dmy or dotted else None, doubtful  # dates with points have the day first by custom


def _stamps(fields: pl.DataFrame, time: pl.Expr) -> Stamps:
    read = fields.select(time=time, utc=pl.col("zone").is_not_null() | pl.col("sign").is_not_null())
    return Stamps(read["time"].fill_null(NO_TIME).to_numpy(), read["utc"].to_numpy())


def _fields(text: pl.Series, pattern: str) -> pl.DataFrame:
    tidy = text.str.replace_many(["\u202f", "\u00a0"], [" "]).str.strip_chars().str.to_lowercase()
    return tidy.str.extract_groups(pattern).struct.unnest()


def _number(field: str) -> pl.Expr:
    return pl.col(field).cast(pl.Int64, strict=False)


def _open_to_order() -> pl.Expr:
    return (pl.col("a").str.len_bytes() <= 2) & _number("a").is_not_null() & _number("b").is_not_null()


def _time_of_day() -> pl.Expr:
    """In µs, less the offset from UTC. Loggers write the end of a day as 24:00."""
    hour, half = _number("hour").fill_null(0), pl.col("half")
    valid = pl.when(half.is_null()).then(hour * 60 + _number("minute").fill_null(0) <= 1440).otherwise(hour <= 12)
    hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + 12 * (half == "p"))
    offset = _number("zone_hour").fill_null(0) * 60 + _number("zone_minute").fill_null(0)
    offset = pl.when(pl.col("sign") == "-").then(-offset).otherwise(offset)
    offset += pl.col("zone").replace_strict(ZONE_NAMES, default=0, return_dtype=pl.Int64).fill_null(0)
    seconds = (hour * 60 + _number("minute").fill_null(0) - offset) * 60 + _number("second").fill_null(0)
    fraction = pl.coalesce("fraction", "milli").str.pad_end(6, "0").str.head(6).cast(pl.Int64).fill_null(0)
    return pl.when(valid).then(seconds * 1_000_000 + fraction)


def _any_spelling(text: pl.Series, order: Callable[[], DateOrder]) -> Stamps:
    fields = _fields(text, _STAMP)
    settled = order() if fields.select(_open_to_order().any()).item() else "dmy"
    named = {
        part: pl.col(part).str.head(3).replace_strict(_MONTHS, default=None, return_dtype=pl.Int64) for part in "ab"
    }
    a, b, c, packed = _number("a"), _number("b"), _number("c"), _number("packed")
    year_first = (pl.col("a").str.len_bytes() == 4) & a.is_not_null() | _open_to_order() & (settled == "ymd")
    month_first = named["a"].is_not_null() | _open_to_order() & (settled == "mdy")
    date = (
        pl.when(packed.is_not_null())
        .then(packed)
        .when(year_first & (c < 100))
        .then(full_year(a) * 10_000 + pl.coalesce(named["b"], b.clip(0, 99)) * 100 + c)
        .when(month_first)
        .then(full_year(c) * 10_000 + pl.coalesce(named["a"], a) * 100 + b.clip(0, 99))
        .otherwise(full_year(c) * 10_000 + pl.coalesce(named["b"], b.clip(0, 99)) * 100 + a.clip(0, 99))
    )
    return _stamps(fields, midnight(date) + _time_of_day())


def full_year(year: pl.Expr) -> pl.Expr:
    """Two digits mean 1969 to 2068, as in POSIX."""
    return pl.when(year < 100).then(1900 + year + 100 * (year < 69)).otherwise(year)


def midnight(date: pl.Expr) -> pl.Expr:
    """From a number such as 20260105 to µs; null where there is no such day."""
    digits = pl.when(date.is_between(10_000_000, 99_999_999)).then(date).cast(pl.String)
    return digits.str.to_date("%Y%m%d", strict=False).cast(pl.Int64) * 86_400_000_000
