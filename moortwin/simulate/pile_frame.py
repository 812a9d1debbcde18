"""A piling campaign, much faster than life: with a phase channel each location takes ten minutes.

Without one, the frame stands level throughout, and its piles are driven once.
"""

import math
from functools import cached_property
from typing import ClassVar

import numpy as np

from moortwin.core.arrays import Floats, Ints
from moortwin.models import shims
from moortwin.models.levelling import fitted_slope, roll_and_pitch
from moortwin.models.waves import AiryWave
from moortwin.models.workability import MAX_WAVE_RATIO
from moortwin.simulate.base import Fault, Signals, Simulation
from moortwin.site.pile_frame import PileFrame
from moortwin.site.pile_frame.parts import Inclinometer
from moortwin.site.pile_frame.phases import Phase

# Seconds into a location at which each phase begins.
LEVELLING, STABBING, DRIVING, RETRIEVING, ON_DECK, CYCLE = 10.0, 25.0, 65.0, 545.0, 575.0, 600.0
_PHASES = np.array([Phase.LOWERING, Phase.LEVELLING, Phase.STABBING, Phase.DRIVING, Phase.RETRIEVING, Phase.ON_DECK])
_BLOW_INTERVAL = 1.53  # s
_PERIOD = 6.2  # s
_CURRENT = 0.5  # m/s


