"""An asset's headline figures, the quantities that its checks declare with a limit, and how a value is judged."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self, TypeVar

from moortwin.alerts.conditions import Severity
from moortwin.core.arrays import Floats
from moortwin.core.quantities import Quantity
from moortwin.streams.views import Limit, Panel

Values = TypeVar("Values", float, Floats)


@dataclass(frozen=True, slots=True)
class Figure:
    """A quantity that has a limit, on some elements."""

    title: str
    section: str
    quantity: Quantity
    elements: tuple[str, ...]
    limit: Limit

    @classmethod
    def all_in(cls, panels: Iterable[Panel]) -> list[Self]:
        """In order of first appearance. Where bars and a trend show the same thing, it takes the shorter title."""
        found: dict[tuple[str, tuple[str, ...]], Self] = {}
        for panel in panels:
            if panel.limit is None or panel.style not in ("bars", "trend"):
                continue
            for quantity in panel.quantities:
                title = panel.title if len(panel.quantities) == 1 else quantity.description
                key = quantity.name, panel.elements
                if key not in found or len(title) < len(found[key].title):
                    found[key] = cls(title, panel.section, quantity, panel.elements, panel.limit)
        return list(found.values())


def bounds(limit: Limit, quantity: Quantity) -> dict[str, float]:
    """The warning and alarm limits that exist, in the published unit."""
    given = {"warning": limit.warning, "alarm": limit.alarm}
    return {name: float(si * quantity.scale) for name, si in given.items() if si is not None}


def badness(values: Values, limit: Limit) -> Values:
    """Larger is worse."""
    return values if limit.side == "above" else -values if limit.side == "below" else abs(values)


def severity(value: float, limit: Limit) -> Severity | None:
    """Of the gravest limit that `value`, in SI, has passed."""
    if limit.alarm is not None and badness(value, limit) > badness(limit.alarm, limit):
        return "alarm"
    return "warning" if limit.warning is not None and badness(value, limit) > badness(limit.warning, limit) else None
