"""Forces that waves, current and weight put on the shims of a pile installation frame, and the moment that tips it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from moortwin.core.arrays import Floats
from moortwin.models.pile_tolerances import play_angle
from moortwin.models.sleeved_pile import Response, SleevedPile, UnstablePileError
from moortwin.models.tube import YOUNGS_MODULUS, Tube
from moortwin.models.waves import GRAVITY, AiryWave, morison_applies, morison_load

Factors = tuple[float, float]  # on weight, on environment
ACTION_FACTORS: tuple[Factors, ...] = ((1.3, 1.0), (1.1, 1.35), (0.9, 1.35))
UNFACTORED: Factors = (1.0, 1.0)

STEEL_DENSITY = 7850.0  # kg/m³
PHASES = np.linspace(0.0, 2 * np.pi, 72, endpoint=False)
_DIRECTIONS = np.radians(np.arange(0.0, 360.0, 7.5))
_STRIP = 0.25  # m of cylinder per load point
_LARGEST_URSELL = 26.0  # H·L²/d³; beyond it the wave is a shallow-water wave that Airy theory does not describe
_SHORTEST_STICK_UP = 0.1  # m above the top shim


class Status(IntEnum):
    """Whether the model gave an answer, or why not."""

    SOLVED = 0
    NO_INPUT = 1
    PILE_NOT_IN_SHIMS = 2
    WAVE_BREAKS = 3
    WAVE_TOO_SHORT = 4
    WATER_TOO_SHALLOW = 5
    UNSTABLE = 6


@dataclass(frozen=True)
class Pile:
    length: float = 55.0
    diameter: float = 2.2
    wall: float = 0.05
    youngs_modulus: float = YOUNGS_MODULUS
    soil_stiffness: float = 0.0  # N/m at the tip

    @property
    def bending_stiffness(self) -> float:
        return self.youngs_modulus * Tube(self.diameter, self.wall).second_moment

    @property
    def weight_per_metre(self) -> float:
        """In air: no credit is taken for buoyancy."""
        return STEEL_DENSITY * GRAVITY * Tube(self.diameter, self.wall).area


@dataclass(frozen=True)
class Hammer:
    mass: float = 390e3
    sections: tuple[tuple[float, float], ...] = ((3.0, 2.8), (15.0, 2.0))  # assumed (length, diameter), pile top up


@dataclass(frozen=True)
class Sleeve:
    top_shim: float = 11.9  # m above the seabed
    shim_spacing: float = 9.325
    play: float = 0.04
    diameter: float = 3.0  # assumed

    @property
    def bottom_shim(self) -> float:
        return self.top_shim - self.shim_spacing


@dataclass(frozen=True)
class StandingPile:
    pile: Pile = field(default_factory=Pile)
    penetration: float = 1.3
    hammer: Hammer | None = None

    def stick_up(self, sleeve: Sleeve) -> float:
        """Length above the top shim."""
        return self.pile.length - self.penetration - sleeve.top_shim


@dataclass(frozen=True)
class Sea:
    wave: AiryWave
    current: float  # m/s at the surface, taken along the wave
    stretch: bool = True  # the published first-order case is not stretched


REFERENCE_SEA = Sea(AiryWave(height=4.54, period=6.0, depth=60.53), current=1.11)


@dataclass(frozen=True)
class ShimForces:
    """The largest forces over a wave period, in N. All are NaN unless the status is SOLVED."""

    status: Status
    design_top: float = math.nan  # with the governing action factors
    design_bottom: float = math.nan
    expected_top: float = math.nan  # without factors: what a load cell would read in this wave
    # About the seabed, (action factors, PHASES), in N·m
    moments: Floats = field(default_factory=lambda: np.full((len(ACTION_FACTORS), len(PHASES)), np.nan))


def sea_status(sea: Sea, diameter: float) -> Status:
    """Whether Airy and Morison describe this sea on this cylinder."""
    wave = sea.wave
    finite = math.isfinite(wave.height + wave.period + wave.depth + sea.current)
    if not (finite and wave.height >= 0 and 0.01 < wave.period < 1e4 and wave.depth > 0 and abs(sea.current) < 100):
        return Status.NO_INPUT
    if wave.height > wave.breaking_height:
        return Status.WAVE_BREAKS
    if not morison_applies(wave, diameter):
        return Status.WAVE_TOO_SHORT
    if wave.height * wave.length**2 / wave.depth**3 > _LARGEST_URSELL:
        return Status.WATER_TOO_SHALLOW
    return Status.SOLVED


def side_loads(standing: StandingPile, sleeve: Sleeve, sea: Sea) -> tuple[Floats, Floats]:
    """Heights above the top shim, and the Morison force (points, PHASES) at each, on the pile and its hammer."""
    sections = [(standing.stick_up(sleeve), standing.pile.diameter)]
    heights, forces = _cylinder_loads(
        sea, sleeve.top_shim, sections + list(standing.hammer.sections if standing.hammer else ())
    )
    return heights - sleeve.top_shim, forces


def pile_response(
    standing: StandingPile,
    sleeve: Sleeve,
    loads: tuple[Floats, Floats],
    factors: Factors = UNFACTORED,
    lean: float = 0.0,
) -> Response:
    """The pile's response at each phase. A weight factor of zero gives first order."""
    pile, (on_weight, on_environment) = standing.pile, factors
    below = sleeve.bottom_shim + standing.penetration
    beam = SleevedPile(
        pile.bending_stiffness, standing.stick_up(sleeve), sleeve.shim_spacing, below, pile.soil_stiffness
    )
    return beam.respond(
        loads[0],
        on_environment * loads[1],
        top_weight=on_weight * GRAVITY * (standing.hammer.mass if standing.hammer else 0.0),
        weight_per_metre=on_weight * pile.weight_per_metre,
        lean=lean,
    )