class Simulator(Simulation[PileFrame]):
    FAULTS: ClassVar[dict[str, str]] = {
        "settle": "a sleeve's mudmat sinks within 20 s, by this much (300 mm)",
        "creep": "a sleeve's mudmat sinks steadily over five minutes, by this much (100 mm)",
        "inclinometer": "a frame inclinometer drifts within 20 s, by this much (0.4 deg)",
        "weather": "Hs rises over five minutes, by this much (2.8 m)",
        "slope": "the seabed slopes this steeply (3.5 deg)",
        "lean": "a pile leans within 20 s, by this much (0.7 deg)",
        "overdrive": "a pile is driven too deep, by this much (150 mm)",
        "jam": "a pile jams in its top shim, adding this load (700 kN)",
    }
    DEMO = ("settle:S3@15s",)

    def signals(self, seconds: Floats) -> Signals:
        asset = self.asset
        visit, clock = self._timeline(seconds)
        phase = _PHASES[np.searchsorted([LEVELLING, STABBING, DRIVING, RETRIEVING, ON_DECK], clock, "right")]
        wave_height = 1.2 + 0.03 * self.wave("sea", seconds, 1800.0)
        wave_height += sum(each.size_or(2.8) * each.ramp(seconds, 300.0) for each in self.named("weather"))
        strokes, slope = self._stance(seconds, clock, phase)
        penetration, hammer_on = self._piling(seconds, clock, visit, phase)
        shaking = np.radians(0.6) * np.exp(-(seconds % _BLOW_INTERVAL) / 0.08) * (hammer_on > 0)

        values: dict[str | None, Floats] = {
            asset.phase: phase.astype(np.float64),
            asset.hammer_on: hammer_on.astype(np.float64),
            asset.weather.wave_height: wave_height,
            asset.weather.peak_period: _PERIOD + 0.05 * self.wave("period", seconds, 1800.0),
            asset.weather.current_speed: _CURRENT + 0.03 * self.wave("current", seconds, 1800.0),
        }
        drift = self._per_element("inclinometer", asset.inclinometer_ids, seconds, math.radians(0.4), 20.0)
        for sensor, error in zip(asset.inclinometer, drift, strict=True):
            values |= self._inclinometer(sensor, slope, shaking, error)
        values |= self._sleeves(seconds, visit, strokes, slope, penetration, shaking)
        values |= self._shim_loads(seconds, visit, penetration, hammer_on)
        return {name: signal for name, signal in values.items() if name}

    def _timeline(self, seconds: Floats) -> tuple[Ints, Floats]:
        """Which location it is, and the time into it."""
        if self.asset.phase:
            return (seconds // CYCLE).astype(np.int64), seconds % CYCLE
        return np.zeros(len(seconds), np.int64), np.minimum(seconds + DRIVING, RETRIEVING - 1)

    def _here(self, fault: Fault, seconds: Floats) -> Floats:
        """1 at the location at which a fault begins: the ground and the piles stay behind there."""
        return np.where(self._timeline(seconds)[0] == self._timeline(np.array([fault.start]))[0], 1.0, 0.0)

    def _per_element(self, name: str, elements: tuple[str, ...], seconds: Floats, size: float, over: float) -> Floats:
        effect = np.zeros((len(elements), len(seconds)))
        for fault in self.named(name):
            lasting = 1.0 if name == "inclinometer" else self._here(fault, seconds)
            effect[fault.target(elements)] += fault.size_or(size) * fault.ramp(seconds, over) * lasting
        return effect

    def _stance(self, seconds: Floats, clock: Floats, phase: Ints) -> tuple[Floats, Floats]:
        """Cylinder strokes, and the frame's slope: swinging on the hook, then on the seabed and levelled."""
        asset, sleeves = self.asset, self.asset.sleeve_ids
        steepness = np.full(len(seconds), math.radians(0.8))
        for fault in self.named("slope"):
            steepness = np.where(self._here(fault, seconds), fault.size_or(math.radians(3.5)), steepness)
        ground = np.outer(asset.positions @ [0.8, -0.6], np.sin(steepness))
        standing = np.isin(phase, (Phase.LEVELLING, Phase.STABBING, Phase.DRIVING))
        strokes = np.minimum(ground.max(axis=0) - ground, asset.stroke) * np.clip((clock - LEVELLING - 3) / 7, 0, 1)
        ground -= self._per_element("settle", sleeves, seconds, 0.3, 20.0)
        ground -= self._per_element("creep", sleeves, seconds, 0.1, 300.0)
        swing = np.radians(1.2) * np.array([self.wave(axis, seconds, 9.0) for axis in ("swing x", "swing y")])
        level = fitted_slope(asset.positions, ground + strokes) + np.radians([[0.015], [-0.01]])
        return strokes * standing, np.where(standing, level, swing)

    def _piling(self, seconds: Floats, clock: Floats, visit: Ints, phase: Ints) -> tuple[Floats, Ints]:
        """Penetration of each pile, and the number of the one under the hammer."""
        asset, order = self.asset, np.arange(len(self.asset.sleeve_ids))[:, None]
        turn = (clock - DRIVING) / (RETRIEVING - DRIVING) * len(order)
        driven = 1 - (1 - np.clip((turn - order) / 0.9, 0, 1)) ** 2  # slowing as the soil stiffens
        final = asset.pile.length - self._at_location("stick_up", visit, 3.0) + 0.015 * np.cos(2.0 * order + visit)
        final += self._per_element("overdrive", asset.sleeve_ids, seconds, 0.15, 0.0)
        penetration = asset.pile.self_penetration + driven * (final - asset.pile.self_penetration)
        stabbed = (clock > STABBING + (order + 0.5) * (DRIVING - STABBING) / (len(order) + 1)) & (clock < ON_DECK)
        hammer_on = np.where((phase == Phase.DRIVING) & (clock < RETRIEVING - 1), turn.astype(np.int64) + 1, 0)
        return np.where(stabbed, penetration, -5.0), hammer_on

    def _at_location(self, key: str, visit: Ints, default: float) -> Floats:
        places = [*(self.asset.location(each.id) for each in self.asset.locations), self.asset.location("unlisted")]
        values = np.array([default if getattr(place, key) is None else getattr(place, key) for place in places])
        return np.take(values, visit, mode="clip")

    def _inclinometer(
        self, sensor: Inclinometer, slope: Floats, shaking: Floats, error: Floats
    ) -> dict[str | None, Floats]:
        roll, pitch = roll_and_pitch(slope, sensor.heading)
        true = {sensor.roll: roll + sensor.roll_offset + error, sensor.pitch: pitch + sensor.pitch_offset}
        return {
            name: angle + (np.radians(0.003) + shaking) * self.noise(name, len(angle)) for name, angle in true.items()
        }

    def _sleeves(
        self, seconds: Floats, visit: Ints, strokes: Floats, slope: Floats, penetration: Floats, shaking: Floats
    ) -> dict[str | None, Floats]:
        asset, values = self.asset, dict[str | None, Floats]()
        leans = self._per_element("lean", asset.sleeve_ids, seconds, math.radians(0.7), 20.0)
        tops = asset.pile.length - penetration + asset.positions @ slope + self._at_location("datum", visit, 0.0)
        for index, sensors in enumerate(asset.sensors):
            direction = np.array([[math.cos(2.4 * index)], [math.sin(2.4 * index)]])
            pile_slope = slope + direction * (0.3 * asset.play_angle + leans[index])
            lengths = {sensors.penetration: penetration[index], sensors.top_elevation: tops[index]}
            lengths |= dict.fromkeys(sensors.stroke, strokes[index])
            if offset := sensors.top_offset:
                lengths |= dict(zip((offset.x, offset.y), 4.0 * pile_slope, strict=True))
            values |= {name: true + 0.001 * self.noise(name, len(seconds)) for name, true in lengths.items() if name}
            if sensors.pile_inclinometer:
                values |= self._inclinometer(sensors.pile_inclinometer, pile_slope, shaking, np.zeros(len(seconds)))
        return values

    def _shim_loads(
        self, seconds: Floats, visit: Ints, penetration: Floats, hammer_on: Ints
    ) -> dict[str | None, Floats]:
        jams = self._per_element("jam", self.asset.sleeve_ids, seconds, 700e3, 5.0)
        values: dict[str | None, Floats] = {}
        for index, sensors in enumerate(self.asset.sensors):
            if name := sensors.shim_load:
                depths, bare, hammered = self._peak_loads
                peaks = [np.interp(penetration[index], depths, each, left=0.0) for each in (hammered, bare)]
                waves = np.where(hammer_on == index + 1, *peaks) * (0.4 + 0.12 * self.wave(name, seconds, _PERIOD))
                values[name] = 10e3 + waves + jams[index] + 1e3 * self.noise(name, len(seconds))
        return values

    @cached_property
    def _peak_loads(self) -> Floats:
        """Penetrations, and the top-shim force at each without and with the hammer, in the calm sea."""
        asset = self.asset
        depth = self._at_location("water_depth", np.arange(len(asset.locations) + 1), 50.0).min()
        sea = shims.Sea(AiryWave(MAX_WAVE_RATIO * 1.2, _PERIOD, depth), _CURRENT)
        depths = np.linspace(0.0, asset.pile.length, 23)
        piles = [
            [shims.StandingPile(asset.pile.model(), each, hammer) for each in depths]
            for hammer in (None, asset.hammer.model())
        ]
        forces = [[shims.shim_forces(pile, asset.sleeve.model(), sea).expected_top for pile in row] for row in piles]
        return np.vstack([depths, np.nan_to_num(forces)])
