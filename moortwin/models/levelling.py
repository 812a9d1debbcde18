"""Attitude of a pile installation frame, and the cylinder strokes that level it.

An attitude is carried as a slope: the rise per metre along the frame's x and y axes, stacked on the first axis.
Slopes from differently mounted sensors can be rotated, averaged and subtracted; roll and pitch cannot.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from moortwin.core.arrays import Floats
from moortwin.models.smoothing import median_of_known

Shape = Literal["square", "triangle"]

STEEPEST_SEABED = math.radians(2.0)


def sleeve_positions(shape: Shape, spacing: float) -> Floats:
    """Sleeve centres (sleeves, 2), anticlockwise from S1: at (+x, +y) on a square, on the +x axis on a triangle."""
    if shape == "square":
        return np.multiply(spacing / 2, [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]], dtype=np.float64)
    angles = 2 * np.pi / 3 * np.arange(3)
    return np.asarray(spacing / math.sqrt(3) * np.column_stack([np.cos(angles), np.sin(angles)]), dtype=np.float64)


def slope_of(roll: ArrayLike, pitch: ArrayLike, heading: ArrayLike = 0.0) -> Floats:
    """Slope from a sensor whose x axis is turned `heading` anticlockwise from the frame's.

    A point (x, y) of the sensor's plane stands at −x·sin(pitch) + y·sin(roll)·cos(pitch).
    """
    along, across = -np.sin(pitch), np.sin(roll) * np.cos(pitch)
    cos, sin = np.cos(heading), np.sin(heading)
    return np.stack([along * cos - across * sin, along * sin + across * cos])


def roll_and_pitch(slope: Floats, heading: float = 0.0) -> tuple[Floats, Floats]:
    """What a sensor at `heading` reads on this slope: the inverse of `slope_of`."""
    cos, sin = math.cos(heading), math.sin(heading)
    pitch = -np.arcsin(slope[0] * cos + slope[1] * sin)
    return np.arcsin(np.clip((slope[1] * cos - slope[0] * sin) / np.cos(pitch), -1, 1)), pitch


def tilt_of(slope: Floats) -> Floats:
    """Angle from horizontal."""
    return np.asarray(np.arcsin(np.minimum(np.hypot(slope[0], slope[1]), 1.0)), dtype=np.float64)


def corrections(heights: Floats) -> Floats:
    """Extension that brings each sleeve (first axis) up to the highest; `heights` is `positions @ slope`."""
    return np.asarray(heights.max(axis=0) - heights, dtype=np.float64)


def longest_span(positions: Floats) -> float:
    return float(np.linalg.norm(positions[:, None] - positions[None], axis=2).max())


def stroke_for_slope(positions: Floats) -> float:
    """The shortest cylinder stroke that levels the frame on the steepest seabed, whichever way it falls."""
    return longest_span(positions) * math.sin(STEEPEST_SEABED)


def fitted_slope(positions: Floats, heights: Floats) -> Floats:
    """Slope of the least-squares plane through heights at the sleeves, a regular polygon round the origin."""
    return np.asarray(2 * positions.T @ heights / np.sum(positions**2), dtype=np.float64)


@dataclass(frozen=True)
class StrokeAdvice:
    moves: Floats  # m per sleeve; positive extends
    tilt_left: Floats  # once the moves are made; exactly zero where they level the frame


def stroke_advice(positions: Floats, heights: Floats, can_extend: Floats, can_retract: Floats) -> StrokeAdvice:
    """Moves that level the frame within the stroke each sleeve has left. Arrays are (sleeves, ...).

    Low sleeves are raised where there is room, and high ones lowered only as far as needed. Where no common height
    is in reach of all, the sleeves go as near as they can to the middle of the gap.
    """
    lowest_common, highest_common = (heights - can_retract).max(axis=0), (heights + can_extend).min(axis=0)
    can_level = lowest_common <= highest_common
    target = np.where(can_level, np.minimum(heights.max(axis=0), highest_common), (lowest_common + highest_common) / 2)
    moves = np.clip(target - heights, -can_retract, can_extend)
    tilt_left = np.where(can_level, 0.0, tilt_of(fitted_slope(positions, heights + moves)))
    return StrokeAdvice(moves, tilt_left)


def vote(slopes: Floats, tolerance: float) -> tuple[Floats, Floats]:
    """One slope (2, n) from those of several sensors (2, sensors, n), and each sensor's disagreement (sensors, n).

    The disagreement is the smallest angle within which a sensor has a majority of the live ones, itself included.
    The slope is the median of those within `tolerance`: three sensors outvote a bad one; two that differ give NaN.
    """
    apart = np.sort(np.hypot(*(slopes[:, :, None] - slopes[:, None])), axis=1)
    live = np.count_nonzero(~np.isnan(slopes[0]), axis=0)
    disagreement = np.take_along_axis(apart, (live // 2)[None, None], axis=1)[:, 0]
    trusted = np.where(disagreement <= tolerance, slopes, np.nan)
    return median_of_known(trusted.transpose(0, 2, 1)), disagreement
