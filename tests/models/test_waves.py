import math

import numpy as np
import pytest

from moortwin.models.waves import (
    GRAVITY,
    SEAWATER_DENSITY,
    AiryWave,
    current_profile,
    morison_applies,
    morison_coefficients,
    morison_load,
    wave_number,
)


@pytest.mark.parametrize("period", [0.5, 4, 8.2, 25, 600])
@pytest.mark.parametrize("depth", [0.5, 10, 60.53, 4000])
def test_wave_number_satisfies_the_dispersion_relation(period, depth):
    k = wave_number(period, depth)
    assert GRAVITY * k * math.tanh(k * depth) == pytest.approx((2 * math.pi / period) ** 2, rel=1e-12)


def test_deep_water_orbits_decay_exponentially_without_overflow():
    wave, z = AiryWave(2.0, 4.0, 4000.0), np.array([0.0, -5.0, -4000.0])
    velocity, _ = wave.kinematics(z, 0.0, stretch=False)
    omega = 2 * math.pi / 4
    assert velocity == pytest.approx(omega * np.exp(omega**2 / GRAVITY * z))


def test_stretching_puts_the_surface_values_at_the_crest_and_nothing_above_the_trough():
    wave = AiryWave(4.0, 6.0, 40.0)
    assert wave.kinematics(2.0, 0.0)[0] == pytest.approx(wave.kinematics(0.0, 0.0, stretch=False)[0])
    assert morison_load(wave, 1.0, 2.2, -1.9, math.pi) == 0
    assert current_profile(1.11, [2.0, 2.1, -19.0], 40.0, 2.0) == pytest.approx([1.11, 0, 1.11 * 0.5 ** (1 / 7)])


def test_total_force_matches_the_closed_forms_for_inertia_and_for_current_drag():
    """The table gives C_D = 0.781 and C_M = 1.67 for 2.438 m."""
    wave, z = AiryWave(3.0, 8.0, 30.0), np.linspace(-30, 0, 20001)
    inertia = morison_load(wave, 0.0, 2.438, z, -math.pi / 2, stretch=False)
    expected = 1.67 * SEAWATER_DENSITY * GRAVITY * math.pi * 1.219**2 * 1.5 * math.tanh(wave.wave_number * 30)
    assert np.trapezoid(inertia, z) == pytest.approx(expected, rel=1e-6)
    drag = morison_load(AiryWave(0.0, 8.0, 30.0), 1.5, 2.438, z, 0.0)
    assert np.trapezoid(drag, z) == pytest.approx(
        0.5 * SEAWATER_DENSITY * 0.781 * 2.438 * 1.5**2 * 30 * 7 / 9, rel=1e-4
    )


def test_coefficients_of_the_reference_pile_are_the_published_ones():
    assert morison_coefficients(2.2) == pytest.approx((0.771, 1.67), abs=5e-4)


def test_limits_of_validity():
    assert AiryWave(1.0, 6.0, 1000.0).breaking_height == pytest.approx(0.142 * GRAVITY * 36 / (2 * math.pi))
    assert morison_applies(AiryWave(1.0, 6.0, 60.0), 2.2)
    assert not morison_applies(AiryWave(0.2, 2.0, 60.0), 2.2)
