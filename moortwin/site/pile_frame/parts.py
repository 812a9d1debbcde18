"""Sections of a pile frame's site file. Defaults are those of the reference frame in `models`."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from moortwin.models import shims
from moortwin.models.levelling import Shape
from moortwin.models.waves import AiryWave
from moortwin.models.workability import WeatherLimits
from moortwin.site.base import AngleChannel, ForceChannel, Model, Name, SiteProblem, Threshold, reads
from moortwin.site.units import Angle, Duration, Length, Mass, NotNegative, Positive, Ratio, Speed, Stress, measured_in

Size = Annotated[Length, Field(ge=0.001, le=500)]
Period = Annotated[Duration, Positive]
StepwiseLength = Annotated[Name, reads("m", held=True)]
Code = Annotated[Name, reads("1", held=True)]


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


OneOrMore = BeforeValidator(_listed)


class Footprint(Model):
    shape: Shape
    spacing: Size


class Inclinometer(Model):
    """`heading` is the sensor's x axis, anticlockwise from the frame's. The offsets are its readings when level."""

    id: Name | None = None
    roll: AngleChannel
    pitch: AngleChannel
    heading: Angle = 0.0
    roll_offset: Angle = 0.0
    pitch_offset: Angle = 0.0


def inclinometer_channels(sensors: Sequence[Inclinometer | None]) -> list[str]:
    return [name for sensor in sensors if sensor for name in (sensor.roll, sensor.pitch)]


class TopOffset(Model):
    """A surveyed pile top, from its design position along the frame's axes."""

    x: StepwiseLength
    y: StepwiseLength


class SleeveSensors(Model):
    stroke: Annotated[tuple[StepwiseLength, ...], OneOrMore] = ()
    penetration: StepwiseLength | None = None
    top_elevation: StepwiseLength | None = None
    top_offset: TopOffset | None = None
    pile_inclinometer: Inclinometer | None = None
    shim_load: ForceChannel | None = None

    @property
    def depth_channel(self) -> str | None:
        """The channel that tells how far the pile is driven."""
        return self.top_elevation or self.penetration


class Sleeve(Model):
    top_shim: Size = shims.Sleeve.top_shim
    shim_spacing: Size = shims.Sleeve.shim_spacing
    play: Annotated[Length, NotNegative] = shims.Sleeve.play
    diameter: Size = shims.Sleeve.diameter
    stroke: Size | None = None
    deflection: Annotated[Angle, NotNegative] | None = None

    @model_validator(mode="after")
    def _above_the_seabed(self) -> Self:
        if self.top_shim - self.shim_spacing < 0.1:
            raise SiteProblem(("shim_spacing",), "the bottom shim must be above the seabed; check top_shim")
        return self

    def model(self) -> shims.Sleeve:
        return shims.Sleeve(self.top_shim, self.shim_spacing, self.play, self.diameter)


class Pile(Model):
    length: Size = shims.Pile.length
    diameter: Size = shims.Pile.diameter
    wall: Size = shims.Pile.wall
    youngs_modulus: Annotated[Stress, Positive] = shims.Pile.youngs_modulus
    soil_stiffness: Annotated[float, measured_in("N/m"), NotNegative] = shims.Pile.soil_stiffness
    self_penetration: Annotated[Length, NotNegative] = shims.StandingPile.penetration

    @model_validator(mode="after")
    def _a_tube(self) -> Self:
        if 2 * self.wall > self.diameter:
            raise SiteProblem(("wall",), "the wall is thicker than the pile's radius; check both units")
        return self

    def model(self) -> shims.Pile:
        return shims.Pile(self.length, self.diameter, self.wall, self.youngs_modulus, self.soil_stiffness)


class Hammer(Model):
    """`sections` are [length, diameter] from the pile top upwards."""

    mass: Annotated[Mass, Positive] = shims.Hammer.mass
    sections: tuple[tuple[Size, Size], ...] = Field(shims.Hammer.sections, max_length=20)

    def model(self) -> shims.Hammer:
        return shims.Hammer(self.mass, self.sections)


class Reference(Model):
    """The condition for which the frame was analysed in full."""

    max_wave_height: Size = shims.REFERENCE_SEA.wave.height
    period: Period = shims.REFERENCE_SEA.wave.period
    current: Speed = shims.REFERENCE_SEA.current
    water_depth: Size = shims.REFERENCE_SEA.wave.depth
    pile: Pile = Pile()
    hammer: Hammer = Hammer()

    def forces(self, sleeve: Sleeve) -> shims.ShimForces:
        standing = shims.StandingPile(self.pile.model(), self.pile.self_penetration, self.hammer.model())
        sea = shims.Sea(AiryWave(self.max_wave_height, self.period, self.water_depth), self.current)
        return shims.shim_forces(standing, sleeve.model(), sea)


class Operability(Model):
    """`table` holds [peak period, largest operable Hs]."""

    table: tuple[tuple[Period, Size], ...] = Field(
        tuple(zip(WeatherLimits.periods, WeatherLimits.wave_heights, strict=True)), min_length=2
    )
    survival_wave_height: Size = WeatherLimits.survival_wave_height
    current: Annotated[Speed, Positive] = WeatherLimits.current

    @model_validator(mode="after")
    def _rising_periods(self) -> Self:
        for index in range(1, len(self.table)):
            if self.table[index][0] <= self.table[index - 1][0]:
                raise SiteProblem(("table", index), "periods must rise from row to row; sort the table")
        return self

    def model(self) -> WeatherLimits:
        periods, heights = zip(*self.table, strict=True)
        return WeatherLimits(periods, heights, self.survival_wave_height, self.current)


class Tolerances(Model):
    spacing: Size = 0.1
    elevation: Size = 0.1
    relative_height: Size = 0.1
    inclination: Annotated[Angle, Positive] = math.radians(0.5)


class Location(Model):
    """`datum` is the elevation of the frame's base in the datum that `top_elevation` channels use."""

    id: Name
    water_depth: Size | None = None
    stick_up: Length | None = None
    datum: Length = 0.0
    x_axis_bearing: Angle | None = None


class Limits(Model):
    tilt: Threshold[Angle] | None = None
    tilt_rate: Threshold[Annotated[float, measured_in("deg/min")]] | None = None
    disagreement: Threshold[Angle] | None = None
    sea_state: Threshold[Ratio] | None = None
    shim_force: Threshold[Ratio] | None = None
    shim_load_over_model: Threshold[Ratio] | None = None
    overturning: Threshold[Ratio] | None = None
