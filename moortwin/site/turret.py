"""The optional `turret` section of a moored asset: a vessel that turns freely about its mooring."""

import math
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from moortwin.core.arrays import Floats
from moortwin.models.heading import AIR_DENSITY, TURN, Drag, WaveDrift, Weathervane
from moortwin.models.waves import SEAWATER_DENSITY
from moortwin.site.base import AngleChannel, Model, Name, SiteProblem, Threshold
from moortwin.site.units import Angle, Duration, Force, Length, Positive, Ratio, Speed, measured_in
from moortwin.site.weather import Weather

Area = Annotated[float, measured_in("m^2"), Positive]
Share = Annotated[Ratio, Positive]
Peakedness = Annotated[float, Field(ge=1, le=10)]


def _check_directions(directions: list[float]) -> None:
    rising = all(first < second for first, second in pairwise(directions))
    if (
        len(directions) < 3
        or not rising
        or directions[0] != 0
        or not (directions[-1] == 180 or 270 <= directions[-1] <= 360)
    ):
        raise ValueError("give three or more directions in degrees, rising from 0 to 360, or to 180 if symmetric")


def _by_direction(rows: list[tuple[float, float, float, float]]) -> list[tuple[float, float, float, float]]:
    _check_directions([row[0] for row in rows])
    return rows


def _all_round(degrees: Floats, table: Floats) -> tuple[Floats, Floats]:
    """Directions in radians over one turn, for (3, directions, ...) values. Port mirrors starboard if not given."""
    if degrees[-1] == 180:
        mirrored = table[:, -2:0:-1].copy()
        mirrored[1:] *= -1
        degrees, table = np.r_[degrees, 360 - degrees[-2:0:-1]], np.concatenate([table, mirrored], axis=1)
    return np.radians(degrees[degrees < 360]), table[:, degrees < 360]


class Exposure(Model):
    """Each row of `coefficients` is a relative direction in degrees, then the surge, sway and yaw coefficients."""

    front_area: Area
    side_area: Area
    coefficients: Annotated[list[tuple[float, float, float, float]], AfterValidator(_by_direction)]

    @model_validator(mode="after")
    def _pushes_downstream(self) -> Self:
        rows = np.array(self.coefficients)
        if np.interp(90, rows[:, 0], rows[:, 2]) >= 0:
            raise SiteProblem(
                ("coefficients",),
                "the sway coefficient at 90 must be negative: 90 is from starboard, and y points to starboard",
            )
        return self

    def drag(self, density: float, length: float) -> Drag:
        table = np.array(self.coefficients).T
        return Drag(*_all_round(table[0], table[1:]), density, self.front_area, self.side_area, length)


class DriftTable(Model):
    """Mean wave drift per square metre of wave amplitude, in kN and kN·m: a row per direction, a column per period."""

    directions: list[float]  # degrees
    periods: list[Annotated[Duration, Positive]] = Field(min_length=1, max_length=200)
    sway: list[list[float]]
    yaw: list[list[float]]
    sea_peakedness: Peakedness = 3.3
    swell_peakedness: Peakedness = 5.0

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        _check_directions(self.directions)
        if len(set(self.periods)) < len(self.periods):
            raise SiteProblem(("periods",), "a period is given twice; remove one")
        for name, rows in (("sway", self.sway), ("yaw", self.yaw)):
            if [len(row) for row in rows] != [len(self.periods)] * len(self.directions):
                shape = f"{len(self.directions)} rows (directions) of {len(self.periods)} values (periods)"
                raise SiteProblem((name,), f"expected {shape}")
        return self

    def model(self) -> WaveDrift:
        frequencies = TURN / np.array(self.periods)
        order = np.argsort(frequencies)
        table = 1e3 * np.array([np.zeros_like(self.sway), self.sway, self.yaw])[:, :, order]
        directions, transfer = _all_round(np.array(self.directions), table)
        return WaveDrift(directions, frequencies[order], transfer)


class Hull(Model):
    """What the expected heading is worked out from."""

    length: Annotated[Length, Positive]
    turret_ahead_of_midships: Annotated[Length, Positive]
    wind: Exposure
    current: Exposure | None = None
    wave_drift: DriftTable | None = None
    light_wind: Annotated[Speed, Positive] = 4.0  # weather that turns the hull less than this wind gives no heading

    def weathervane(self, anemometer_height: float) -> Weathervane:
        drift = self.wave_drift
        return Weathervane(
            self.turret_ahead_of_midships,
            self.wind.drag(AIR_DENSITY, self.length),
            self.current.drag(SEAWATER_DENSITY, self.length) if self.current else None,
            drift.model() if drift else None,
            (drift.sea_peakedness, drift.swell_peakedness) if drift else (1.0, 1.0),
            anemometer_height,
        )

    def needs(self, weather: Weather) -> list[str]:
        """The keys of the `weather` section that these tables call for."""
        keys = ["wind_speed", "wind_direction"]
        if self.current:
            keys += ["current_speed", "current_direction"]
        if self.wave_drift:
            keys += ["wave_height", "peak_period", "wave_direction"]
            if weather.swell_height:
                keys += ["swell_height", "swell_period", "swell_direction"]
        return keys


class DesignWeather(Model):
    """Wind is at 10 m."""

    return_period: Annotated[float, measured_in("year"), Positive]
    wave_height: Annotated[Length, Positive] | None = None
    wind_speed: Annotated[Speed, Positive] | None = None
    current_speed: Annotated[Speed, Positive] | None = None


class Allowed(Model):
    """A limit with every line in place, and with a line lost."""

    intact: Share
    damaged: Share


class TurretLimits(Model):
    tension_ratio: Allowed = Allowed.model_construct(intact=0.6, damaged=0.8)
    offset: Allowed = Allowed.model_construct(intact=0.13, damaged=0.16)
    anchor_factor: Allowed = Allowed.model_construct(intact=2.0, damaged=1.5)
    usage: Threshold[Ratio] | None = None  # of each of those three
    heading_deviation: Threshold[Annotated[Angle, Field(gt=0, lt=math.pi)]] | None = None
    fishtailing: Threshold[Annotated[Angle, Positive]] | None = None


class Turret(Model):
    """The asset's body is the turret, which holds the fairleads and does not turn with the hull."""

    heading: AngleChannel | None = None  # of the bow, clockwise from north
    hull: Hull | None = None
    anemometer_height: Annotated[Length, Positive] = 10.0
    anchor_capacity: Annotated[Force, Positive] | None = None
    anchor_capacities: dict[Name, Annotated[Force, Positive]] = Field(default_factory=dict)  # by line, where it differs
    design_weather: list[DesignWeather] = Field(default_factory=list)
    limits: TurretLimits = TurretLimits.model_construct()

    @model_validator(mode="after")
    def _rarer_is_worse(self) -> Self:
        for index, (first, second) in enumerate(pairwise(self.design_weather), start=1):
            for name in DesignWeather.model_fields:
                common, rare = getattr(first, name), getattr(second, name)
                if (common is None) != (rare is None) or (common is not None and common >= rare):
                    raise SiteProblem(
                        ("design_weather", index),
                        f"list the return periods from short to long, with {name} rising through all of them",
                    )
        return self

    def capacity_of(self, line: str) -> float | None:
        """That of the line's anchor."""
        return self.anchor_capacities.get(line, self.anchor_capacity)
