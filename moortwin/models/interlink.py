"""Bending of top chain at the fairlead, after BV NI 604: interlink moment, chain stiffness and hot-spot stresses.

Tension locks neighbouring links together, so a chain that is turned at the fairlead bends like a beam until its links
slide. Units are SI; the empirical moment formula converts to its own inside.
"""

import math
from functools import lru_cache
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from moortwin.core.arrays import Floats, Ints, kernel
from moortwin.models.chain import LINK_PITCH
from moortwin.models.elementary import sines_and_cosines
from moortwin.models.pose import rotations

LINKS = 20
SEA_WATER_FRICTION = 0.3

CORROSION_FACTOR = 1.08
STIFFNESS_FACTOR = 1.06
HotSpot = Literal["A", "B", "B2", "C"]  # B2 is the standard's B′
HOT_SPOTS: tuple[HotSpot, ...] = get_args(HotSpot)
TENSION_SCF = (4.48, 2.08, 1.65, 1.04)
OUT_OF_PLANE_SCF = (0.0, 1.06, 1.15, 1.21)  # C's is multiplied by the mean stress factor
IN_PLANE_SCF = (1.25, 0.71, 0.66, 1.50)


def locked_moment(angle: ArrayLike, tension: ArrayLike, diameter: float) -> Floats:
    """Moment in N·m between two links that do not slide, at an interlink angle in radians."""
    alpha = np.degrees(np.abs(angle))
    millimetres = diameter * 1e3
    shape = alpha + 0.307 * alpha**3 + 0.048 * alpha**5
    a = 0.439 + 0.532 * np.tanh(1.020 * alpha)
    b = -0.433 - 1.640 * np.tanh(1.320 * alpha)
    load = np.asarray(tension) / 1e3 / (0.14 * millimetres**2)
    stress = 354e6 * shape / (0.93 + shape) * load**a * (millimetres / 100) ** (2 * a + b)
    return np.asarray(np.sign(angle) * math.pi * diameter**3 / 16 * stress)


def sliding_moment(tension: ArrayLike, diameter: float, friction: float = SEA_WATER_FRICTION) -> Floats:
    """The largest moment in N·m that friction between two links can hold."""
    return np.asarray(friction * np.asarray(tension) * diameter / 2)


def chain_response(tension: float, diameter: float, friction: float = SEA_WATER_FRICTION) -> tuple[Floats, Floats]:
    """Fairlead angles, and the first joint's moment at each, from straight up to the onset of sliding.

    Twenty rigid links are joined by interlink springs and pulled at the free end. Each link's moments balance:
    M_i = M_(i+1) + T·pitch·sin(angle of link i). Marching from the free end to the fairlead therefore needs no
    iteration, and a sweep of the last link's angle traces the whole curve.
    """
    interlink = np.concatenate([[0.0], np.geomspace(1e-9, math.radians(5), 1500)])
    spring = np.maximum.accumulate(locked_moment(interlink, tension, diameter))
    cap = min(float(sliding_moment(tension, diameter, friction)), 0.999 * spring[-1])
    link_angle = np.geomspace(1e-14, 1e-2, 3000)
    moment = np.zeros_like(link_angle)
    for _ in range(LINKS - 1):
        moment = moment + tension * LINK_PITCH * diameter * np.sin(np.minimum(link_angle, math.pi / 2))
        link_angle = link_angle + np.interp(moment, spring, interlink)
    angles = np.linspace(0, np.interp(cap, moment, link_angle), 41)
    return angles, np.interp(angles, np.r_[0.0, link_angle], np.r_[0.0, moment])


@lru_cache(maxsize=1024)
def fit_stiffness(pretension: float, diameter: float, friction: float = SEA_WATER_FRICTION) -> Floats:
    """c0, c1, c2 of moment = (c0 + c1·T + c2·T²) × fairlead angle, fitted from 0.4 to 2 times the pretension."""
    ratios = np.linspace(0.4, 2.0, 9)
    curves = (chain_response(ratio * pretension, diameter, friction) for ratio in ratios)
    slopes = [angles @ moments / (angles @ angles) for angles, moments in curves]
    fitted = np.asarray(np.polynomial.polynomial.polyfit(ratios, slopes, 2) / pretension ** np.arange(3))
    fitted.flags.writeable = False  # lines that are alike share it
    return fitted


def mean_stress_factor(pretension: float, breaking_load: float) -> float:
    """γ, which raises the out-of-plane stress at hot spot C on a highly tensioned chain."""
    return max(0.95, 1 + 0.9 * (pretension / breaking_load - 0.15))


