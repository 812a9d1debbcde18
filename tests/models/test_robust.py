import numpy as np
import pytest
from scipy import stats

from moortwin.core.clock import NEVER
from moortwin.models.robust import SLOTS, interpolate_rows, rolling_mean, trend


def rolled(values, window, ends=None):
    ends = np.arange(1, len(values) + 1) if ends is None else ends
    state = (
        np.zeros((1, SLOTS)),
        np.zeros((1, SLOTS), np.int64),
        np.array([[1, NEVER, 0]]),
        np.array([[0, 0, np.nan, np.nan]]),
    )
    return rolling_mean(ends, values[None], 1, window, *state)[0, 0]


def test_a_full_window_is_scipys_trimmed_mean():
    values = np.random.default_rng(0).standard_cauchy(200)
    found = rolled(values, SLOTS)
    assert np.isnan(found[:5]).all()
    assert found[[11, -1]] == pytest.approx(
        [stats.trim_mean(values[:12], 0.25), stats.trim_mean(values[-SLOTS:], 0.25)]
    )


def test_a_step_shows_after_a_quarter_of_the_window_and_is_whole_after_three():
    found = rolled(np.r_[np.zeros(3000), np.ones(1000)], 720)[3000:]
    assert (found[:160] == 0).all()
    assert (found[570:] == 1).all()


def test_what_is_older_than_the_window_is_forgotten():
    found = rolled(np.r_[np.zeros(100), np.ones(10)], 720, np.r_[1:101, 2001:2011])
    assert found[[99, 100, 109]] == pytest.approx([0, np.nan, 1], nan_ok=True)


def test_the_trend_is_scipys_regression():
    seconds = np.arange(100.0)
    values = 0.3 * seconds + np.random.default_rng(1).normal(size=100)
    slope, error = trend(seconds, values)
    expected = stats.linregress(seconds, values)
    assert slope == pytest.approx(expected.slope)
    assert expected.stderr <= error < 1.5 * expected.stderr


def test_interpolation_by_rows_is_numpy_s():
    random = np.random.default_rng(0)
    known_x, known_y = np.cumsum(random.uniform(0.1, 1, (3, 9)), axis=1), random.normal(size=(3, 9))
    x = np.hstack([random.uniform(-1, 8, (3, 50)), known_x, np.full((3, 1), np.nan)])
    known_x[2] = known_y[2] = np.nan
    found = interpolate_rows(x, known_x, known_y)
    for row in (0, 1):
        np.testing.assert_allclose(found[row], np.interp(x[row], known_x[row], known_y[row]), rtol=1e-13)
    assert np.isnan(found[2]).all()
