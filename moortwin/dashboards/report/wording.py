"""Numbers and times as the report words them."""

import math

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
