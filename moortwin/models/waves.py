"""Linear (Airy) waves, their spectrum, a tidal current profile and Morison's load on a vertical cylinder.

Elevations `z` are measured up from still water, so the seabed is at `-depth`. The phase is 0 under the crest and
grows with time: a pile `s` metres further along the wave's path sees `phase - wave_number * s`.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from moortwin.core.arrays import Floats

GRAVITY = 9.81  # m/s²
SEAWATER_DENSITY = 1025.0  # kg/m³

_DIAMETERS = (0.305, 0.610, 1.219, 1.829, 2.438, 3.048)  # m
_DRAG = (0.61, 0.665, 0.72, 0.756, 0.781, 0.799)
_INERTIA = (1.39, 1.40, 1.45, 1.67, 1.67, 1.71)


def wave_number(period: float, depth: float) -> float:
    """The root k, in 1/m, of the dispersion relation ω² = g·k·tanh(k·d)."""
    deep = (2 * math.pi / period) ** 2 * depth / GRAVITY
    kd = deep / math.sqrt(math.tanh(deep))  # Eckart's estimate is within 5 %, so Newton needs few steps
    for _ in range(5):
        tanh = math.tanh(kd)
        kd -= (kd * tanh - deep) / (tanh + kd * (1 - tanh**2))
    return kd / depth


def jonswap(frequency: Floats, height: float, period: float, peakedness: float) -> Floats:
    """Wave spectrum in m²·s at angular frequencies, as DNV-RP-C205 gives it."""
    ratio = frequency * period / (2 * math.pi)
    width = np.where(ratio <= 1, 0.07, 0.09)
    pierson_moskowitz = 5 / 16 * height**2 * period / (2 * math.pi) * ratio**-5 * np.exp(-1.25 * ratio**-4)
    peak = peakedness ** np.exp(-0.5 * ((ratio - 1) / width) ** 2)
    return np.asarray((1 - 0.287 * math.log(peakedness)) * pierson_moskowitz * peak)


@dataclass(frozen=True)
class AiryWave:
    """A regular wave: crest-to-trough height (m), period (s) and still-water depth (m)."""

    height: float
    period: float
    depth: float

    @cached_property
    def wave_number(self) -> float:
        return wave_number(self.period, self.depth)

    @property
    def length(self) -> float:
        return 2 * math.pi / self.wave_number

    @property
    def breaking_height(self) -> float:
        """Miche's limit: no higher wave of this period can exist at this depth."""
        return 0.142 * self.length * math.tanh(self.wave_number * self.depth)

    def elevation(self, phase: ArrayLike) -> Floats:
        return np.asarray(self.height / 2 * np.cos(phase), dtype=np.float64)

    def kinematics(self, z: ArrayLike, phase: ArrayLike, *, stretch: bool = True) -> tuple[Floats, Floats]:
        """Horizontal particle velocity and acceleration, broadcast over `z` and `phase`; zero out of the water.

        With `stretch` the profile is mapped onto the instantaneous surface (Wheeler); without, it ends at z = 0.
        """
        fraction, wet = _water_column(z, self.depth, self.elevation(phase) if stretch else 0.0)
        kd, omega = self.wave_number * self.depth, 2 * math.pi / self.period
        # cosh(kd·fraction)/sinh(kd), written so that it cannot overflow in deep water
        decay = (np.exp(kd * (fraction - 1)) + np.exp(-kd * (fraction + 1))) / -math.expm1(-2 * kd)
        amplitude = self.height / 2 * omega * decay * wet
        return amplitude * np.cos(phase), -omega * amplitude * np.sin(phase)


def current_profile(surface_speed: float, z: ArrayLike, depth: float, surface: ArrayLike = 0.0) -> Floats:
    """Current by the 1/7 power of height above the seabed, stretched so that it is `surface_speed` at `surface`."""
    fraction, wet = _water_column(z, depth, surface)
    return np.asarray(surface_speed * fraction ** (1 / 7) * wet, dtype=np.float64)


def morison_coefficients(diameter: float) -> tuple[float, float]:
    """Drag and inertia coefficients (C_D, C_M), linear in diameter from 0.305 to 3.048 m and held beyond."""
    return float(np.interp(diameter, _DIAMETERS, _DRAG)), float(np.interp(diameter, _DIAMETERS, _INERTIA))


def morison_applies(wave: AiryWave, diameter: float) -> bool:
    """Whether the cylinder is slender: in waves shorter than five diameters, diffraction takes over."""
    return wave.length >= 5 * diameter


def morison_load(
    wave: AiryWave, current: float, diameter: float, z: ArrayLike, phase: ArrayLike, *, stretch: bool = True
) -> Floats:
    """Load in N/m on a fixed vertical cylinder, broadcast over `z` and `phase`, with the current along the wave.

    q = ½·ρ·C_D·D·u·|u| + ρ·C_M·(π·D²/4)·du/dt
    """
    drag, inertia = morison_coefficients(diameter)
    velocity, acceleration = wave.kinematics(z, phase, stretch=stretch)
    velocity = velocity + current_profile(current, z, wave.depth, wave.elevation(phase) if stretch else 0.0)
    area = math.pi * diameter**2 / 4
    return SEAWATER_DENSITY * (0.5 * drag * diameter * velocity * np.abs(velocity) + inertia * area * acceleration)


def _water_column(z: ArrayLike, depth: float, surface: ArrayLike) -> tuple[Floats, Floats]:
    """Height as a fraction of the water column, clipped to 0..1, and 1 where that point is in the water."""
    fraction = (np.asarray(z, dtype=np.float64) + depth) / (depth + np.asarray(surface, dtype=np.float64))
    return np.clip(fraction, 0.0, 1.0), ((fraction >= 0) & (fraction <= 1)).astype(np.float64)
