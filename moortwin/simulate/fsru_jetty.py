"""A vessel that a moderate sea on the beam works against its fenders."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from moortwin.core.arrays import Floats
from moortwin.simulate.base import Fault, Signals, Simulation
from moortwin.simulate.piled import BUILD_UP, lean_angle, motion_signals, scour_depth, size_of
from moortwin.site.fsru_jetty import FsruJetty
from moortwin.streams.checks.fsru_jetty.loads import BerthLoads

SWAY = 0.018  # m, standard deviation


class Simulator(Simulation[FsruJetty]):
    """Fenders and dolphins follow the twin's own curves. Hook loads swing about the pretension, against the sway."""

    FAULTS: ClassVar[dict[str, str]] = {
        "line_overload": "The line's tension builds up over 10 s by size (default: 1.05 times its working load)",
        "slack_line": "The line keeps only size of its tension (default 20 %)",
        "fender_overload": "The fender is squeezed over 10 s by size of its diameter (default: its rated compression)",
        "scour": "The seabed at the breasting dolphin drops by size (default: 2.5 times the scour allowance)",
        "lean": "The breasting dolphin takes a lasting lean of size (default 0.3 deg)",
    }
    DEMO = ("line_overload@10s",)

    def __init__(self, asset: FsruJetty, faults: Sequence[Fault], seed: int) -> None:
        super().__init__(asset, faults, seed)
        self._berth = BerthLoads(asset)
        self._piles = {d.id: d.monopile for d in asset.dolphins if d.monopile and d.id in self._berth.fender_of}
        lines, fenders, piles = [line.id for line in asset.lines], [f.id for f in asset.fenders], list(self._piles)
        targets = {
            "line_overload": lines,
            "slack_line": lines,
            "fender_overload": fenders,
            "scour": piles,
            "lean": piles,
        }
        self._element = {f: targets[f.name][f.target(targets[f.name])] for f in faults if f.name in targets}
        self._scoured = {}
        for fault in self.named("scour"):
            pile = asset.monopile_types[self._piles[self._element[fault]]]
            self._scoured[fault] = pile.model(scour=scour_depth(fault, pile, pile.toe))

    def _on(self, element: str, name: str) -> list[Fault]:
        return [fault for fault in self.named(name) if self._element[fault] == element]

    def signals(self, seconds: Floats) -> Signals:
        vessel = self.asset.vessel
        onto_berth = self.wave("sway", seconds, 6.0) * 0.8 + self.wave("drift", seconds, 70.0) * 0.6
        surge = 0.03 * self.wave("surge", seconds, 120.0)
        sway = self.asset.berth_side * SWAY * (1 + onto_berth)
        yaw = 0.3 * SWAY / vessel.length * self.wave("yaw", seconds, 40.0)
        signals = self._weather(seconds) | self._hooks(seconds, onto_berth) | self._fenders(seconds, sway, yaw)
        return signals | motion_signals(self, vessel.motion, (surge, sway, yaw), (5e-4, 5e-4, 2e-6))

    def _hooks(self, seconds: Floats, onto_berth: Floats) -> Signals:
        signals: Signals = {}
        for line in self.asset.lines:
            swing = 1 - 0.12 * onto_berth + 0.04 * self.wave(line.id, seconds, 8.0)
            tension = (line.pretension or 0.05 * line.breaking_load) * swing
            for fault in self._on(line.id, "slack_line"):
                tension *= 1 + (size_of(fault, 0.2, 1, "20%") - 1) * fault.ramp(seconds, BUILD_UP)
            for fault in self._on(line.id, "line_overload"):
                extra = size_of(fault, 1.05 * self.asset.limits.working_load * line.breaking_load, np.inf, "1200kN")
                tension += extra * fault.ramp(seconds, BUILD_UP)
            signals[line.tension] = tension + 2e-4 * line.breaking_load * self.noise(line.tension, len(seconds))
        return signals

    def _fenders(self, seconds: Floats, sway: Floats, yaw: Floats) -> Signals:
        berth, signals = self._berth, {}
        for row, fender in enumerate(self.asset.fenders):
            kind, curve = self.asset.fender_types[fender.type], berth.fenders[row]
            travel = self.asset.berth_side * (sway + berth.contacts[row][0] * yaw)
            deflection = curve.deflection(berth.in_series[row].force(berth.at_rest[row] + travel))
            for fault in self._on(fender.id, "fender_overload"):
                squeeze = size_of(fault, kind.rated_compression, 1, "60%") * kind.diameter
                deflection += squeeze * fault.ramp(seconds, BUILD_UP)
            if fender.deflection:
                signals[fender.deflection] = deflection + 3e-4 * self.noise(fender.deflection, len(seconds))
            dolphin = self.asset.dolphin(fender.dolphin)
            if dolphin.inclination and dolphin.monopile:
                lean = self._inclination(seconds, dolphin.id, curve.force(deflection))
                signals[dolphin.inclination] = lean + 5e-6 * self.noise(dolphin.inclination, len(seconds))
        return signals

    def _inclination(self, seconds: Floats, dolphin: str, force: Floats) -> Floats:
        inclination = self._berth.piles[self._piles[dolphin]].response("rotation", force)
        for fault in self._on(dolphin, "scour"):
            inclination = np.where(
                seconds >= fault.start, self._scoured[fault].response("rotation", force), inclination
            )
        for fault in self._on(dolphin, "lean"):
            inclination += lean_angle(fault, seconds)
        return inclination

    def _weather(self, seconds: Floats) -> Signals:
        weather, method = self.asset.weather, self.asset.expected_fender_load
        abeam = self.asset.x_axis_bearing + self.asset.berth_side * np.pi / 2
        height = 1.07 * method.wave_deflection[0][0] if method else 0.8
        values = {
            weather.wave_height: height * (1 + 0.01 * self.wave("hs", seconds, 3600)),
            weather.wave_direction: (abeam + 0.2 + 0.05 * self.wave("waves from", seconds, 3600)) % (2 * np.pi),
            weather.wind_direction: (abeam + 0.2 + 0.08 * self.wave("wind from", seconds, 600)) % (2 * np.pi),
        }
        return {name: signal for name, signal in values.items() if name}
