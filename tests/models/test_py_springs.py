from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from moortwin.models.beam import bend
from moortwin.models.py_springs import sand_coefficients, soil_springs
from tests.support.piles import DOLPHIN, SAND, SOFT_CLAY

IN_CLAY = replace(DOLPHIN, soil=SOFT_CLAY, toe=-66.0)


@pytest.mark.parametrize(("force", "moment"), [(1e6, 0.0), (0.0, 2e7), (1e6, 2e7)])
def test_long_beam_on_linear_springs_against_hetenyi(force, moment):
    modulus, stiffness = 5e7, DOLPHIN.tube.bending_stiffness
    beta = (modulus / (4 * stiffness)) ** 0.25
    x = np.linspace(0, 150, 601)
    shape = bend(x, stiffness, lambda y: modulus * y, force, moment)
    cos, sin = np.exp(-beta * x) * np.cos(beta * x), np.exp(-beta * x) * np.sin(beta * x)
    exact = (
        2 * beta / modulus * (force * cos + moment * beta * (cos - sin)),
        2 * beta**2 / modulus * (force * (cos + sin) + 2 * moment * beta * cos),
        force / beta * sin + moment * (cos + sin),
        force * (cos - sin) - 2 * moment * beta * sin,
    )
    for found, expected in zip(shape, exact, strict=True):
        assert found == approx(expected, abs=1e-3 * np.abs(expected).max())


def test_sand_coefficients_against_the_api_chart():
    assert sand_coefficients(np.radians(30)) == approx((1.9, 2.7, 28), rel=0.04)
    assert sand_coefficients(np.radians(35)) == approx((3.0, 3.4, 54), rel=0.04)


def test_sand_starts_at_k_x_and_ends_at_nine_tenths_of_the_ultimate():
    c1, c2, _ = sand_coefficients(np.radians(32.5))
    springs = soil_springs([replace(SAND[0], unit_weight=(9e3, 9e3))], 3.8, np.array([5.0]))
    assert springs(np.array([1e-6])) == approx(7.5e6 * 5 * 1e-6, rel=1e-6)
    assert springs(np.array([10.0])) == approx(0.9 * (c1 * 5 + c2 * 3.8) * 9e3 * 5)


def test_clay_by_hand():
    """At 10 m: c = 30 kPa, the wedge governs and y₅₀ = 0.19 m. At 60 m: c = 150 kPa, flow governs, y₅₀ = 0.0475 m."""
    gain = 65e3 + 0.5 * 30e3 * 10 / 3.8
    ultimate, y50 = np.array([90e3 + gain, 9 * 150e3]) * 3.8, np.array([0.19, 0.0475])
    springs = soil_springs(SOFT_CLAY, 3.8, np.array([10.0, 60.0]))
    assert springs(y50 / 8) == approx(0.25 * ultimate, rel=1e-3)
    assert springs(y50) == approx(0.5 * ultimate, rel=1e-3)
    assert springs(20 * y50) == approx(0.72 * ultimate * [gain / 180e3, 1], rel=3e-3)


def test_published_top_deflection_lies_between_plain_and_factored_soil():
    factored = replace(DOLPHIN, soil=[layer.factored(1.2, 1.3) for layer in SAND])
    plain, weak = (pile.solve(np.array([8e6])).top_deflection[0] for pile in (DOLPHIN, factored))
    assert plain < 0.80 < weak
    assert plain == approx(0.71, abs=0.005)
    assert weak == approx(0.95, rel=0.03)  # 0.925 m: only tan φ is factored here


@pytest.mark.parametrize("pile", [DOLPHIN, IN_CLAY, replace(DOLPHIN, scour=2.0)], ids=["sand", "clay", "scoured"])
def test_interpolation_error_is_under_half_a_percent(pile):
    forces = np.geomspace(2e4, 7e6, 23)
    for field, exact in pile.solve(forces)._asdict().items():
        assert pile.response(field, forces) == approx(exact, rel=5e-3), field


def test_nothing_is_left_over_at_the_toe():
    depth = np.linspace(0, 50, 201)
    shape = bend(depth, DOLPHIN.tube.bending_stiffness, soil_springs(SOFT_CLAY, 3.8, depth), 4e6, 7e7)
    assert abs(shape.moment[-1]) < 1e-5 * shape.moment.max()


def test_scour_is_a_lower_seabed_in_uniform_sand():
    uniform = replace(DOLPHIN, soil=[replace(SAND[0], unit_weight=(9e3, 9e3))])
    scoured, lowered = (replace(uniform, **change).solve(np.array([3e6])) for change in ({"scour": 2}, {"seabed": -18}))
    assert np.ravel(scoured) == approx(np.ravel(lowered))


def test_a_short_pile_gives_way_in_the_soil():
    short = replace(DOLPHIN, toe=-28.0)
    assert 5e5 < short.soil_capacity < 3e6
    assert short.solve(np.array([1.2 * short.soil_capacity])).moment.size == 0


def test_utilization_at_the_design_load():
    force = np.array([8e6])
    stress = DOLPHIN.solve(force).moment / DOLPHIN.tube.elastic_modulus
    against_yield, against_buckling = DOLPHIN.utilizations(force, np.zeros(1), 1.15)
    assert against_yield == approx(stress / 389.6e6, rel=1e-3)
    assert against_buckling == approx(stress / 351.67e6, rel=1e-3)
