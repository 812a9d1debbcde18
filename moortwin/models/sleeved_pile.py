"""A pile standing in a sleeve: an Euler-Bernoulli beam-column, pinned at two shims, with a soil spring at its tip.

Weight above a displaced section bends the pile further, which displaces it further. That iteration is linear, so its
limit is solved for directly as (K − K_g)·y = f, with cubic beam elements and their consistent geometric stiffness.
It converges exactly when K − K_g is positive definite; otherwise the pile is unstable.
"""

from dataclasses import dataclass

import numpy as np

from moortwin.core.arrays import Floats
from moortwin.models.beam import element_stiffness

_ELEMENTS_ABOVE = 8  # cubic elements: the buckling load is within 0.01 % of the closed form
_ELEMENTS_BETWEEN = 2
_BOTTOM_SHIM, _TOP_SHIM = 2, 2 * (1 + _ELEMENTS_BETWEEN)  # their sideways freedoms; node 0 is the tip


class UnstablePileError(ArithmeticError):
    """The weight on the pile exceeds its buckling load."""


@dataclass(frozen=True)
class Response:
    """One value per load case."""

    top_deflection: Floats  # m, from bending alone
    top_shim: Floats  # N on the sleeve, positive along the load
    bottom_shim: Floats


@dataclass(frozen=True)
class SleevedPile:
    """Heights are measured along the pile from the top shim, in metres."""

    bending_stiffness: float  # N·m²
    above: float  # top shim to pile top
    between: float  # shim to shim
    below: float  # bottom shim to tip
    soil_stiffness: float = 0.0  # N/m

    def respond(
        self,
        heights: Floats,
        forces: Floats,
        *,
        top_weight: float = 0.0,
        weight_per_metre: float = 0.0,
        lean: float = 0.0,
    ) -> Response:
        """Response to side `forces` (points, cases) at `heights`; a point above the top acts through a rigid hammer.

        `lean` is the angle of the unbent pile from vertical, along the load: weight W acts as a side load W·tan(lean).
        """
        nodes = self._nodes()
        lengths = np.diff(nodes)
        middles = nodes[:-1] + lengths / 2
        thrust = top_weight + weight_per_metre * (self.above - middles)
        thrust[0] = 0.0  # below the sleeve the soil holds the pile and takes the weight
        stiffness = _assemble(lengths, self.bending_stiffness, thrust)
        stiffness[0, 0] += self.soil_stiffness

        weights = np.append(weight_per_metre * lengths * (middles > 0), top_weight)
        leaning = _shape_functions(nodes, np.append(middles, self.above)) @ weights * np.tan(lean)
        loads = _shape_functions(nodes, heights) @ forces + leaning[:, None]

        free = np.delete(np.arange(len(stiffness)), [_BOTTOM_SHIM, _TOP_SHIM])
        held = stiffness[np.ix_(free, free)]
        try:
            np.linalg.cholesky(held)
        except np.linalg.LinAlgError:
            raise UnstablePileError from None
        displacement = np.linalg.solve(held, loads[free])
        on_sleeve = loads - stiffness[:, free] @ displacement
        return Response(displacement[-2], on_sleeve[_TOP_SHIM], on_sleeve[_BOTTOM_SHIM])

    def _nodes(self) -> Floats:
        between = np.linspace(-self.between, 0.0, _ELEMENTS_BETWEEN + 1)
        return np.concatenate(
            [[-self.between - self.below], between, np.linspace(0.0, self.above, _ELEMENTS_ABOVE + 1)[1:]]
        )


def _assemble(lengths: Floats, bending_stiffness: float, thrust: Floats) -> Floats:
    """K − K_g, with a deflection and a rotation at each node."""
    stiffness = np.zeros((2 * len(lengths) + 2,) * 2)
    for index, (length, compression) in enumerate(zip(lengths, thrust, strict=True)):
        freedoms = slice(2 * index, 2 * index + 4)
        stiffness[freedoms, freedoms] += element_stiffness(length, bending_stiffness, compression)
    return stiffness


def _shape_functions(nodes: Floats, heights: Floats) -> Floats:
    """(freedoms, points): the nodal loads that do the same work as a unit force at each height."""
    element = np.clip(np.searchsorted(nodes, heights) - 1, 0, len(nodes) - 2)
    length = np.diff(nodes)[element]
    along = np.minimum((heights - nodes[element]) / length, 1.0)
    overhang = np.maximum(heights - nodes[-1], 0.0)
    hermite = (
        1 - 3 * along**2 + 2 * along**3,
        length * along * (1 - along) ** 2,
        3 * along**2 - 2 * along**3,
        length * along**2 * (along - 1) + overhang,
    )
    matrix = np.zeros((2 * len(nodes), len(heights)))
    for freedom, values in enumerate(hermite):
        matrix[2 * element + freedom, np.arange(len(heights))] = values
    return matrix
