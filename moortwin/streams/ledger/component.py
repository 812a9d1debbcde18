"""What the fatigue check needs to know of a part. The ledger stores it, so that history explains itself."""

from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from moortwin.core.arrays import Bools, Floats
from moortwin.models.curves import Curve

NEGLIGIBLE = 1e-4  # assumed: of the fatigue life, over a whole design life


def negligible_pace(budget: Floats | float, ratio: Floats | float) -> Bools:
    """Whether both the budget and the damage at its pace so far are next to nothing, as a fibre rope's are.

    On so steep a curve their ratio can be any size, and says nothing of the part's life.
    """
    return np.asarray((budget < NEGLIGIBLE) & (budget * ratio < NEGLIGIBLE))


@dataclass(frozen=True, slots=True)
class Corrosion:
    """A diameter or wall of `size` m when new, losing `rate` m/s. Stress grows as (size ÷ what is left)^exponent.

    With `in_loads` the loads already allow for it, and it serves only inspections and the life projection.
    """

    size: float
    rate: float
    exponent: float  # 2 for the diameter of chain, 1 for a thin wall
    in_loads: bool = False


@dataclass(frozen=True, slots=True)
class Component:
    """A part that tires. Its stress is `scf` × (`factor` × load + `mean_stress`), with `factor` for the part as new.

    It is counted on each of the load rows in `rows`, and the worst governs. Their order is part of the saved state.
    """

    element: str
    curve: Curve
    rows: tuple[int, ...]
    factor: float = 1.0  # Pa for each unit of load; for an R-N curve, 1 ÷ the reference breaking load
    scf: float = 1.0
    dff: float = 1.0
    design_life: float | None = None  # s; None takes the asset's
    budget: float | None = None  # DFF × damage that the design expects over the design life
    corrosion: Corrosion | None = None
    mean_stress: float = 0.0
    load_unit: str = "N"
    part_of: str | None = None  # the element whose replacement or inspection is this one's too
    channels: tuple[str, ...] = ()  # the sensors behind the loads

    @property
    def corrosion_power(self) -> float:
        """The power of (size ÷ what is left) by which damage grows, on the curve's steeper slope."""
        return self.corrosion.exponent * (self.curve.m2 or self.curve.m) if self.corrosion else 0.0

    def belongs_to(self, element: str) -> bool:
        """Whether `element` names this component, the part it is on, or a parent such as its line."""
        return any(name == element or name.startswith(element + "/") for name in (self.element, self.part_of or ""))

    def stored(self) -> dict[str, Any]:
        return asdict(self) | {"rows": list(self.rows), "channels": [str(name) for name in self.channels]}

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Self:
        parts: dict[str, Any] = {
            "curve": Curve(**stored["curve"]),
            "corrosion": stored["corrosion"] and Corrosion(**stored["corrosion"]),
            "rows": tuple(stored["rows"]),
            "channels": tuple(stored["channels"]),
        }
        return cls(**stored | parts)
