"""What a turret adds to the simulation of a moored asset: weather, the heading it gives, and the offset it causes."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import ClassVar

import numpy as np

from moortwin.core.arrays import Floats
from moortwin.models import heading as model
from moortwin.simulate.base import Fault, Signals, Simulation
from moortwin.site.moored import Layout, Moored
from moortwin.site.turret import Turret

KNOT = 60.0  # s between equilibria
FISHTAILING_PERIOD = 700.0  # s
# Mean, standard deviation and period of fair weather in SI, and the power of the storm factor that it grows with.
WEATHER = {
    "wind_speed": (8.0, 0.5, 5000, 0.5),
    "wind_direction": (4.0, 0.2, 30000, 0),
    "current_speed": (0.3, 0.03, 44700, 0.25),
    "current_direction": (1.4, 0.15, 44700, 0),
    "wave_height": (1.2, 0.06, 9000, 1),
    "peak_period": (6.0, 0.1, 9000, 0.3),
    "wave_direction": (4.2, 0.1, 30000, 0),
    "swell_height": (0.4, 0.03, 20000, 0),
    "swell_period": (11.0, 0.2, 20000, 0),
    "swell_direction": (4.5, 0.03, 20000, 0),
}


class Vessel(Simulation[Moored]):
    """The hull lies on the stable heading nearest the wind, and the mooring takes its load as a linear spring."""

    FAULTS: ClassVar[dict[str, str]] = {
        "fishtailing": "A turret vessel swings about its heading; size is the amplitude (default 25 deg)",
        "heading_held": "A turret vessel is held off the weather by size (default 60 deg)",
        "excursion": "A turret vessel moves off by size within ten minutes (default 90% of the allowed offset)",
    }

    def __init__(self, layout: Layout, turret: Turret, faults: Sequence[Fault], seed: int) -> None:
        super().__init__(layout.asset, faults, seed)
        self._turret = turret
        self._vane = turret.hull.weathervane(turret.anemometer_height) if turret.hull else None
        directions, stiffness = np.nan_to_num(layout.towards_anchor), np.nan_to_num(layout.stiffness)
        self._compliance = np.linalg.pinv((directions.T * stiffness) @ directions)
        self._towards_first_anchor = directions[0]
        self._equilibrium = lru_cache(maxsize=4)(self._settle)

    def _weather(self, seconds: Floats) -> Signals:
        storm = self.storm(seconds, default=3.0)
        weather = {
            name: (mean + deviation * self.wave(name, seconds, period)) * np.abs(storm) ** power
            for name, (mean, deviation, period, power) in WEATHER.items()
        }
        weather["wind_speed"] /= model.wind_at_ten_metres(1.0, self._turret.anemometer_height)
        return weather

    def _settle(self, knot: int) -> tuple[float, float, float]:
        """Heading, and offset along x and y."""
        weather = {name: float(values[0]) for name, values in self._weather(np.array([knot * KNOT])).items()}
        wind = weather["wind_direction"]
        if self._vane is None:
            return wind, 0.0, 0.0
        loads = self._vane.loads(weather)
        stable = model.stable_headings(model.turret_moment(loads, model.HEADINGS, self._vane.lever))
        heading = wind + float(model.wrap(model.nearest_heading(stable, wind) - wind)) if len(stable) else wind
        astern, starboard, _ = np.sum([load.at(heading) for load in loads], axis=0)
        bow = self.asset.x_axis_bearing - heading
        cos, sin = math.cos(bow), math.sin(bow)
        force = -astern * np.array([cos, sin]) + starboard * np.array([sin, -cos])
        x, y = self._compliance @ force
        return heading, x, y

    def _steady(self, seconds: Floats) -> Floats:
        knots = np.unique(np.r_[seconds // KNOT, seconds // KNOT + 1])
        states = np.array([self._equilibrium(int(knot)) for knot in knots]).T
        return np.array([np.interp(seconds, knots * KNOT, state) for state in states])

    def offset(self, seconds: Floats) -> Floats:
        """The turret's mean position, (2, n)."""
        offset = self._steady(seconds)[1:]
        for fault in self.named("excursion"):
            size = fault.size_or(0.9 * self._turret.limits.offset.intact * (self.asset.water_depth or 100.0))
            offset += size * self._towards_first_anchor[:, None] * fault.ramp(seconds, 600.0)
        return offset

    def signals(self, seconds: Floats) -> Signals:
        bound = {role: channel for role, channel in self.asset.weather if channel and role in WEATHER}
        weather = self._weather(seconds)
        weather["wind_speed"] *= 1 + 0.06 * self.wave("gusts", seconds, 40.0)
        signals = {channel: weather[role] for role, channel in bound.items()}
        if self._turret.heading:
            yaw = 1.5 * self.wave("slow yaw", seconds, 400.0) + 0.02 * self.noise("compass", len(seconds))
            heading = self._steady(seconds)[0] + np.radians(yaw)
            for fault in self.named("fishtailing"):
                swing = np.sin(model.TURN * (seconds - fault.start) / FISHTAILING_PERIOD)
                heading += fault.size_or(math.radians(25)) * swing * fault.ramp(seconds, FISHTAILING_PERIOD / 4)
            for fault in self.named("heading_held"):
                heading += fault.size_or(math.radians(60)) * fault.ramp(seconds, 600.0)
            signals[self._turret.heading] = heading % model.TURN
        return signals