def stress_weights(gamma: float) -> tuple[Floats, Ints]:
    """Every distinct hot-spot stress as weights (rows, 3) on T/d², M₁/d³ and M₂/d³, and each row's hot spot.

    Four sign pairs on two links at four hot spots make 32 stresses. Out-of-plane bending does not reach A, so four of
    them are repeats and 28 remain.
    """
    rows: dict[tuple[float, float, float], int] = {}
    for spot, name in enumerate(HOT_SPOTS):
        axial = TENSION_SCF[spot] * 2 / math.pi
        out_of_plane = STIFFNESS_FACTOR * OUT_OF_PLANE_SCF[spot] * (gamma if name == "C" else 1) * 16 / math.pi
        in_plane = STIFFNESS_FACTOR * IN_PLANE_SCF[spot] * 2.33 / math.pi
        for first, second in ((out_of_plane, in_plane), (in_plane, out_of_plane)):
            for first_sign, second_sign in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
                rows[axial, first_sign * first, second_sign * second] = spot
    return CORROSION_FACTOR * np.array(list(rows)), np.array(list(rows.values()))


def bending_axes(towards_anchor: Floats, slope: Floats) -> Floats:
    """Unit normals (lines, 2, 3) to each line at rest: downwards in its vertical plane, and level to its left."""
    x, y = towards_anchor.T
    return (
        np.array([[-x * np.sin(slope), -y * np.sin(slope), -np.cos(slope)], [-y, x, 0 * x]]).transpose(2, 0, 1).copy()
    )


def fairlead_angles(pose: Floats, bodies: Ints, offsets: Floats, slope: Floats, axes: Floats) -> Floats:
    """How far each line has turned against its body since rest, (lines, 2, n): in its vertical plane and across it.

    `pose` and `offsets` are those of `models.pose`; `slope` (lines, n) is the line's angle below the horizontal.
    """
    sines = _turn_sines(pose, bodies, offsets, slope, axes)
    with np.errstate(invalid="ignore"):  # at right angles, rounding may give a sine above 1
        return np.arcsin(sines, out=sines)


@kernel
def _turn_sines(pose: Floats, bodies: Ints, offsets: Floats, slope: Floats, axes: Floats) -> Floats:
    out = np.empty((len(bodies), 2, pose.shape[2]))
    dip, level = np.empty(pose.shape[2]), np.empty(pose.shape[2])
    for body in range(pose.shape[0]):
        sin, cos = rotations(pose[body])
        for line in range(len(bodies)):
            if bodies[line] != body:
                continue
            sines_and_cosines(slope[line], dip, level)
            down = axes[line, 0, 0], axes[line, 0, 1], axes[line, 0, 2]
            left = axes[line, 1, 0], axes[line, 1, 1], axes[line, 1, 2]
            for i in range(pose.shape[2]):
                scale = -level[i] / max(offsets[3, line, i], 1e-9)
                x, y, z = scale * offsets[0, line, i], scale * offsets[1, line, i], -dip[i]
                # Undo yaw, pitch and roll, to have the line's direction in the body's axes.
                x, y = cos[2, i] * x + sin[2, i] * y, cos[2, i] * y - sin[2, i] * x
                x, z = cos[1, i] * x - sin[1, i] * z, cos[1, i] * z + sin[1, i] * x
                y, z = cos[0, i] * y + sin[0, i] * z, cos[0, i] * z - sin[0, i] * y
                out[line, 0, i] = x * down[0] + y * down[1] + z * down[2]
                out[line, 1, i] = x * left[0] + y * left[1] + z * left[2]
    return out


@kernel
def fairlead_moments(tension: Floats, angles: Floats, stiffness: Floats, grip: Floats, slip: Floats) -> Floats:
    """The first joint's two moments, (lines, 2, n), from tension (lines, n) and fairlead angles (lines, 2, n).

    `stiffness` is (lines, 3) and `grip` is friction × d/2. At the cap the links slide and then lock where they are;
    `slip` (lines, 2) holds the angle slid so far and is updated in place. A bare cap would instead read no bending at
    all while a steady offset held the angle beyond it. A missing input gives NaN and leaves `slip` alone.
    """
    moments = np.empty(angles.shape)
    rates, caps = np.empty(tension.shape[1]), np.empty(tension.shape[1])
    for line in range(tension.shape[0]):
        c0, c1, c2, arm = stiffness[line, 0], stiffness[line, 1], stiffness[line, 2], grip[line]
        # Far above the fitted range a concave parabola would fall again, which a chain's stiffness does not.
        crest = -c1 / (2 * c2) if c2 < 0 < c1 else np.inf
        for i in range(tension.shape[1]):
            load = max(tension[line, i], 0.0)
            fitted = min(load, crest)
            rate = max(c0 + fitted * (c1 + fitted * c2), 0.0)
            rates[i], caps[i] = np.nan if np.isnan(tension[line, i]) else rate, arm * load
        for plane in range(2):
            slid, turned, bent = slip[line, plane], angles[line, plane], moments[line, plane]
            for i in range(len(turned)):
                moment = rates[i] * (turned[i] - slid)
                if abs(moment) > caps[i]:
                    moment = math.copysign(caps[i], moment)
                    slip[line, plane] = slid = turned[i] - moment / rates[i]
                bent[i] = moment
    return moments


def hot_spot_weights(diameter: Floats, weights: Floats) -> Floats:
    """From `stress_weights` (lines, rows, 3) and corroded diameters: Pa for each unit of T, M₁ and M₂."""
    scaled: Floats = weights * diameter[:, None, None] ** np.array([-2.0, -3.0, -3.0])
    return scaled
