"""A weathervaning vessel: the moment about its turret, the headings it settles on, and its slow swing.

Headings and weather directions are compass angles in radians, clockwise from north, and weather comes *from* its
direction. Coefficient tables use the hull's axes: x towards the stern, y to starboard, z up, and a relative direction
of 0 from astern and π/2 from starboard. Yaw moments are about midships, anticlockwise from above.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from moortwin.core.arrays import Floats
from moortwin.models.waves import jonswap

TURN = 2 * math.pi
AIR_DENSITY = 1.225  # kg/m³
WIND_PROFILE_EXPONENT = 0.11
HEADINGS = np.linspace(0, TURN, 360, endpoint=False)


def wrap(angle: ArrayLike) -> Floats:
    """The same angle between −π and π."""
    return np.asarray((np.asarray(angle) + math.pi) % TURN - math.pi)


def wind_at_ten_metres(speed: ArrayLike, height: float) -> Floats:
    return np.asarray(np.asarray(speed) * (10 / height) ** WIND_PROFILE_EXPONENT)


@dataclass(frozen=True)
class Load:
    """One steady load on the hull: surge force, sway force and yaw moment (3, directions), and where it comes from."""

    directions: Floats
    components: Floats
    source: float

    def at(self, heading: ArrayLike) -> Floats:
        """The three components with the bow on each heading."""
        relative = math.pi - (self.source - np.asarray(heading))
        return np.array([np.interp(relative, self.directions, row, period=TURN) for row in self.components])


@dataclass(frozen=True)
class Drag:
    """Wind or current: force = ½·ρ·V²·C·A and moment = ½·ρ·V²·C·A_side·L, with C as (3, directions)."""

    directions: Floats
    coefficients: Floats
    density: float
    front_area: float
    side_area: float
    length: float

    def load(self, speed: float, source: float) -> Load:
        sizes = np.array([[self.front_area], [self.side_area], [self.side_area * self.length]])
        return Load(self.directions, 0.5 * self.density * speed**2 * sizes * self.coefficients, source)


@dataclass(frozen=True)
class WaveDrift:
    """Mean drift = 2·∫QTF·S dω. `transfer` is (3, directions, frequencies), per square metre of wave amplitude."""

    directions: Floats
    frequencies: Floats
    transfer: Floats

    def load(self, height: float, period: float, peakedness: float, source: float) -> Load:
        """Beyond the table the QTF keeps its end values: short waves are wholly reflected."""
        omega = TURN / period * np.geomspace(0.4, 10, 300)
        spectrum = jonswap(omega, height, period, peakedness)
        hats = np.array([np.interp(omega, self.frequencies, unit) for unit in np.eye(len(self.frequencies))])
        return Load(self.directions, 2 * self.transfer @ np.trapezoid(hats * spectrum, omega), source)


@dataclass(frozen=True)
class Weathervane:
    """A hull with its turret `lever` metres ahead of midships."""

    lever: float
    wind: Drag
    current: Drag | None
    waves: WaveDrift | None
    peakedness: tuple[float, float]  # of sea and swell
    anemometer_height: float

    def loads(self, weather: Mapping[str, float]) -> list[Load]:
        """`weather` has the keys of a site's `weather` section, where current goes *to* its direction."""
        speed = float(wind_at_ten_metres(weather["wind_speed"], self.anemometer_height))
        loads = [self.wind.load(speed, weather["wind_direction"])]
        if self.current:
            loads.append(self.current.load(weather["current_speed"], weather["current_direction"] + math.pi))
        systems = (
            ("wave_height", "peak_period", "wave_direction"),
            ("swell_height", "swell_period", "swell_direction"),
        )
        for (height, period, direction), peakedness in zip(systems, self.peakedness, strict=True):
            if self.waves and weather.get(period, 0) > 0:
                loads.append(self.waves.load(weather[height], weather[period], peakedness, weather[direction]))
        return loads

    def strongest_turn(self, wind_speed: float) -> float:
        """The largest moment about the turret that this wind alone can give."""
        return float(np.abs(turret_moment([self.wind.load(wind_speed, 0.0)], HEADINGS, self.lever)).max())


def turret_moment(loads: Iterable[Load], heading: ArrayLike, lever: float) -> Floats:
    """Moment in N·m about a turret `lever` metres ahead of midships; positive turns the bow to port."""
    moment = np.zeros(np.shape(heading))
    for load in loads:
        _, sway, yaw = load.at(heading)
        moment = moment + yaw + sway * lever
    return moment


def stable_headings(moment: Floats) -> Floats:
    """The zeros of the moment on `HEADINGS` that the vessel returns to: it is turned to port when starboard of them."""
    following = np.roll(moment, -1)
    at = np.flatnonzero((moment <= 0) & (following > 0))
    return np.asarray((HEADINGS[at] + HEADINGS[1] * moment[at] / (moment[at] - following[at])) % TURN)


def nearest_heading(candidates: Floats, heading: float) -> float:
    """Which of two stable headings the vessel lies on depends on its history, so it is held to the nearer."""
    return float(candidates[np.argmin(np.abs(wrap(candidates - heading)))])


def swing(heading: Floats, interval: float) -> tuple[float, float]:
    """Amplitude and period of a lasting yaw oscillation in evenly spaced headings; the period is NaN without one.

    The amplitude is half the fourth largest swing from one side of the trend to the other. Two whole cycles must
    reach it, so a turn with the weather, or one sheer and its return, does not count.
    """
    steps = np.arange(len(heading))
    unwrapped = np.unwrap(heading)
    centred = unwrapped - np.polyval(np.polyfit(steps, unwrapped, 1), steps)
    clear = np.flatnonzero(np.abs(centred) > 0.3 * centred.std())  # noise near the trend is no crossing
    crossings = clear[1:][np.diff(np.sign(centred[clear])) != 0]
    if len(crossings) < 4:
        return 0.0, math.nan
    starts = np.r_[0, crossings]
    # The trend only tells the sides apart. Swings are measured on the heading itself, and a swing that the trend
    # alone has made, as on either side of a quick turn, comes out as nothing.
    side = np.sign(centred[np.r_[clear[0], crossings]])
    peaks = [start + np.argmax(np.abs(lobe)) for start, lobe in zip(starts, np.split(centred, crossings), strict=True)]
    swings = np.minimum(np.diff(unwrapped[peaks]) * side[1:], np.abs(np.diff(centred[peaks])))
    return max(float(np.sort(swings)[-4]) / 2, 0.0), 2 * interval * float(np.median(np.diff(crossings)))
