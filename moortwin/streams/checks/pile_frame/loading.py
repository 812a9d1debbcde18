"""From what is measured on the frame to the cases that the shim model solves."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from moortwin.core.arrays import Bools, Floats, Ints
from moortwin.core.clock import MINUTE
from moortwin.models.shims import Sea, ShimForces, StandingPile, Status, overturning_utilization, shim_forces
from moortwin.models.waves import AiryWave
from moortwin.models.workability import MAX_WAVE_RATIO
from moortwin.site.pile_frame import PileFrame
from moortwin.site.pile_frame.phases import Phase
from moortwin.streams.checks.pile_frame.base import Stretch
from moortwin.streams.checks.pile_frame.readings import Readings

_solve = lru_cache(maxsize=64)(shim_forces)


@dataclass(frozen=True, slots=True)
class Inputs:
    """One column for each second."""

    sea: Floats  # Hs, period, current and depth
    direction: Floats  # in which the waves travel, anticlockwise from the frame's x axis; NaN if unknown
    penetration: Floats  # (sleeves, n); negative for an empty sleeve
    hammer: Bools  # (sleeves, n): where the hammer is, or may be
    arrangement: Ints  # the model is solved again when a row changes


class Loading:
    def __init__(self, asset: PileFrame) -> None:
        self._asset, weather = asset, asset.weather
        names = [weather.wave_height, weather.peak_period, weather.current_speed, weather.water_level]
        self._rows = asset.rows([*names, weather.wave_direction, asset.hammer_on])
        self._sensed = np.array([[bool(each.depth_channel)] for each in asset.sensors])
        self._pile, self._hammer, self._sleeve = asset.pile.model(), asset.hammer.model(), asset.sleeve.model()

    def assumptions(self) -> list[str]:
        asset = self._asset
        stated = {
            "the hammer's shape": "sections" in asset.hammer.model_fields_set,
            "the frame's weight": "submerged_weight" in asset.model_fields_set,
            "the sleeves' diameter": "diameter" in asset.sleeve.model_fields_set,
            f"a current of {asset.operability.current:g} m/s": asset.weather.current_speed,
            f"{asset.pile.self_penetration:g} m of penetration": self._sensed.all(),
            "the hammer on any pile while driving": asset.hammer_on,
        }
        return [what for what, given in stated.items() if not given]

    def inputs(self, stretch: Stretch, readings: Readings) -> Inputs:
        asset, phase, location = self._asset, stretch.stage.phase, stretch.stage.location
        height, period, current, tide, waves_from, hammer_on = stretch.frame.aligned[self._rows][:, readings.columns]
        if not asset.weather.current_speed:
            current = np.full_like(height, asset.operability.current)
        depth = (location.water_depth or math.nan) + (tide if asset.weather.water_level else np.zeros_like(height))
        sea = np.array([height, period, np.abs(current), depth])
        bearing = math.nan if location.x_axis_bearing is None else location.x_axis_bearing

        unsensed = -1.0 if phase is Phase.LEVELLING else asset.pile.self_penetration
        penetration = np.where(self._sensed, readings.penetration, unsensed)
        numbers = np.arange(len(self._sensed) + 1)[:, None]
        anywhere = ~(hammer_on == numbers).any(axis=0) & (phase in (Phase.DRIVING, Phase.UNKNOWN))
        hammer = anywhere | (hammer_on == numbers[1:])
        stage = np.full(len(height), phase.value)
        changes = [readings.time // MINUTE, stage, hammer, penetration >= 0, np.isnan(penetration), np.isnan(sea)]
        return Inputs(sea, bearing - waves_from + math.pi, penetration, hammer, np.vstack(changes))

    def solve(self, inputs: Inputs, column: int) -> tuple[list[ShimForces], float]:
        """Each pile's forces, and the overturning utilisation with the one hammer wherever it is worst."""
        height, period, current, depth = inputs.sea[:, column].round(2).tolist()
        sea = Sea(AiryWave(round(MAX_WAVE_RATIO * height, 2), period, depth), current)
        penetrations = (np.floor(inputs.penetration[:, column] * 10 + 1e-9) / 10).tolist()
        bare = [_solve(StandingPile(self._pile, each), self._sleeve, sea) for each in penetrations]
        forces, cases = list(bare), []
        for index in np.flatnonzero(inputs.hammer[:, column]):
            forces[index] = _solve(StandingPile(self._pile, penetrations[index], self._hammer), self._sleeve, sea)
            cases.append([*bare[:index], forces[index], *bare[index + 1 :]])
        direction = None if np.isnan(inputs.direction[column]) else float(inputs.direction[column])
        if direction is None and len(set(penetrations)) == 1:
            cases = cases[:1]  # the footprint is symmetric
        overturning = [
            overturning_utilization(
                [None if pile.status is Status.PILE_NOT_IN_SHIMS else pile for pile in piles],
                self._asset.positions,
                self._sleeve,
                sea,
                self._asset.submerged_weight,
                direction,
            )
            for piles in cases or [bare]
        ]
        return forces, float(np.max(overturning))
