"""Lateral soil springs on a pile: cyclic p-y curves for sand (API) and soft clay (Matlock)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from moortwin.core.arrays import Floats
from moortwin.models.beam import Springs

EARTH_PRESSURE_AT_REST = 0.4
MATLOCK_J = 0.5  # for soft clay


def sand_coefficients(friction_angle: float) -> tuple[float, float, float]:
    """C₁, C₂ and C₃ of the API chart, from the wedge and flow mechanisms of Reese, Cox and Koop."""
    alpha, beta = friction_angle / 2, math.pi / 4 + friction_angle / 2
    tan_phi, tan_alpha, tan_beta = math.tan(friction_angle), math.tan(alpha), math.tan(beta)
    tan_wedge = math.tan(beta - friction_angle)
    active = tan_wedge**2
    side = tan_phi * math.sin(beta)
    c1 = tan_beta**2 * tan_alpha / tan_wedge + EARTH_PRESSURE_AT_REST * (
        side / (math.cos(alpha) * tan_wedge) + tan_beta * (side - tan_alpha)
    )
    c2 = tan_beta / tan_wedge - active
    c3 = active * (tan_beta**8 - 1) + EARTH_PRESSURE_AT_REST * tan_phi * tan_beta**4
    return c1, c2, c3


@dataclass(frozen=True)
class Sand:
    """A layer of sand. Pairs run from its top to its bottom; weights are effective, in N/m³."""

    thickness: float
    unit_weight: tuple[float, float]
    friction_angle: float
    subgrade_modulus: float

    def factored(self, on_friction: float, on_cohesion: float) -> "Sand":
        return replace(self, friction_angle=math.atan(math.tan(self.friction_angle) / on_friction))

    def springs(self, diameter: float, depth: Floats, overburden: Floats, through: Floats) -> Springs:
        """p = 0.9·p_u·tanh(k·X·y / (0.9·p_u))."""
        c1, c2, c3 = sand_coefficients(self.friction_angle)
        limit = np.maximum(0.9 * np.minimum(c1 * depth + c2 * diameter, c3 * diameter) * overburden, 1e-9)
        return lambda deflection: limit * np.tanh(self.subgrade_modulus * depth * deflection / limit)


@dataclass(frozen=True)
class Clay:
    """A layer of soft clay. Pairs run from its top to its bottom; weights are effective, in N/m³."""

    thickness: float
    unit_weight: tuple[float, float]
    shear_strength: tuple[float, float]
    strain_50: float

    def factored(self, on_friction: float, on_cohesion: float) -> "Clay":
        top, bottom = self.shear_strength
        return replace(self, shear_strength=(top / on_cohesion, bottom / on_cohesion))

    def springs(self, diameter: float, depth: Floats, overburden: Floats, through: Floats) -> Springs:
        """p = 0.5·p_u·(y/y₅₀)^⅓ up to 3·y₅₀. Beyond, cyclic loading holds it at 0.72·p_u, or wears it down
        by 15·y₅₀ to 0.72·p_u·X/X_R above the depth X_R at which the wedge gives way to flow."""
        strength = np.interp(through, (0, 1), self.shear_strength)
        gain = overburden + MATLOCK_J * strength * depth / diameter
        ultimate = np.minimum(3 * strength + gain, 9 * strength) * diameter
        remaining = np.minimum(gain / (6 * strength), 1.0)  # X/X_R
        y50 = 2.5 * self.strain_50 * diameter

        def resistance(deflection: Floats) -> Floats:
            worn = np.clip((deflection / y50 - 3) / 12, 0, 1) * (1 - remaining)
            return np.asarray(0.5 * ultimate * np.cbrt(np.minimum(deflection / y50, 3)) * (1 - worn))

        return resistance


def soil_springs(layers: Sequence[Sand | Clay], diameter: float, depth: Floats, scour: float = 0.0) -> Springs:
    """Springs at `depth` below the original seabed, of which `scour` has gone. The last layer has no bottom."""
    bottoms = np.cumsum([layer.thickness for layer in layers])
    tops = bottoms - [layer.thickness for layer in layers]
    fine = np.linspace(scour, max(float(depth.max()), scour + 1), 4001)
    corners = np.column_stack([tops, bottoms - 1e-9]).ravel()
    weight = np.interp((fine[1:] + fine[:-1]) / 2, corners, np.ravel([layer.unit_weight for layer in layers]))
    overburden = np.interp(depth, fine, np.concatenate([[0.0], np.cumsum(weight * np.diff(fine))]))
    index = np.minimum(np.searchsorted(bottoms, depth), len(layers) - 1)
    parts = []
    for number, layer in enumerate(layers):
        nodes = np.flatnonzero((index == number) & (depth >= scour))
        through = (depth[nodes] - tops[number]) / layer.thickness
        parts.append((nodes, layer.springs(diameter, depth[nodes] - scour, overburden[nodes], through)))

    def resistance(deflection: Floats) -> Floats:
        result = np.zeros_like(deflection)
        for nodes, springs in parts:
            result[nodes] = springs(deflection[nodes])
        return result

    return resistance
