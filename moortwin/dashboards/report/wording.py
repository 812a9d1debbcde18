"""Numbers, times and lists as the report words them."""

import math
from collections.abc import Iterable

from moortwin.core.clock import to_datetime
from moortwin.core.quantities import Quantity, readable

NO_VALUE = "–"


def amount(value: float | None, unit: str = "1", percent: bool = False) -> str:
    """A published value with its unit, which a line break does not part from it."""
    if value is None or not math.isfinite(value):
        return NO_VALUE
    if percent and 0 < abs(value) < 1e-5:
        return "≈\xa00\xa0%"
    return readable(value + 0.0, unit, percent).replace("e+03", "e3").replace(" ", "\xa0")


def measure(value: float | None, quantity: Quantity) -> str:
    return amount(value, quantity.unit, quantity.percent)


def percent(share: float | None) -> str:
    return amount(share, percent=True)


def when(time: int | None) -> str:
    return NO_VALUE if time is None else f"{to_datetime(time):%Y-%m-%d %H:%M}"


def day(time: int) -> str:
    return f"{to_datetime(time):%Y-%m-%d}"


def listed(names: Iterable[str], most: int = 4) -> str:
    """Such as "L1, L2, L3, L4 and 12 more"."""
    unique = list(dict.fromkeys(names))
    if len(unique) > most + 1:
        return f"{', '.join(unique[:most])} and {len(unique) - most} more"
    return " and ".join(filter(None, [", ".join(unique[:-1]), *unique[-1:]]))


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
