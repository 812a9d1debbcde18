"""Cubic Euler-Bernoulli elements, with a deflection and a rotation at each node, and a beam of them on springs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from moortwin.core.arrays import Floats

Springs = Callable[[Floats], Floats]
"""Resistance p in N/m at each node, for a positive deflection y in m at each node."""

SMALLEST_DEFLECTION = 1e-9  # m; the clay curve is infinitely steep at zero
TOLERANCE = 1e-6
ITERATIONS = 400

_BENDING = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]], dtype=np.float64)
_GEOMETRIC = np.array([[36, 3, -36, 3], [3, 4, -3, -1], [-36, -3, 36, -3], [3, -1, -3, 4]]) / 30


def element_stiffness(length: float, bending_stiffness: float, compression: float = 0.0) -> Floats:
    """K − K_g of one element, with the consistent geometric stiffness of its axial compression."""
    scale = np.array([1.0, length, 1.0, length])
    element = bending_stiffness / length**3 * _BENDING - compression / length * _GEOMETRIC
    return np.asarray(element * np.outer(scale, scale))


class Shape(NamedTuple):
    """A bent beam, node by node from the top. Rotation is positive when the top leans with the load."""

    deflection: Floats
    rotation: Floats
    moment: Floats
    shear: Floats


def _beam_bands(nodes: int, spacing: float, bending_stiffness: float) -> Floats:
    """Stiffness of equal elements, as the lower bands of a symmetric matrix."""
    element, bands = element_stiffness(spacing, bending_stiffness), np.zeros((4, 2 * nodes))
    for row, column in zip(*np.tril_indices(4), strict=True):
        bands[row - column, column : column + 2 * (nodes - 1) : 2] += element[row, column]
    return bands


def bend(
    depth: Floats, bending_stiffness: float, springs: Springs, force: float, moment: float, start: Floats | None = None
) -> Shape | None:
    """Bend a beam with evenly spaced nodes by a force and a moment at its top; None if the soil gives way.

    Secant springs are iterated from the deflections `start`.
    """
    from scipy.linalg import solveh_banded

    spacing = float(depth[1] - depth[0])
    beam = _beam_bands(depth.size, spacing, bending_stiffness)
    share = np.full(depth.size, spacing)
    share[[0, -1]] /= 2
    load = np.zeros(2 * depth.size)
    load[:2] = force, -moment
    deflection = np.full(depth.size, 1e-3) if start is None else start
    for _ in range(ITERATIONS):
        size = np.maximum(np.abs(deflection), SMALLEST_DEFLECTION)
        secant = springs(size) / size
        bands = beam.copy()
        bands[0, ::2] += secant * share
        try:
            solution = solveh_banded(bands, load, lower=True, check_finite=False)
        except np.linalg.LinAlgError:
            return None
        change, deflection = np.abs(solution[::2] - deflection).max(), solution[::2]
        if not abs(deflection[0]) < depth[-1] - depth[0]:
            return None
        if change <= TOLERANCE * abs(deflection[0]):
            reaction = secant * share * deflection
            below = force - np.cumsum(reaction)
            moments = moment + np.concatenate([[0.0], np.cumsum(below[:-1]) * spacing])
            return Shape(deflection, -solution[1::2], moments, np.concatenate([[force], (below + reaction / 2)[1:]]))
    return None
