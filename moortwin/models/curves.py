"""Fatigue curves, and Miner's sum over counted cycles.

Stress is in Pa throughout; only the intercepts are given for MPa, as the standards print them.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from moortwin.core.arrays import Floats, inner, kernel

MPA = 1e6


@dataclass(frozen=True)
class Curve:
    """N = a·S⁻ᵐ, with an optional second slope for the ranges below the point where the two lines cross.

    `measure` says what S is: a stress range, or a tension range over the breaking load (an R-N curve). Given a
    `strength`, S is the range over (strength - |mean|) instead.
    """

    name: str
    m: float
    log_a: float
    m2: float | None = None
    log_a2: float | None = None
    measure: Literal["stress", "breaking_load"] = "stress"
    thickness_exponent: float = 0.0
    reference_thickness: float = 0.025  # m
    strength: float | None = None  # Pa
    thickness: float = 0.0  # m, of the wall that the curve is applied to

    def at_thickness(self, thickness: float) -> Self:
        """The curve for a wall of `thickness` m: stress counts (t/t_ref)^k times (DNV-RP-C203, thickness effect)."""
        return replace(self, thickness=thickness)

    @property
    def thickness_factor(self) -> float:
        return math.pow(max(self.thickness / self.reference_thickness, 1.0), self.thickness_exponent)

    def coefficients(self) -> Floats:
        """The curve as `miner_sum` takes it: a scale and an exponent for each slope, then 1/strength."""
        unit = MPA if self.measure == "stress" else 1.0
        if self.strength is not None:
            unit = self.strength
        first = (self.thickness_factor / unit * 10 ** (-self.log_a / self.m), self.m)
        second = first
        if self.m2 is not None and self.log_a2 is not None:
            second = (self.thickness_factor / unit * 10 ** (-self.log_a2 / self.m2), self.m2)
        return np.array([*first, *second, 1 / self.strength if self.strength else 0.0])


def mean_stress_curve(name: str, m: float, strength: float, material_factor: float) -> Curve:
    """N = ((R - γ·|mean|)/(γ·amplitude))^m, the linear Goodman diagram of a laminate of strength R Pa."""
    return Curve(name, m, m * math.log10(2), strength=strength / material_factor)


@kernel
def miner_sum(
    cycles: Floats, start: int, stop: int, curve: Floats, factor: float, mean_offset: float, total: float
) -> float:
    """Add to `total` the damage of `cycles[:, start:stop]` (range, mean, count); stress = factor·load + mean_offset.

    No cycle counts for more than one failure.
    """
    scale, exponent, scale2, exponent2, weakness = curve[0], curve[1], curve[2], curve[3], curve[4]
    for index in range(np.uint64(start), np.uint64(stop)):
        stress = abs(factor) * cycles[0, index]
        if weakness:
            reserve = 1 - weakness * abs(factor * cycles[1, index] + mean_offset)
            stress = stress / reserve if reserve > 0 else np.inf
        damage = _power(scale * stress, exponent)
        if exponent2 != exponent:
            damage = min(damage, _power(scale2 * stress, exponent2))
        total += cycles[2, index] * min(damage, 1.0)
    return total


@inner
def _power(value: float, exponent: float) -> float:
    """The slopes of steel, multiplied out: many times faster than the general power."""
    if exponent == 3.0:
        return value * value * value
    if exponent == 5.0:
        return value * value * value * value * value
    return math.pow(value, exponent)


# Steel in sea water with cathodic protection (DNV-RP-C203): m₁ and log a₁ up to 1e6 cycles, log a₂ for slope 5
# beyond, and the thickness exponent.
_SEAWATER = {
    "B1": (4.0, 14.917, 17.146, 0.0),
    "B2": (4.0, 14.685, 16.856, 0.0),
    "C": (3.0, 12.192, 16.320, 0.15),
    "C1": (3.0, 12.049, 16.081, 0.15),
    "C2": (3.0, 11.901, 15.835, 0.15),
    "D": (3.0, 11.764, 15.606, 0.20),
    "E": (3.0, 11.610, 15.350, 0.20),
    "F": (3.0, 11.455, 15.091, 0.25),
    "F1": (3.0, 11.299, 14.832, 0.25),
    "F3": (3.0, 11.146, 14.576, 0.25),
    "G": (3.0, 10.998, 14.330, 0.25),
    "W1": (3.0, 10.861, 14.101, 0.25),
    "W2": (3.0, 10.707, 13.845, 0.25),
    "W3": (3.0, 10.570, 13.617, 0.25),
}

CURVES: dict[str, Curve] = {
    curve.name: curve
    for curve in (
        # DNV-OS-E301: the tension range over the nominal section, which for chain is both legs.
        Curve("studless_chain", 3.0, math.log10(6.0e10)),
        Curve("studlink_chain", 3.0, math.log10(1.2e11)),
        Curve("stranded_rope", 4.0, math.log10(3.4e14)),
        Curve("spiral_strand", 4.8, math.log10(1.7e17)),
        Curve("polyester", 13.46, math.log10(0.259), measure="breaking_load"),
        # BV NI 604: the combined hot-spot range of tension and interlink bending.
        Curve("fairlead_chain", 3.0, 12.575),
        mean_stress_curve("composite", 9.0, 223.2 * MPA, 1.62 * 1.43),
        *(Curve(name, m, a, 5.0, a2, thickness_exponent=k) for name, (m, a, a2, k) in _SEAWATER.items()),
    )
}
