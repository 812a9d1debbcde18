import itertools
import math

import numpy as np
import pytest
import rainflow
from scipy.optimize import fsolve
from scipy.spatial.transform import Rotation

from moortwin.models import interlink

TENSION, DIAMETER = 2.3e6, 0.146


@pytest.mark.parametrize(("degrees", "kilonewton_metres"), [(0.1, 21.0), (0.3, 48.7), (1.0, 50.4), (-0.1, -21.0)])
def test_moment_is_the_designs(degrees, kilonewton_metres):
    cap = interlink.sliding_moment(TENSION, DIAMETER)
    moment = np.clip(interlink.locked_moment(math.radians(degrees), TENSION, DIAMETER), -cap, cap)
    assert moment / 1e3 == pytest.approx(kilonewton_metres, abs=0.05)


def test_a_slightly_turned_chain_has_the_stiffness_of_the_closed_form():
    """Linear springs k on an endless chain: link angles fall by r, with r + 1/r = 2 + T·pitch/k, and M = k(1 − r)θ."""
    spring = float(interlink.locked_moment(1e-7, TENSION, DIAMETER)) / 1e-7
    half = 1 + TENSION * 4 * DIAMETER / spring / 2
    decay = half - math.sqrt(half**2 - 1)
    angles, moments = interlink.chain_response(TENSION, DIAMETER)
    assert moments[1] / angles[1] == pytest.approx(spring * (1 - decay), rel=0.01)


@pytest.mark.parametrize("index", [10, 25, 40])
def test_the_march_agrees_with_a_general_solver_on_all_twenty_links(index):
    angles, moments = interlink.chain_response(TENSION, DIAMETER)

    def joints(links):
        return interlink.locked_moment(-np.diff(np.r_[angles[index], links]), TENSION, DIAMETER)

    def imbalance(links):
        return joints(links) - TENSION * 4 * DIAMETER * np.cumsum(np.sin(links)[::-1])[::-1]

    links = fsolve(imbalance, angles[index] * 0.7 ** np.arange(1, 20))
    assert moments[index] == pytest.approx(joints(links)[0], rel=1e-3)


@pytest.mark.parametrize("tension", [1.0e6, 2.3e6, 4.5e6])
def test_the_fit_follows_the_chain_within_a_twentieth_of_the_cap(tension):
    angles, moments = interlink.chain_response(tension, DIAMETER)
    rate = np.polynomial.polynomial.polyval(tension, interlink.fit_stiffness(TENSION, DIAMETER))
    assert np.abs(np.minimum(rate * angles, moments[-1]) - moments).max() < 0.05 * moments[-1]


def test_mean_stress_factor():
    assert interlink.mean_stress_factor(2.3e6, 18.9e6) == pytest.approx(0.9745, abs=1e-4)
    assert interlink.mean_stress_factor(1.6e6, 18.9e6) == 0.95


def test_the_weights_give_each_of_the_32_stresses_once():
    tension, moments, d, gamma = 2.3e6, (21e3, 8e3), 0.141, 0.97
    area = 2 * math.pi * d**2 / 4
    table = {0: (4.48, 0, 1.25), 1: (2.08, 1.06, 0.71), 2: (1.65, 1.15, 0.66), 3: (1.04, 1.21 * gamma, 1.50)}
    weights, spots = interlink.stress_weights(gamma)
    stresses = interlink.hot_spot_weights(np.array([d]), weights[None])[0] @ [tension, *moments]
    assert len(stresses) == 28
    for spot, (tt, opb, ipb) in table.items():
        by_hand = {
            1.08 * (tt * tension / area + 1.06 * (p * opb * 16 * m1 + q * ipb * 2.33 * m2) / (math.pi * d**3))
            for m1, m2 in (moments, moments[::-1])
            for p, q in itertools.product((1, -1), repeat=2)
        }
        assert np.sort(stresses[spots == spot]) == pytest.approx(sorted(by_hand))


@pytest.mark.parametrize("seed", range(4))
def test_fairlead_angles_are_those_of_scipys_rotation(seed):
    generator = np.random.default_rng(seed)
    roll, pitch, yaw, swing, dip = generator.normal(0, 0.1, 5)
    bearing, slope = generator.uniform(0, 6), 0.6

    def direction(bearing, slope):
        return np.array([math.cos(bearing) * math.cos(slope), math.sin(bearing) * math.cos(slope), -math.sin(slope)])

    seen = Rotation.from_euler("ZYX", [yaw, pitch, roll]).inv().apply(direction(bearing + swing, slope + dip))
    normals = direction(bearing, slope + math.pi / 2), direction(bearing + math.pi / 2, 0)
    offsets = np.r_[-900 * direction(bearing + swing, 0)[:2], 500, 900].reshape(4, 1, 1)
    axes = interlink.bending_axes(direction(bearing, 0)[None, :2], np.array([slope]))
    pose = np.array([0, 0, 0, roll, pitch, yaw]).reshape(1, 6, 1)
    angles = interlink.fairlead_angles(pose, np.array([0]), offsets, np.array([[slope + dip]]), axes)
    assert angles.ravel() == pytest.approx(np.arcsin(np.array(normals) @ seen))


def moments_of(degrees, tension=TENSION, slip=None):
    angles = np.radians(np.broadcast_to(degrees, (1, 2, len(degrees))))
    slip = np.zeros((1, 2)) if slip is None else slip
    loads = np.full((1, len(degrees)), tension)
    return interlink.fairlead_moments(loads, angles, np.array([[3e6, 0, 0]]), np.array([0.3 * 0.073]), slip)[0, 0]


def test_the_moment_is_linear_up_to_the_cap():
    assert moments_of([0, 0.5, -0.5, 5, -5]) == pytest.approx([0, 26180, -26180, 50370, -50370], rel=1e-4)


def test_a_steady_offset_beyond_the_cap_does_not_hide_the_cycles():
    moments = moments_of(5 + 0.25 * np.sin(np.arange(400) * math.pi / 10))
    assert sum(count for size, count in rainflow.count_cycles(moments) if size == pytest.approx(26180, 1e-3)) >= 19


def test_a_gap_or_a_split_leaves_the_slip_alone():
    degrees = 3 * np.sin(np.arange(100) / 7)
    slip = np.zeros((1, 2))
    parts = [moments_of(part, slip=slip) for part in (degrees[:40], [np.nan], degrees[40:])]
    assert np.isnan(parts[1]).all()
    assert np.array_equal(np.r_[parts[0], parts[2]], moments_of(degrees))


def test_a_slack_chain_holds_no_moment():
    assert moments_of([1.0, -1.0], tension=-5.0) == pytest.approx([0, 0])
