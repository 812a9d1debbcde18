"""Views as data. The console and Grafana draw them without knowing the kind of structure."""

from dataclasses import dataclass
from typing import Literal

from moortwin.core.quantities import Quantity, readable


@dataclass(frozen=True, slots=True)
class Limit:
    """Limits in SI. `side` says where trouble lies: above them, below them, or beyond them with either sign."""

    warning: float | None = None
    alarm: float | None = None
    side: Literal["above", "below", "either"] = "above"
    always: bool = True  # False if it holds only at times, as in some phases of work; its alarm then decides

    def in_words(self, quantity: Quantity) -> str:
        return ", ".join(
            f"{name} at {readable(value * quantity.scale, quantity.unit, quantity.percent)}"
            for name, value in (("warning", self.warning), ("alarm", self.alarm))
            if value is not None
        )


@dataclass(frozen=True, slots=True)
class Panel:
    """One view of some quantities.

    trend: history, of quantities that share a unit. bars: the latest value of each element, likewise. table: latest
    values in any units, one row for each element. bullseye: one element's two quantities as x and y, limits as rings.
    """

    section: str  # a console tab and a Grafana dashboard: "mooring", "fatigue", "frame", "weather", "sensors", ...
    title: str
    style: Literal["trend", "bars", "table", "bullseye"]
    quantities: tuple[Quantity, ...]
    elements: tuple[str, ...]
    limit: Limit | None = None


@dataclass(frozen=True, slots=True)
class Shape:
    """Part of the plan view, in site x and y. It is coloured by its element's `quantity` and alarms."""

    style: Literal["line", "point", "outline"]
    points: tuple[tuple[float, float], ...]  # a line is labelled at its last point
    element: str = ""
    quantity: Quantity | None = None
    limit: Limit | None = None
