"""Dimensioned values, such as "200 m". They become SI floats when the site file is loaded."""

import math
import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

_VALUE = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
# pint evaluates what it is given, so exponents are held to one digit.
_UNIT = re.compile(r"(?:[^\W\d]|[%°/*·() ]|(?:\^|\*\*)-?\d(?![\d^]|\s*\*\*)|^1(?=/)){1,40}")
# Spellings of the trade that pint lacks, or reads as something else (Nm is its "number metre").
_SPELLINGS = {
    "": "dimensionless",
    "1": "dimensionless",
    "-": "dimensionless",
    "kn": "knot",
    "kts": "knot",
    "degT": "deg",
    "Nm": "N*m",
    "kNm": "kN*m",
    "MNm": "MN*m",
    "kN-m": "kN*m",
    "N-m": "N*m",
    "m/s2": "m/s^2",
    "kg/m3": "kg/m^3",
    "kN/m3": "kN/m^3",
    "N/mm2": "MPa",
    "microstrain": "um/m",
    "ue": "um/m",
    "µε": "um/m",
    "με": "um/m",
    "g": "standard_gravity",
}


@dataclass(frozen=True, slots=True)
class Unit:
    """SI value = `scale` × value + `offset`. Units convert into each other when their `si` is the same."""

    si: str
    scale: float
    offset: float = 0.0


# pint takes most of a second to start, so its answers for the usual units are kept here, to the last bit: an asset's
# version is a hash of its values. A test holds them against pint.
_USUAL_SCALES = {
    "1": {"dimensionless": 1.0, "%": 0.01, "um/m": 1e-6},
    "m": {"m": 1.0, "mm": 1e-3, "cm": 0.01, "km": 1e3},
    "m**2": {"m^2": 1.0},
    "s": {"s": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0, "hour": 3600.0, "day": 86400.0, "year": 31557600.0},
    "kg": {"kg": 1.0, "t": 1e3},
    "kg/m": {"kg/m": 1.0},
    "kg/m**3": {"kg/m^3": 1.0},
    "kg*m/s**2": {"N": 1.0, "kN": 1e3, "MN": 1e6, "tf": 9806.65},
    "kg/s**2": {"N/m": 1.0, "kN/m": 1e3, "MN/m": 1e6},
    "kg/m**2/s**2": {"kN/m^3": 1e3},
    "kg*m**2/s**2": {"N*m": 1.0, "kN*m": 1e3, "MN*m": 1e6},
    "kg/m/s**2": {"Pa": 1.0, "hPa": 100.0, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "bar": 1e5},
    "1/m**2": {"MPa/kN": 1e3},
    "rad": {"rad": 1.0, "deg": math.pi / 180},
    "rad/s": {"deg/s": math.pi / 180, "deg/min": math.pi / 180 / 60},
    "m/s": {"m/s": 1.0, "knot": 1852 / 3600, "mm/year": 3.168808781402895e-11},
    "m/s**2": {"m/s^2": 1.0},
}
_USUAL = {name: Unit(si, scale) for si, scales in _USUAL_SCALES.items() for name, scale in scales.items()}
_USUAL["degC"] = Unit("K", 1.0, 273.15)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@lru_cache(maxsize=512)
def parse_unit(text: str) -> Unit:
    """Angles count as a dimension of their own, so degrees are never taken for a ratio. Raises ValueError."""
    spelling = _SPELLINGS.get(text.strip(), text.strip())
    if unit := _USUAL.get(spelling) or _from_pint(spelling):
        return unit
    raise ValueError(f"{text!r} is not a known unit; write it as in kN, m/s, deg or um/m")


def _from_pint(spelling: str) -> Unit | None:
    if not _UNIT.fullmatch(spelling):
        return None
    try:
        zero, one = (_registry().Quantity(number, spelling).to_base_units() for number in (0.0, 1.0))
    except Exception:  # pint raises tokenizer, arithmetic and assertion errors besides its own
        return None
    return Unit(f"{one.units:~C}" or "1", float(one.magnitude - zero.magnitude), float(zero.magnitude))


_WEIGHT_HINTS = {"kg": "; for tonnes-force write tf", "kg/m": "; for a weight write kgf/m or tf/m"}


def mismatch(unit: str, expected: str) -> str | None:
    """Why `unit` cannot stand where `expected` is needed, or None if it can."""
    given, needed = parse_unit(unit).si, parse_unit(expected).si
    if given == needed:
        return None
    hint = _WEIGHT_HINTS.get(given, "")
    return f"{unit or 'a plain number'} does not convert to {expected if expected != '1' else 'a ratio'}{hint}"


def to_si(value: object, unit: str) -> float:
    """A value written with any unit that converts to `unit`. Only ratios ("1") may be bare. Raises ValueError."""
    match = _VALUE.fullmatch(str(value)) if isinstance(value, str | int | float) else None
    if match is None:
        raise ValueError(f"expected a number{'' if unit == '1' else f' with its unit, such as 10 {unit}'}")
    number, written = match.groups()
    if not written and unit != "1":
        raise ValueError(f"{number} needs its unit, for example '{number} {unit}'")
    if written.startswith(","):
        raise ValueError(f"{value!r} has a comma; write a decimal point, and no thousands separator")
    if problem := mismatch(written, unit):
        raise ValueError(problem)
    parsed = parse_unit(written)
    result = float(number) * parsed.scale + parsed.offset
    if not math.isfinite(result):
        raise ValueError(f"{value} is too large")
    return result


def measured_in(unit: str) -> BeforeValidator:
    """For `Annotated[float, ...]`: the field takes any unit that converts to `unit`, and holds SI."""
    return BeforeValidator(lambda value: to_si(value, unit))


Positive = Field(gt=0)
NotNegative = Field(ge=0)

Length = Annotated[float, measured_in("m")]
Force = Annotated[float, measured_in("kN")]
ForcePerLength = Annotated[float, measured_in("N/m")]
Moment = Annotated[float, measured_in("kN*m")]
Stress = Annotated[float, measured_in("MPa")]
Mass = Annotated[float, measured_in("kg")]
Angle = Annotated[float, measured_in("deg")]
Speed = Annotated[float, measured_in("m/s")]
Duration = Annotated[float, measured_in("s"), Field(ge=0, le=4e9)]  # the bound keeps nanoseconds within int64
Ratio = Annotated[float, measured_in("1")]
