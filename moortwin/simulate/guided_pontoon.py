"""A pontoon that wind and current press onto its guide piles, rising and falling with the tide."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from moortwin.core.arrays import Floats
from moortwin.models.guide_pile import BlumTable, along, bracket_offsets, magnitude
from moortwin.models.tube import YOUNGS_MODULUS
from moortwin.simulate.base import Fault, Signals, Simulation
from moortwin.simulate.piled import BUILD_UP, lean_angle, motion_signals, scour_depth, size_of
from moortwin.site.guided_pontoon import GuidedPontoon

TIDAL_PERIOD = 44_714.0  # s, M2
STEADY_LOAD = 0.13  # of the design force


class Simulator(Simulation[GuidedPontoon]):
    """The piles stand in the stiff soil, and follow the same method as the twin's."""

    FAULTS: ClassVar[dict[str, str]] = {
        "uneven_share": "The pile carries size times its share (default 2)",
        "scour": "The seabed at the pile drops by size (default: 2.5 times the scour allowance)",
        "lean": "The pile takes a lasting lean of size (default 0.3 deg)",
        "overload": "The force on the pile builds up over 10 s by size (default: 1.6 times the design force)",
    }
    DEMO = ("overload@10s",)

    def __init__(self, asset: GuidedPontoon, faults: Sequence[Fault], seed: int) -> None:
        super().__init__(asset, faults, seed)
        design, ids = asset.pile_design, [pile.id for pile in asset.piles]
        self._faults = [(fault, fault.target(ids)) for fault in faults if fault.name in self.FAULTS]
        self._positions = np.array([pile.position for pile in asset.piles])
        self._deflection, self._force = self._table("force", "deflection"), self._table("deflection", "force")
        self._rotation = self._table("force", "rotation")
        self._scoured = {}
        for fault in self.named("scour"):
            depth = scour_depth(fault, design, design.toe)
            self._scoured[fault] = self._table("deflection", "force", depth), self._table("force", "rotation", depth)
        low, high = asset.design_weather.water_levels or (design.seabed, design.top - asset.pontoon.bracket_height)
        self._mean_level, self._tidal_amplitude = (low + high) / 2, min((high - low) / 4, 2.0)

    def _table(self, given: str, wanted: str, scour: float = 0.0) -> BlumTable:
        design = self.asset.pile_design
        return BlumTable(design.blum(stiff=True, scour=scour), design.top, design.toe, given, wanted)

    def signals(self, seconds: Floats) -> Signals:
        pontoon = self.asset.pontoon
        tide = self._mean_level + self._tidal_amplitude * np.sin(2 * np.pi * seconds / TIDAL_PERIOD)
        level = tide + pontoon.bracket_height
        motion = self._motion(seconds, level)
        travel = bracket_offsets(self._positions, *motion)
        force, inclination = self._piles(seconds, level, travel)
        signals = self._weather(seconds, tide) | self._pile_sensors(level, along(travel, force), inclination)
        return signals | motion_signals(self, pontoon.motion, motion, (1e-4, 1e-4, 1e-6))

    def _motion(self, seconds: Floats, level: Floats) -> Floats:
        """Surge, sway and yaw; those that the site leaves out of its motion are zero."""
        pontoon = self.asset.pontoon
        swing = 1 + 0.09 * self.wave("waves", seconds, 4.0) + 0.07 * self.wave("gusts", seconds, 60.0)
        offset = pontoon.play + self._deflection(STEADY_LOAD * self.asset.pile_design.design_force * swing, level)
        heading = 1.1 + 0.06 * self.wave("heading", seconds, 20.0)
        yaw = 0.02 * offset / (pontoon.length / 2) * self.wave("yaw", seconds, 5.0)
        motion = np.array([offset * np.cos(heading), offset * np.sin(heading), yaw])
        if pontoon.motion:
            motion[[name is None for name in pontoon.motion.names]] = 0.0
        return motion

    def _piles(self, seconds: Floats, level: Floats, travel: Floats) -> tuple[Floats, Floats]:
        """Each pile's force, and the inclination of its head as a vector."""
        deflection = np.maximum(magnitude(travel) - self.asset.pontoon.play, 0.0)
        force = self._force(deflection, level)
        for fault, row in sorted(self._faults, key=lambda item: item[0].name != "scour"):
            begun = seconds >= fault.start
            if fault.name == "scour":
                force[row, begun] = self._scoured[fault][0](deflection[row], level)[begun]
            elif fault.name == "uneven_share":
                force[row] *= 1 + (size_of(fault, 2.0, 20, "2") - 1) * fault.ramp(seconds, BUILD_UP)
            elif fault.name == "overload":
                extra = size_of(fault, 1.6 * self.asset.pile_design.design_force, np.inf, "1500kN")
                force[row] += extra * fault.ramp(seconds, BUILD_UP)
        rotation, lean = self._rotation(force, level), np.zeros_like(travel)
        for fault, row in self._faults:
            if fault.name == "scour":
                rotation[row] = np.where(
                    seconds >= fault.start, self._scoured[fault][1](force[row], level), rotation[row]
                )
            elif fault.name == "lean":
                lean[0, row] += lean_angle(fault, seconds)
        return force, along(travel, rotation) + lean

    def _pile_sensors(self, level: Floats, force: Floats, inclination: Floats) -> Signals:
        design, signals = self.asset.pile_design, {}
        for row, pile in enumerate(self.asset.piles):
            lever = level - (pile.strain.level if pile.strain else 0.0)
            strain = force[:, row] * lever / (YOUNGS_MODULUS * design.tube.elastic_modulus)
            for sensor, vector, noise in (
                (pile.load, force[:, row], 3e-4 * design.design_force),
                (pile.strain, strain, 2e-7),
                (pile.inclination, inclination[:, row], 5e-6),
            ):
                for name, values in zip((sensor.x, sensor.y) if sensor else (), vector, strict=False):
                    signals[name] = values + noise * self.noise(name, len(level))
        return signals

    def _weather(self, seconds: Floats, tide: Floats) -> Signals:
        weather, allowed = self.asset.weather, self.asset.design_weather
        values = {weather.water_level: tide}
        if seas := allowed.sea_states:
            height, period = min(sea.wave_height for sea in seas), min(sea.peak_period for sea in seas)
            values[weather.wave_height] = height * (0.4 + 0.02 * self.wave("hs", seconds, 3600))
            values[weather.peak_period] = period * (0.9 + 0.02 * self.wave("tp", seconds, 3600))
        if allowed.current_speed:
            values[weather.current_speed] = allowed.current_speed * (0.45 + 0.03 * self.wave("current", seconds, 7200))
        return {name: signal for name, signal in values.items() if name}
