"""Blum's method for a laterally loaded pile in layered soil without cohesion.

Passive resistance is fully mobilised down to the clamping depth t₀, where the moment returns to zero and a
counter force closes the balance. Levels are above chart datum; depths are below the seabed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from moortwin.core.arrays import Floats
from moortwin.models.tube import Tube

SEAWATER_UNIT_WEIGHT = 10.05e3  # N/m³
DEPTH_STEP = 0.01  # m


@dataclass(frozen=True)
class Layer:
    """Soil from `top` down to the next layer: saturated unit weight in N/m³, friction angle in radians."""

    top: float
    unit_weight: float
    friction_angle: float


class Response(NamedTuple):
    """The pile under a load that mobilises the soil down to `clamping_depth`."""

    force: Floats
    clamping_depth: Floats
    counter_force: Floats
    deflection: Floats  # at the load
    rotation: Floats  # at the load and everywhere above it
    embedment: Floats  # the depth that the toe must reach


def passive_coefficient(friction_angle: Floats) -> Floats:
    """Horizontal passive earth pressure coefficient for a curved slip surface, with wall friction ⅔·φ."""
    wall_friction = 2 / 3 * friction_angle
    rankine = (1 + np.sin(friction_angle)) / (1 - np.sin(friction_angle))
    return np.asarray(rankine * (1 + 0.53 * wall_friction) ** (0.26 + 5.96 * friction_angle) * np.cos(wall_friction))


def wedge_width(diameter: float, depth: Floats, friction_angle: Floats) -> Floats:
    """The width of wall that resists as much as the three-dimensional wedge in front of the pile."""
    deep = 0.55 * (1 + 2 * np.tan(friction_angle)) * np.sqrt(diameter * depth)
    return np.where(diameter < 0.3 * depth, deep, diameter + 0.6 * depth * np.tan(friction_angle))


def _integral(values: Floats) -> Floats:
    """Running trapezoidal integral over the depth grid."""
    return np.concatenate([[0.0], np.cumsum(values[1:] + values[:-1]) * DEPTH_STEP / 2])


class BlumPile:
    """One pile in one seabed. The soil's integrals are taken once, to `reach` below the seabed."""

    def __init__(
        self, tube: Tube, layers: Sequence[Layer], seabed: float, soil_factor: float = 1.0, reach: float = 40.0
    ) -> None:
        self.tube, self.seabed = tube, seabed
        self.depth = np.arange(0.0, reach + DEPTH_STEP, DEPTH_STEP)
        tops = np.array([seabed - layer.top for layer in layers])
        index = np.maximum(np.searchsorted(tops, self.depth, side="right") - 1, 0)
        angle = np.array([layer.friction_angle for layer in layers])[index]
        effective_weight = np.array([layer.unit_weight for layer in layers])[index] - SEAWATER_UNIT_WEIGHT
        pressure = _integral(effective_weight) * passive_coefficient(angle) / soil_factor
        width = wedge_width(tube.diameter, self.depth, angle)
        # The wedge narrows on entering a weaker layer, but what the soil above carries is not lost.
        self._resistance = np.maximum.accumulate(_integral(pressure) * width)
        self._bearing = pressure * width  # N/m that the soil behind the toe offers the counter force
        self._soil_moment = _integral(self._resistance)
        self._moment_area = _integral(self._soil_moment)
        self._moment_area_arm = _integral(self._soil_moment * self.depth)

    def mobilised_to(self, clamping_depth: Floats, level: float) -> Response:
        """The load at `level` that has this clamping depth, and the pile's response: explicit, with no iteration."""

        def at_clamp(profile: Floats) -> Floats:
            return np.asarray(np.interp(clamping_depth, self.depth, profile))

        lever = level - self.seabed
        length = lever + clamping_depth
        force = at_clamp(self._soil_moment) / length
        counter_force = at_clamp(self._resistance) - force
        # Moment-area theorems on M(z) = F·(lever + z) − soil moment, clamped at t₀.
        rotation = force * length**2 / 2 - at_clamp(self._moment_area)
        deflection = force * length**3 / 3 - lever * at_clamp(self._moment_area) - at_clamp(self._moment_area_arm)
        carrying_depth = counter_force / 2 / np.maximum(at_clamp(self._bearing), 1.0)
        stiffness = self.tube.bending_stiffness
        embedment = clamping_depth + np.maximum(0.2 * clamping_depth, carrying_depth)
        return Response(force, clamping_depth, counter_force, deflection / stiffness, rotation / stiffness, embedment)

    def peak_level(self, force: Floats | float) -> Floats:
        """Where the moment peaks: the resistance above equals the load, so the shear is zero."""
        return np.asarray(self.seabed - np.interp(force, self._resistance, self.depth))

    def moment(self, force: Floats | float, level: Floats | float, section: Floats | float) -> Floats:
        """Bending moment at the level `section`; zero above the load and below the clamp."""
        soil_moment = np.interp(self.seabed - section, self.depth, self._soil_moment)
        return np.asarray(np.maximum(force * (level - section) - soil_moment, 0.0))

    def peak_moment(self, force: Floats | float, level: Floats | float) -> Floats:
        return self.moment(force, level, self.peak_level(force))
