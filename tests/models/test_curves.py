"""Expected values are the published table's own, or the curve's formula worked by hand."""

import csv

import pytest

from moortwin.models.curves import CURVES, MPA
from tests.support.fatigue import damage_on
from tests.support.needs import shared


def test_seawater_curves_give_the_tabulated_stress_at_ten_million_cycles():
    with shared("models/tables/sn_seawater_cathodic.csv").open() as table:
        rows = list(csv.DictReader(table))
    assert len(rows) == 14
    for row in rows:
        curve = CURVES[row["curve"]]
        assert 1 / damage_on(curve, float(row["stress_at_1e7_cycles_MPa"]) * MPA) == pytest.approx(1e7, rel=3e-3)
        assert curve.thickness_exponent == float(row["thickness_exponent"])
        steep = 10 ** ((float(row["log_a1"]) - 5) / float(row["m1"]))
        assert 1 / damage_on(curve, steep * MPA) == pytest.approx(1e5)


def test_thickness_raises_stress_only_above_the_reference():
    curve = CURVES["F"]
    assert 1 / damage_on(curve.at_thickness(0.05), 121 * MPA) == pytest.approx(10**11.455 / (121 * 2**0.25) ** 3)
    assert 1 / damage_on(curve.at_thickness(0.016), 121 * MPA) == 1 / damage_on(curve, 121 * MPA)


def test_mooring_curves():
    assert 1 / damage_on(CURVES["studless_chain"], 100 * MPA) == pytest.approx(6e4)
    assert 1 / damage_on(CURVES["fairlead_chain"], 100 * MPA) == pytest.approx(10**6.575)
    assert 1 / damage_on(CURVES["polyester"], 0.2) == pytest.approx(0.259 * 0.2**-13.46)


@pytest.mark.parametrize("mean", [2.0, -40.0])
def test_composite_depends_on_the_size_of_the_mean(mean):
    gamma = 1.62 * 1.43
    expected = ((223.2 - gamma * abs(mean)) / (gamma * 15)) ** 9
    assert 1 / damage_on(CURVES["composite"], 30 * MPA, mean * MPA) == pytest.approx(expected)


def test_a_mean_beyond_the_strength_is_one_failure():
    assert damage_on(CURVES["composite"], MPA, 100 * MPA) == pytest.approx(1.0)


def test_miners_sum():
    assert damage_on(CURVES["studless_chain"], [100 * MPA, 50 * MPA, 0], 0, [3e4, 1.2e5, 9]) == pytest.approx(0.75)