def shim_forces(standing: StandingPile, sleeve: Sleeve, sea: Sea) -> ShimForces:
    """Second-order forces at the worst phase, with the pile leaning through its play the way the current runs."""
    if math.isnan(standing.penetration):
        return ShimForces(Status.NO_INPUT)
    if standing.penetration < 0 or standing.stick_up(sleeve) < _SHORTEST_STICK_UP:
        return ShimForces(Status.PILE_NOT_IN_SHIMS)
    if (status := sea_status(sea, standing.pile.diameter)) is not Status.SOLVED:
        return ShimForces(status)
    loads = side_loads(standing, sleeve, sea)
    lean = math.copysign(play_angle(sleeve.play, sleeve.shim_spacing), sea.current)
    try:
        expected, *design = (
            pile_response(standing, sleeve, loads, each, lean) for each in (UNFACTORED, *ACTION_FACTORS)
        )
    except UnstablePileError:
        return ShimForces(Status.UNSTABLE)
    top, bottom = np.array([case.top_shim for case in design]), np.array([case.bottom_shim for case in design])
    return ShimForces(
        Status.SOLVED,
        design_top=float(np.abs(top).max()),
        design_bottom=float(np.abs(bottom).max()),
        expected_top=float(np.abs(expected.top_shim).max()),
        moments=top * sleeve.top_shim + bottom * sleeve.bottom_shim,
    )


def overturning_utilization(
    piles: Sequence[ShimForces | None],
    positions: Floats,
    sleeve: Sleeve,
    sea: Sea,
    submerged_weight: float,
    direction: float | None = None,
) -> float:
    """Factored overturning moment ÷ factored restoring moment, at the worst phase; NaN if a pile has no answer.

    `piles` holds None for an empty sleeve. Each sleeve meets the wave later by its distance along `direction`, which
    is anticlockwise from x; without one, the worst direction counts. The weight's lever is the distance to the
    nearest edge of the footprint, which is half the side of a square.
    """
    if sea_status(sea, sleeve.diameter) is not Status.SOLVED:
        return math.nan
    on_weight, on_environment = np.array(ACTION_FACTORS).T
    heights, forces = _cylinder_loads(sea, 0.0, [(sleeve.top_shim, sleeve.diameter)])
    on_sleeve = np.outer(on_environment, heights @ forces)
    directions = _DIRECTIONS if direction is None else np.array([direction])
    lags = sea.wave.wave_number * positions @ np.array([np.cos(directions), np.sin(directions)])
    total = np.zeros((len(ACTION_FACTORS), len(directions), len(PHASES)))
    for pile, lag in zip(piles, lags, strict=True):
        moments = on_sleeve if pile is None else on_sleeve + pile.moments
        total += [np.interp(PHASES - lag[:, None], PHASES, moment, period=2 * np.pi) for moment in moments]
    lever = np.linalg.norm(positions[0] + positions[1]) / 2
    return float(np.max(np.abs(total).max(axis=(1, 2)) / (on_weight * submerged_weight * lever)))


def _cylinder_loads(sea: Sea, base: float, sections: Sequence[tuple[float, float]]) -> tuple[Floats, Floats]:
    """Heights above the seabed and forces (points, PHASES) on cylinders (length, diameter) stacked from `base` up."""
    heights, forces = [], []
    for length, diameter in sections:
        strips = math.ceil(length / _STRIP)
        middles = base + (np.arange(strips) + 0.5) * length / strips
        z = middles[:, None] - sea.wave.depth
        forces.append(morison_load(sea.wave, sea.current, diameter, z, PHASES, stretch=sea.stretch) * length / strips)
        heights.append(middles)
        base += length
    return np.concatenate(heights), np.concatenate(forces)
