"""Fenders, the dolphins behind them, and the fender load that the weather should give."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from moortwin.core.arrays import Floats
from moortwin.models.waves import SEAWATER_DENSITY

AIR_DENSITY = 1.28  # kg/m³, cold and wet
GUST_FACTOR = 1.37


def _extended(x: Floats, xs: Floats, ys: Floats) -> Floats:
    """Linear interpolation that carries on along the last slope."""
    slope = (ys[-1] - ys[-2]) / (xs[-1] - xs[-2])
    return np.asarray(np.interp(x, xs, ys) + slope * np.maximum(x - xs[-1], 0.0))


@dataclass(frozen=True)
class Fender:
    """A maker's curve of reaction in N against deflection in m, from the origin."""

    deflections: Floats
    reactions: Floats

    def force(self, deflection: Floats) -> Floats:
        """Zero once the hull has left it. Past the curve's end the real force is higher than this one."""
        return _extended(deflection, self.deflections, self.reactions)

    def deflection(self, force: Floats) -> Floats:
        return _extended(force, self.reactions, self.deflections)

    def behind(self, dolphin_deflection: Callable[[Floats], Floats]) -> "Fender":
        """This fender and its dolphin as one spring: reaction against the hull's travel from first contact."""
        forces = np.union1d(self.reactions, np.linspace(0, self.reactions[-1], 200))
        return Fender(self.deflection(forces) + dolphin_deflection(forces), forces)


def breasting_load(fender_force: Floats, spring_lines: Floats, friction: float) -> Floats:
    """The fender's push, with its friction and the spring lines acting together along the berth."""
    return np.asarray(np.hypot(fender_force, friction * fender_force + spring_lines))


@dataclass(frozen=True)
class BeamWeather:
    """The largest fender load in a storm on the beam: F = F_wave + α·(F_wind + F_current)."""

    length: float
    freeboard: float
    draught: float
    share: float  # α, the part of the steady load that one fender takes
    wind_coefficient: float
    current_coefficient: float
    wave_heights: Floats
    wave_deflections: Floats

    def wind_load(self, speed: Floats) -> Floats:
        pressure = 0.5 * AIR_DENSITY * (GUST_FACTOR * speed) ** 2
        return np.asarray(self.share * self.wind_coefficient * pressure * self.length * self.freeboard)

    def current_load(self, speed: Floats) -> Floats:
        pressure = 0.5 * SEAWATER_DENSITY * speed**2
        return np.asarray(self.share * self.current_coefficient * pressure * self.length * self.draught)

    def expected(self, fender: Fender, hs: Floats, wind: Floats, current: Floats) -> Floats:
        """NaN for a wave height outside the table."""
        deflection = np.interp(hs, self.wave_heights, self.wave_deflections, left=np.nan, right=np.nan)
        return fender.force(np.asarray(deflection)) + self.wind_load(wind) + self.current_load(current)
