import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.spatial.transform import Rotation

from moortwin.models.levelling import (
    corrections,
    fitted_slope,
    roll_and_pitch,
    sleeve_positions,
    slope_of,
    stroke_advice,
    stroke_for_slope,
    tilt_of,
)

SQUARE = sleeve_positions("square", 24.0)


def test_published_tilt_and_corrections():
    slope = slope_of(np.radians(0.3), np.radians(-0.2))
    assert np.degrees(tilt_of(slope)) == pytest.approx(0.36055, abs=5e-6)
    assert corrections(SQUARE @ slope) == pytest.approx([0, 0.0838, 0.2094, 0.1257], abs=5e-5)


@pytest.mark.parametrize("shape", ["square", "triangle"])
def test_neighbouring_sleeves_are_one_spacing_apart_and_run_anticlockwise(shape):
    positions = sleeve_positions(shape, 27.5)
    following = np.roll(positions, -1, axis=0)
    assert np.linalg.norm(following - positions, axis=1) == pytest.approx(27.5)
    assert (positions[:, 0] * following[:, 1] > positions[:, 1] * following[:, 0]).all()


@pytest.mark.parametrize("heading", [0, 37, 90, 180, -120])
def test_a_turned_sensor_gives_the_sleeve_heights_that_scipy_rotations_do(heading):
    frame = Rotation.from_euler("ZYX", [25, -1.2, 0.7], degrees=True)
    _, pitch, roll = (frame * Rotation.from_euler("Z", heading, degrees=True)).as_euler("ZYX")
    slope = slope_of(roll, pitch, np.radians(heading))
    assert SQUARE @ slope == pytest.approx(frame.apply(np.c_[SQUARE, np.zeros(4)])[:, 2])
    assert roll_and_pitch(slope, np.radians(heading)) == pytest.approx((roll, pitch))


def test_advice_raises_low_sleeves_and_lowers_high_ones_only_when_stroke_runs_out():
    heights = np.array([0.1, 0.0, -0.1, 0.0])
    roomy = stroke_advice(SQUARE, heights, np.full(4, 0.5), np.full(4, 0.5))
    assert roomy.moves == pytest.approx([0, 0.1, 0.2, 0.1])
    tight = stroke_advice(SQUARE, heights, np.array([0.5, 0.5, 0.05, 0.5]), np.full(4, 0.5))
    assert tight.moves == pytest.approx([-0.15, -0.05, 0.05, -0.05])
    assert tight.tilt_left == pytest.approx(0, abs=1e-12)


def test_advice_stays_within_stroke_and_agrees_with_a_linear_program_on_what_can_be_levelled():
    random = np.random.default_rng(5)
    heights, strokes = SQUARE @ random.normal(0, 0.015, (2, 60)), random.uniform(0, 1, (4, 60))
    advice = stroke_advice(SQUARE, heights, 1 - strokes, strokes)
    assert (np.abs(strokes + advice.moves - 0.5) <= 0.5 + 1e-12).all()
    same_height = np.c_[np.eye(4), -np.ones(4)]
    feasible = [
        linprog(
            np.zeros(5), A_eq=same_height, b_eq=-height, bounds=[*zip(-used, 1 - used, strict=True), (None, None)]
        ).success
        for height, used in zip(heights.T, strokes.T, strict=True)
    ]
    assert 10 < sum(feasible) < 50
    assert (advice.tilt_left == 0).tolist() == feasible
    assert (np.ptp(heights + advice.moves, axis=0) < 1e-9).tolist() == feasible


@pytest.mark.parametrize(("seabed", "can_level"), [(1.99, True), (2.01, False)])
def test_the_assumed_stroke_levels_two_degrees_across_the_diagonal(seabed, can_level):
    heights = SQUARE @ (np.sin(np.radians(seabed)) * np.array([1, 1]) / np.sqrt(2))
    advice = stroke_advice(SQUARE, heights, np.full(4, stroke_for_slope(SQUARE)), np.zeros(4))
    assert (advice.tilt_left == 0) == can_level


@pytest.mark.parametrize("shape", ["square", "triangle"])
def test_the_fitted_slope_is_numpys_least_squares_plane(shape):
    positions = sleeve_positions(shape, 21.0)
    heights = np.random.default_rng(1).normal(size=len(positions))
    plane, *_ = np.linalg.lstsq(np.c_[positions, np.ones(len(positions))], heights)
    assert fitted_slope(positions, heights) == pytest.approx(plane[:2])
