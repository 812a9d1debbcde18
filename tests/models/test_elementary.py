"""Against numpy's functions."""

import numba
import numpy as np
import pytest

from moortwin.models.elementary import log, sines_and_cosines


@numba.njit
def evaluate(values, angles, out):
    for index in range(len(values)):
        out[0, index] = log(values[index])
    sines_and_cosines(angles, out[1], out[2])


def test_each_is_exact_to_rounding():
    values = np.r_[np.geomspace(1e-300, 1e300, 5000), np.linspace(0.5, 2, 5001), 1.0]
    angles, out = np.r_[np.linspace(-7, 7, 5001), np.linspace(-1e6, 1e6, 5000), np.nan], np.empty((3, len(values)))
    evaluate(values, angles, out)
    assert out[0] == pytest.approx(np.log(values), rel=1e-15, abs=0)
    assert out[1:] == pytest.approx(np.array([np.sin(angles), np.cos(angles)]), abs=4e-16, nan_ok=True)
