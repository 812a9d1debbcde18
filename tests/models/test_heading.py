import math

import numpy as np
import pytest

from moortwin.models import heading as model
from tests.support.needs import shared

LEVER = 290.0


@pytest.fixture(scope="module")
def drags():
    table = np.loadtxt(shared("models/tables/turret_coefficients.csv"), delimiter=",", skiprows=1)[:-1].T
    directions = np.radians(table[0])
    return (
        model.Drag(directions, table[1:4], 1.225, 2802, 26640, 500),
        model.Drag(directions, table[4:7], 1025, 1328, 7800, 500),
    )


def settled(*loads, lever=LEVER):
    return np.degrees(model.stable_headings(model.turret_moment(loads, model.HEADINGS, lever)))


@pytest.mark.parametrize("source", [0, 17.3, 90, 180, 271, 359.5])
@pytest.mark.parametrize("which", [0, 1], ids=["wind", "current"])
def test_one_load_alone_turns_the_bow_into_it(drags, which, source):
    (found,) = settled(drags[which].load(1.0, math.radians(source)))
    assert model.wrap(math.radians(found - source)) == pytest.approx(0, abs=1e-3)


def test_wind_on_the_starboard_beam_pushes_to_port_and_turns_the_bow_to_starboard(drags):
    load = drags[0].load(20.0, math.radians(90))
    force = 0.5 * 1.225 * 400 * 0.9 * 26640
    assert load.at(0.0) == pytest.approx([0, -force, 0], abs=1e-3)
    assert model.turret_moment([load], 0.0, LEVER) == pytest.approx(-force * LEVER)


def test_crossed_wind_and_current_balance_where_the_table_says(drags):
    """By hand: on 030, wind from north is at 210 in the table, and a current from east at 120."""
    wind = 1.225 * 26640 * (0.4 * LEVER + 0.08 * 500) * 15**2
    speed = math.sqrt(wind / (1025 * 7800 * (0.5 * LEVER - 0.06 * 500)))
    assert settled(drags[0].load(15, 0.0), drags[1].load(speed, math.pi / 2)) == pytest.approx([30], abs=0.01)


def test_opposed_wind_and_current_give_two_headings_and_the_nearer_is_taken(drags):
    found = settled(drags[0].load(15, 0.0), drags[1].load(1.23, math.pi))
    assert len(found) == 2
    assert found.sum() == pytest.approx(360)
    assert model.nearest_heading(np.radians(found), math.radians(350)) == pytest.approx(math.radians(found.max()))


def test_calm_gives_no_heading(drags):
    assert len(settled(drags[0].load(0.0, 0.0))) == 0


def test_wind_profile():
    assert model.wind_at_ten_metres(10 * 6**0.11, 60.0) == pytest.approx(10)


@pytest.mark.parametrize("peakedness", [1.0, 3.3, 5.0])
def test_a_constant_transfer_function_gives_its_value_times_hs_squared_over_eight(peakedness):
    drift = model.WaveDrift(np.array([0.0, math.pi]), np.array([0.4, 1.0]), np.full((3, 2, 2), 1e5))
    assert drift.load(4.0, 9.0, peakedness, 0.0).at(0.0) == pytest.approx([2e5] * 3, rel=0.01)


def test_a_sloping_transfer_function_is_weighted_at_the_mean_frequency():
    """For a Pierson-Moskowitz sea m1/m0 = Γ(3/4)·1.25^(1/4)·ωp."""
    frequencies = np.array([0.0, 20.0])
    drift = model.WaveDrift(np.array([0.0, math.pi]), frequencies, np.broadcast_to(frequencies, (3, 2, 2)))
    mean = math.gamma(0.75) * 1.25**0.25 * 2 * math.pi / 9
    assert drift.load(4.0, 9.0, 1.0, 0.0).at(0.0)[0] == pytest.approx(2 * mean, rel=0.005)


TIME = np.arange(0, 3600, 10.0)


@pytest.mark.parametrize("turn", [0, 40])
def test_fishtailing_across_north_is_measured(turn):
    degrees = 15 * np.sin(2 * np.pi * TIME / 700) + turn * TIME / 3600
    amplitude, period = model.swing(np.radians(degrees % 360), 10.0)
    assert math.degrees(amplitude) == pytest.approx(15, rel=0.15)
    assert period == pytest.approx(700, rel=0.1)


@pytest.mark.parametrize(
    "degrees",
    [TIME * 0, TIME / 30, 90 * np.tanh((TIME - 1500) / 200), 40 * np.exp(-(((TIME - 1800) / 300) ** 2))],
    ids=["steady", "slow turn", "quick turn", "one sheer"],
)
def test_a_turn_is_not_fishtailing(degrees):
    noise = np.random.default_rng(1).normal(0, 0.3, len(TIME))
    assert math.degrees(model.swing(np.radians((degrees + noise) % 360), 10.0)[0]) < 1
