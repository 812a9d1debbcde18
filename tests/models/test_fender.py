import numpy as np
from pytest import approx

from moortwin.models.fender import BeamWeather, Fender, breasting_load

SOFT = Fender(np.array([0.0, 1.98]), np.array([0.0, 5967e3]))
STORM = BeamWeather(
    282.0, 15.4, 9.6, 0.27, 1.165, 0.653, np.array([0.75, 1.4, 1.5, 1.8, 2.0]), np.array([0.2, 0.68, 0.88, 1.24, 1.52])
)


def test_force_from_no_contact_to_beyond_the_rating():
    force = SOFT.force(np.array([-0.5, 0.99, 1.98, 2.97, np.nan]))
    assert force == approx([0, 2983.5e3, 5967e3, 8950.5e3, np.nan], nan_ok=True)


def test_fender_and_dolphin_are_springs_in_series():
    together = SOFT.behind(lambda force: force / 12e6)
    assert together.force(np.array(1.0)) == approx(1 / (1.98 / 5967e3 + 1 / 12e6))


def test_breasting_load_by_hand():
    assert breasting_load(np.array(400.0), np.array(100.0), 0.5) == approx(500.0)


def test_the_published_storm():
    """1,850 + 532 + 245 = 2,626 kN. Neither published fender gives 1,850 kN at 0.68 m, so that one is made to."""
    assert STORM.wind_load(np.array(18.0)) == approx(532e3, abs=500)
    assert STORM.current_load(np.array(1.0)) == approx(245e3, abs=500)
    fender = Fender(np.array([0.0, 0.68]), np.array([0.0, 1850e3]))
    assert STORM.expected(fender, np.array(1.4), np.array(18.0), np.array(1.0)) == approx(2626e3, abs=1000)


def test_no_expectation_outside_the_wave_table():
    assert np.isnan(STORM.expected(SOFT, np.array([0.5, 2.1, np.nan]), np.array(10.0), np.array(0.5))).all()
