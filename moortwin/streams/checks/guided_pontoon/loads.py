"""From the sensors to the force on each guide pile, and to the movement that the force should give."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from moortwin.core.arrays import Floats, Ints
from moortwin.models.guide_pile import SHORTEST_LEVER, BlumTable, along, magnitude
from moortwin.models.tube import YOUNGS_MODULUS
from moortwin.site.guided_pontoon import GuidedPontoon, Inclinometer, LoadCells, Pile, StrainGauges
from moortwin.streams.check import Frame
from moortwin.streams.checks.piled.motion import Travel
from moortwin.streams.checks.piled.stiffness import Movement
from moortwin.streams.checks.piled.watch import PerFrame, Sources

SECTION = "piles"
IN_CONTACT = 0.01  # of the design force: above this the bracket's play is surely taken up


class Loads(NamedTuple):
    """Vectors are (2, piles, samples) and sizes (piles, samples), NaN where the sensors do not give them."""

    level: Floats  # of the brackets, (samples,)
    travel: Floats  # of each bracket
    inclination: Floats
    gauged: Floats  # force vector from load cells or strain gauges
    own: Floats  # force from the pile's own sensors
    rigid: Floats  # force from the pontoon's motion
    vector: Floats  # the best force there is
    force: Floats


def _first_known(preferred: Floats, fallback: Floats) -> Floats:
    return np.where(np.isnan(preferred[0] + preferred[1]), fallback, preferred)


class PileLoads:
    """For each sample the most direct sensor that has a value: load cells, strain, inclination, then motion.

    Movement is turned into force with the stiff soil and no scour, which errs towards a higher force.
    """

    def __init__(self, asset: GuidedPontoon) -> None:
        self.asset, self.piles, design = asset, asset.sensed_piles, asset.pile_design
        self.stiff = design.blum(stiff=True)
        self._from_deflection = BlumTable(self.stiff, design.top, design.toe, "deflection", "force")
        self._from_rotation = BlumTable(self.stiff, design.top, design.toe, "rotation", "force")
        self._travel = Travel(asset, asset.pontoon.motion, [pile.position for pile in self.piles])
        self._tide = asset.rows([asset.weather.water_level])[0]
        self._inclination = self._rows(pile.inclination for pile in self.piles)
        self._load = self._rows(pile.load for pile in self.piles)
        self._strain = self._rows(pile.strain for pile in self.piles)
        self._gauge_level = np.array([[pile.strain.level if pile.strain else np.nan] for pile in self.piles])
        self.at = PerFrame(self._loads)

    def _rows(self, sensors: Iterable[Inclinometer | LoadCells | StrainGauges | None]) -> Ints:
        return np.array([self.asset.rows([s.x, s.y] if s else [None, None]) for s in sensors]).T

    def sources(self, piles: Iterable[Pile]) -> Sources:
        """The channels that each pile's force comes from when all is well."""
        motion, tide = self.asset.pontoon.motion, self.asset.weather.water_level
        sources = {}
        for pile in piles:
            sensor = pile.load or pile.strain or pile.inclination
            sources[pile.id] = (tide, *((sensor.x, sensor.y) if sensor else motion.names if motion else ()))
        return sources

    def _loads(self, frame: Frame) -> Loads:
        design, pontoon, data = self.asset.pile_design, self.asset.pontoon, frame.aligned
        level = data[self._tide] + pontoon.bracket_height
        level[(level > design.top) | (level < design.seabed + SHORTEST_LEVER)] = np.nan
        lever = np.where(level - self._gauge_level >= SHORTEST_LEVER, level - self._gauge_level, np.nan)
        from_strain = data[self._strain] * (YOUNGS_MODULUS * design.tube.elastic_modulus / lever)
        gauged = _first_known(data[self._load], from_strain)
        inclination, travel = data[self._inclination], self._travel(frame)
        own = _first_known(gauged, along(inclination, self._from_rotation(magnitude(inclination), level)))
        rigid = self._from_deflection(np.maximum(magnitude(travel) - pontoon.play, 0.0), level)
        vector = _first_known(own, along(travel, rigid))
        return Loads(level, travel, inclination, gauged, magnitude(own), rigid, vector, magnitude(vector))


class PileMovement:
    """Pairs a measured force with an inclination or, failing that, with the bracket's travel.

    A pile with an inclinometer and no force sensor shows its lean while its bracket is within its play.
    """

    def __init__(self, loads: PileLoads) -> None:
        asset, design = loads.asset, loads.asset.pile_design
        self._loads, self._design_force, self._play = loads, design.design_force, asset.pontoon.play
        motion = asset.pontoon.motion is not None
        self.loaded = tuple(p.id for p in loads.piles if p.measures_force and (p.inclination or motion))
        self.inclined = tuple(p.id for p in loads.piles if p.inclination and (p.measures_force or motion))
        self.piles = [pile for pile in loads.piles if pile.id in self.loaded + self.inclined]
        self._rows = np.flatnonzero([pile in self.piles for pile in loads.piles])
        self._by_travel = np.flatnonzero([pile.inclination is None for pile in self.piles])
        self._ungauged = np.flatnonzero([not pile.measures_force for pile in self.piles])
        seabeds = design.blum(), design.blum(scour=design.scour_allowance)
        self._rotations = [BlumTable(pile, design.top, design.toe, "force", "rotation") for pile in seabeds]
        self._deflections = [BlumTable(pile, design.top, design.toe, "force", "deflection") for pile in seabeds]

    def __call__(self, frame: Frame) -> Movement:
        loads = self._loads.at(frame)
        vector, measured = loads.gauged[:, self._rows], loads.inclination[:, self._rows]
        travel = magnitude(loads.travel)[self._rows]
        vector[:, self._ungauged] = np.where(travel[self._ungauged] < self._play, 0.0, np.nan)
        force = magnitude(vector)
        expected = [along(vector, table(force, loads.level)) for table in self._rotations]
        if (rows := self._by_travel).size:
            # Sizes, not vectors: the play is then the line's intercept, so a worn bracket does not pass for scour.
            bearing = np.where(force[rows] > IN_CONTACT * self._design_force, force[rows], np.nan)
            measured[0, rows], measured[1, rows] = travel[rows], 0.0
            for movement, table in zip(expected, self._deflections, strict=True):
                movement[0, rows], movement[1, rows] = table(bearing, loads.level), 0.0
        lever = np.broadcast_to(loads.level - self._loads.stiff.seabed, force.shape)
        return Movement(force / self._design_force, lever, measured, *expected)
