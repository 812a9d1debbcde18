"""A free-standing monopile on p-y springs, solved once over its range of load and then interpolated."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from moortwin.core.arrays import Floats
from moortwin.models.beam import bend
from moortwin.models.py_springs import Clay, Sand, soil_springs
from moortwin.models.tube import Tube

NODE_SPACING = 0.25  # m
KNOTS = 96


class Bending(NamedTuple):
    """The pile under a horizontal force. Moment and shear are the largest along it."""

    deflection: Floats  # at the load
    top_deflection: Floats
    rotation: Floats  # at the load and above it
    moment: Floats
    shear: Floats


@dataclass(frozen=True)
class Monopile:
    """Levels in m. `scour` is the depth of soil that has gone from below `seabed`."""

    tube: Tube
    yield_strength: float
    top: float
    load_level: float
    seabed: float
    toe: float
    soil: Sequence[Sand | Clay]
    scour: float = 0.0

    def solve(self, forces: Floats) -> Bending:
        """Solve for rising `forces`. The answer stops short of the first that the soil cannot carry."""
        embedded = self.seabed - self.toe
        depth = np.linspace(self.scour, embedded, round((embedded - self.scour) / NODE_SPACING) + 1)
        springs = soil_springs(self.soil, self.tube.diameter, depth, self.scour)
        lever, stiffness = self.load_level - self.seabed + self.scour, self.tube.bending_stiffness
        rows, start = [], None
        for force in forces.tolist():
            shape = bend(depth, stiffness, springs, force, force * lever, start)
            if shape is None:
                break
            start = shape.deflection
            rotation = shape.rotation[0] + force * lever**2 / (2 * stiffness)
            deflection = shape.deflection[0] + shape.rotation[0] * lever + force * lever**3 / (3 * stiffness)
            top = deflection + rotation * (self.top - self.load_level)
            rows.append((deflection, top, rotation, shape.moment.max(), np.abs(shape.shear).max()))
        return Bending(*np.array(rows).reshape(-1, len(Bending._fields)).T)

    @cached_property
    def _table(self) -> tuple[Floats, Bending]:
        """Forces up to the one that would yield the steel at the seabed, and the response per newton."""
        largest = self.yield_strength * self.tube.elastic_modulus / (self.load_level - self.seabed)
        forces = largest * (np.arange(1, KNOTS + 1) / KNOTS) ** 3
        solved = self.solve(forces)
        forces = forces[: solved.moment.size]
        return forces, Bending(*(field / forces for field in solved))

    @property
    def soil_capacity(self) -> float:
        """The last tabulated force that the soil carries; infinite if the steel would yield first."""
        forces = self._table[0]
        return np.inf if forces.size == KNOTS else float(forces.max(initial=0.0))

    def response(self, field: str, force: Floats) -> Floats:
        """A field of `Bending`, interpolated. Outside the table it is taken in proportion to the force."""
        forces, per_newton = self._table
        return np.asarray(force * np.interp(np.cbrt(force), np.cbrt(forces), getattr(per_newton, field)))

    def utilizations(self, force: Floats, torque: Floats, steel_factor: float) -> tuple[Floats, Floats]:
        """Against yield (von Mises) and against local buckling, for a design force and torque."""
        moment = self.response("moment", force)
        stress = self.tube.von_mises(moment, self.response("shear", force), torque) * steel_factor
        bending = moment / self.tube.elastic_modulus * steel_factor
        return stress / self.yield_strength, bending / self.tube.buckling_stress(self.yield_strength)
